#include "eigbicg/engine/Sizes.hpp"

#include <algorithm>

#include "eigbicg/vectors/Batch.hpp"

namespace EigBiCG {
namespace {

constexpr int defaultEigenvectors = 24;
constexpr int papersEigenvectors = 10;
constexpr int fewestEigenvectors = 6;
constexpr double defaultMegabytesPerRank = 2000;

bool keepsLeftVectors(const Options& options, const Situation& situation) {
  if (options.hermitian || !situation.hasAdjoint) return false;
  if (options.leftVectors != Choice::Auto) return options.leftVectors == Choice::Yes;
  return options.rebiorthogonalize || options.deflation == Deflation::Auto ||
         options.deflation == Deflation::InitialGuess;
}

/// The sizes if k is `wanted` wherever the options allow it.
Sizes sizesFor(int wanted, const Options& options, const Situation& situation) {
  const bool paper = options.deflation == Deflation::InitialGuess;
  const auto rows = static_cast<int>(std::clamp<std::int64_t>(situation.rows, 3, 1 << 20));
  Sizes sizes;
  WindowShape& window = sizes.window;
  window.wanted = wanted;
  if (options.windowSize != automatic) window.wanted = std::max(1, options.windowSize / 4);
  if (options.spaceSize > 0) window.wanted = std::min(window.wanted, options.spaceSize);
  window.wanted = orElse(options.eigenvectors, window.wanted);
  window.size = std::min(orElse(options.windowSize, std::max(4 * window.wanted, 20)), rows);
  window.wanted = std::min(window.wanted, (window.size - 1) / 2);
  window.leftVectors = keepsLeftVectors(options, situation);
  window.restart = paper ? WindowRestart::LocallyOptimal : WindowRestart::Resolvent;
  window.biorthogonalityTolerance = orElse(options.biorthogonalityTolerance, paper ? 1e-4 : 0);
  window.rebiorthogonalize = options.rebiorthogonalize;

  // The paper's space holds every harvest.
  double space = std::max(16 * wanted / 3, 2 * window.wanted);
  if (options.harvestSolves != automatic) {
    const double all = static_cast<double>(options.harvestSolves) * (window.wanted + 1);
    space = paper ? all : std::min(all, 2 * space);
  }
  sizes.space = static_cast<int>(std::min<double>(orElse<double>(options.spaceSize, space), rows));
  sizes.width =
      std::min(orElse(options.blockSize, wanted > fewestEigenvectors ? maxLanes : 4), maxLanes);
  if (options.deflation == Deflation::None) sizes = {{}, 0, sizes.width};
  return sizes;
}

}  // namespace

Sizes Sizes::choose(const Options& options, const Situation& situation) {
  const double limit =
      1e6 * orElse(options.memoryLimit, defaultMegabytesPerRank * situation.profile.ranks);
  // On a small problem the window's dense eigenproblems would outweigh everything else.
  const bool small = situation.rows < 8000 && options.spaceSize == automatic;
  int wanted = options.deflation == Deflation::InitialGuess ? papersEigenvectors
               : small                                      ? 2 * defaultEigenvectors / 3
                                                            : defaultEigenvectors;
  while (wanted > fewestEigenvectors &&
         sizesFor(wanted, options, situation).bytes(situation) > limit)
    --wanted;
  return sizesFor(wanted, options, situation);
}

double Sizes::bytes(const Situation& situation) const {
  const int sides = window.leftVectors ? 2 : 1;
  const int harvest =
      space > 0 ? (sides + 1) * spaceCapacity() + sides * (window.size + window.wanted + 1) : 0;
  const int vectors = harvest + 12 * width + 20;
  // The kernels' copies of the matrix: itself, its adjoint, and one in single precision.
  const double matrices = situation.profile.fused ? 6 * situation.profile.entriesPerRow : 0;
  return static_cast<double>(situation.rows) * situation.bytesPerEntry * (vectors + matrices);
}

}  // namespace EigBiCG
