#include "eigbicg/policy/Sizes.hpp"

#include <algorithm>

namespace EigBiCG {
namespace {

constexpr int defaultEigenvectors = 24;
constexpr int papersEigenvectors = 10;
constexpr int fewestEigenvectors = 6;
constexpr double defaultBytesPerRank = 2e9;
/// The products of an undeflated solve for each vector that its harvest is worth.
constexpr double productsPerVector = 40;

double vectorBytes(const Situation& situation) {
  return static_cast<double>(situation.rows) * situation.bytesPerEntry;
}

/// The copies of the matrix, the preconditioners and the patches: each as it was read, and for the
/// kernels itself, its adjoint, and one in single precision.
double matrixBytes(const Situation& situation, bool patches) {
  double entries = situation.profile.copiedPerRow;
  if (patches) {
    // Patches are copied in one direction only, and may need the matrix with nothing folded in.
    const double matrix = situation.profile.matrixEntriesPerRow;
    entries += (PatchBudget::allEntries(vectorsOf(Cut::Space), matrix) +
                PatchBudget::allEntries(1, matrix) + matrix) /
               2;
  }
  return 8 * entries * vectorBytes(situation);
}

bool mayCut(const Options& options, const Situation& situation) {
  return situation.profile.cuttable && situation.linear && !situation.flexible &&
         (options.deflation == Deflation::Patches ||
          (options.deflation == Deflation::Auto && !options.hermitian));
}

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
  if (options.windowSize() != automatic) window.wanted = std::max(1, options.windowSize() / 4);
  if (options.spaceSize > 0) window.wanted = std::min(window.wanted, options.spaceSize);
  window.wanted = orElse(options.eigenvectors, window.wanted);
  window.size = std::min(orElse(options.windowSize(), std::max(4 * window.wanted, 20)), rows);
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
  const int lanes = !situation.profile.interleaved ? 1 : wanted > fewestEigenvectors ? maxLanes : 4;
  sizes.width = std::min(orElse(options.blockSize, lanes), maxLanes);
  if (options.deflation == Deflation::None) sizes = {{}, 0, sizes.width};
  if (situation.flexible)
    sizes = {{0, std::min(orElse(options.blocks, Sizes::gmresCycle(rows)), rows)}, 0, 1};
  sizes.solutions = orElse(
      options.storedSolutions,
      options.deflation == Deflation::Auto && options.expectedSystems != 1 ? 4 * wanted / 3 : 0);
  sizes.directions = options.deflation == Deflation::Auto ? 4 * wanted : 0;
  return sizes;
}

}  // namespace

Sizes Sizes::choose(const Options& options, const Situation& situation) {
  bool patches = mayCut(options, situation);
  // No size shrinks the matrix's copies, so by default they do not crowd out the space.
  const double limit =
      options.memoryLimit != automatic
          ? 1e6 * options.memoryLimit
          : defaultBytesPerRank * situation.profile.ranks + matrixBytes(situation, patches);
  const auto sized = [&](int wanted) {
    Sizes sizes = sizesFor(wanted, options, situation);
    sizes.patches = patches;
    return sizes;
  };
  // The largest problems gain most from patches, so only the caller's limit rules them out.
  if (options.memoryLimit != automatic && sized(fewestEigenvectors).bytes(situation) > limit)
    patches = false;
  // On a small problem the window's dense eigenproblems would outweigh everything else.
  const bool small = situation.rows < 8000 && options.spaceSize == automatic &&
                     orElse(options.operatorCost, situation.profile.entriesPerRow) < 1000;
  int wanted = small ? 2 * defaultEigenvectors / 3 : defaultEigenvectors;
  if (options.deflation == Deflation::InitialGuess) wanted = papersEigenvectors;
  while (wanted > fewestEigenvectors && sized(wanted).bytes(situation) > limit) --wanted;
  return sized(wanted);
}

WindowShape Sizes::harvestWindow(Options options, const Situation& situation, double baseline) {
  const bool free = options.deflation == Deflation::Auto && situation.hasAdjoint &&
                    options.eigenvectors == automatic && options.windowSize() == automatic &&
                    options.spaceSize == automatic;
  // An iteration object harvests whatever the options say.
  if (options.deflation == Deflation::None) options.deflation = Deflation::Auto;
  WindowShape window = choose(options, situation).window;
  if (!free) return window;
  // A run resolves eigenvalues in proportion to its length, and more vectors only cost.
  const double resolved =
      std::max(baseline / productsPerVector, situation.spaceDimension > 0 ? 10.0 : 14.0);
  window.wanted = std::min(window.wanted, static_cast<int>(resolved));
  window.size = std::min(window.size, 4 * window.wanted);
  return window;
}

WindowShape Sizes::minimalResidual(const Options& options, Situation situation) {
  situation.hasAdjoint = true;
  const Sizes sizes = choose(options, situation);
  const int half = static_cast<int>(std::min<std::int64_t>(situation.rows / 2, sizes.space));
  // The left vectors and the window that it does without leave room for the basis.
  const int basis = 2 * sizes.window.size + 5 * sizes.window.wanted / 2;
  return {half, static_cast<int>(std::min<std::int64_t>(std::max(basis, 1), situation.rows))};
}

int Sizes::gmresBasis(const Options& options, const Situation& situation) {
  // With a preconditioner it keeps two bases, in the memory of the window's two.
  const int size = choose(options, situation).window.size * (situation.preconditioned ? 1 : 2);
  return static_cast<int>(std::min<std::int64_t>(size, situation.rows));
}

// Long cycles are what makes GMRES sturdy, and a small problem can afford them.
int Sizes::gmresCycle(std::int64_t rows) {
  constexpr std::int64_t entries = 1 << 22;
  return static_cast<int>(
      std::min(rows, std::clamp<std::int64_t>(entries / std::max<std::int64_t>(rows, 1), 60, 300)));
}

double Sizes::bytes(const Situation& situation) const {
  const int sides = window.leftVectors ? 2 : 1;
  const int harvest =
      space > 0 ? (sides + 1) * spaceCapacity() + sides * (window.size + window.wanted + 1)
                : 2 * window.size;
  // A copied preconditioner serves the batch, and the true residuals in batches of their own.
  const double stages = situation.profile.stageVectors * (width + 12) +
                        (patches ? 4 * (width + 1) + 3 * vectorsOf(Cut::Space) : 0);
  return (harvest + 2 * solutions + directions + 20 * width + 20 + stages) *
             vectorBytes(situation) +
         matrixBytes(situation, patches);
}

}  // namespace EigBiCG
