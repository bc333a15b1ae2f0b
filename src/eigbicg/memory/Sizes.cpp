#include "eigbicg/memory/Sizes.hpp"

#include <algorithm>

namespace EigBiCG {
namespace {

// A harvest's k: as a rule, on a small problem, in the paper, and at the least
constexpr int usualEigenvectors = 24;
constexpr int smallEigenvectors = 16;
constexpr int papersEigenvectors = 10;
constexpr int fewestEigenvectors = 6;
constexpr int shortestBasis = 8;

}  // namespace

Sizes::Sizes(const Options& options, const Situation& situation)
    : options_(options), situation_(situation) {
  // On a small problem the window's dense eigenproblems would outweigh everything else.
  const bool small = situation.rows < 8000 && options.spaceSize == automatic && !situation.costly;
  int wanted = small ? smallEigenvectors : usualEigenvectors;
  if (options.deflation == Deflation::InitialGuess) wanted = papersEigenvectors;
  pieces = mayCut(Cut::Space) && !minimizes();
  shapeHarvest(wanted);
  const bool chooses = options.deflation == Deflation::Auto;
  solutions =
      orElse(options.storedSolutions, chooses && options.expectedSystems != 1 ? 4 * wanted / 3 : 0);
  directions = chooses ? 4 * wanted : 0;
  const bool restartGiven = situation.flexible && options.blocks != automatic;
  basis = static_cast<int>(std::min<std::int64_t>(
      restartGiven ? options.blocks : gmresCycle(situation.rows), situation.rows));

  const auto lower = [](int& size, int least) {
    const int before = size;
    size = std::min(size, std::max(2 * size / 3, least));
    return size < before;
  };
  // `shrink` takes one step, and is false if there is none to take.
  const auto giveUp = [&](const char* what, Rung top, const auto& shrink) {
    bool shrunk = false;
    while (bytes(top, widest(), leastPrecision()) > situation.memory && shrink()) shrunk = true;
    if (shrunk) forgone_ += std::string(", ") + what;
  };
  giveUp("stored solutions", Rung::Space,
         [&] { return options.storedSolutions == automatic && lower(solutions, 0); });
  giveUp("shared directions", Rung::Space, [&] { return lower(directions, 0); });
  giveUp("vectors of the space", Rung::Space,
         [&] { return options.spaceSize == automatic && lower(space, window.wanted + 1); });
  giveUp("a part of the harvest's window", Rung::Space, [&] {
    if (space == 0 || !lower(wanted, fewestEigenvectors)) return false;
    shapeHarvest(wanted);
    space = orElse(options.spaceSize, std::min(space, window.wanted + 1));
    return true;
  });
  // A space that was ordered or is held stays, and whole vectors stand in for its pieces.
  const Rung kept =
      options.shapesHarvest() || situation.spaceDimension > 0 ? Rung::Space : Rung::Batches;
  if (pieces && kept == Rung::Space && bytes(kept, 1, Precision::Full) > situation.memory)
    pieces = false, forgone_ += ", the pieces of the space";
  giveUp("a part of the basis of GMRES", kept,
         [&] { return !restartGiven && lower(basis, shortestBasis); });
  copies = situation.everCopied || bytes(kept, 1, Precision::Full) <= situation.memory;
}

void Sizes::shapeHarvest(int wanted) {
  const Options& options = options_;
  const bool paper = options.deflation == Deflation::InitialGuess;
  const auto rows = static_cast<int>(std::clamp<std::int64_t>(situation_.rows, 3, 1 << 20));
  window.wanted = wanted;
  if (options.windowSize() != automatic) window.wanted = std::max(1, options.windowSize() / 4);
  if (options.spaceSize > 0) window.wanted = std::min(window.wanted, options.spaceSize);
  window.wanted = orElse(options.eigenvectors, window.wanted);
  window.size = std::min(orElse(options.windowSize(), std::max(4 * window.wanted, 20)), rows);
  window.wanted = std::min(window.wanted, (window.size - 1) / 2);
  const bool oblique = options.rebiorthogonalize || options.deflation == Deflation::Auto || paper;
  window.leftVectors =
      !options.hermitian && situation_.hasAdjoint &&
      (options.leftVectors == Choice::Auto ? oblique : options.leftVectors == Choice::Yes);
  window.restart = paper ? WindowRestart::LocallyOptimal : WindowRestart::Resolvent;
  window.biorthogonalityTolerance = orElse(options.biorthogonalityTolerance, paper ? 1e-4 : 0);
  window.rebiorthogonalize = options.rebiorthogonalize;

  // Pieces need no more than two harvests, and the paper's space holds every one.
  const double usual = std::max(16 * wanted / 3, 2 * window.wanted);
  double most = pieces ? 2 * (window.wanted + 1) : usual;
  if (options.harvestSolves != automatic) {
    const double all = static_cast<double>(options.harvestSolves) * (window.wanted + 1);
    most = paper ? all : std::min(all, 2 * usual);
  }
  space = static_cast<int>(std::min<double>(orElse<double>(options.spaceSize, most), rows));
  if (options.deflation == Deflation::None || situation_.flexible) space = 0;
  // It takes two harvests to show what whole vectors gain, and a few more to improve a full space.
  if (options.shapesHarvest() && options.expectedSystems != 1)
    orderedHarvests = options.deflation == Deflation::Patches && pieces ? 1 : 2;
  if (options.deflation == Deflation::Patches && pieces && situation_.modes > 0)
    orderedHarvests = 0;
  if (options.spaceSize > 0) orderedHarvests = (space - 1) / window.wanted + 4;
}

bool Sizes::mayCut(Cut cut) const {
  const Situation::Patches& patches = situation_.patches[indexOf(cut)];
  if (!situation_.profile.cuttable || !situation_.linear || situation_.flexible || patches.failed)
    return false;
  // With fewer pieces than a space has vectors, a cut has nothing that whole vectors lack.
  constexpr double fewestPieces = 64;
  const double count = patches.made
                           ? static_cast<double>(patches.made->pieces)
                           : static_cast<double>(situation_.rows) / (4 * PatchBudget::rowsPerPiece);
  return options_.deflation == Deflation::Patches ||
         (options_.choosesMethod() && count >= fewestPieces);
}

bool Sizes::minimizes() const {
  return situation_.costly && options_.choosesMethod() && !options_.needsBiCG() &&
         options_.harvestSolves == automatic && options_.innerPrecision != InnerPrecision::Single &&
         !situation_.scaled;
}

bool Sizes::fits(Rung rung) const {
  return rung <= Rung::Batches || (rung == Rung::Space && options_.shapesHarvest()) ||
         bytes(rung, 1, Precision::Full) <= situation_.memory;
}

int Sizes::widest() const {
  return std::min(orElse(options_.blockSize, situation_.profile.interleaved ? maxLanes : 1),
                  maxLanes);
}

Precision Sizes::leastPrecision() const {
  return situation_.singleFits && options_.allowsSingle() ? Precision::Single : Precision::Full;
}

int Sizes::fittingLanes(Rung rung, Precision precision) const {
  int count = maxLanes;
  while (count > 1 && bytes(rung, count, precision) > situation_.memory) count /= 2;
  return count;
}

int Sizes::lanes(Rung rung, Precision precision) const {
  return options_.blockSize == automatic ? std::min(widest(), fittingLanes(rung, precision))
                                         : widest();
}

double Sizes::bytes(Rung top, int lanes, Precision precision) const {
  const OperatorProfile& profile = situation_.profile;
  const bool harvests = space > 0 && (top == Rung::Space || situation_.spaceDimension > 0);
  // All counts are of vectors. An entry that is copied takes an index and a value on the host, and
  // again in each precision on the kernels, and for a harvest in the adjoints.
  const double index = sizeof(int) / static_cast<double>(situation_.bytesPerEntry);
  const double entry = 3 * index + 2.5;
  const double copied = situation_.everCopied ? profile.copiedPerRow : profile.entriesPerRow;
  double held = 30 + 2 * solutions + directions;
  if (copies && (profile.copyable || situation_.everCopied))
    held += copied * (entry + (harvests ? 2 * (index + 1) : 0));
  // A lane has eight vectors, and more for a preconditioner and for patches.
  const double plainSlots =
      8 + std::max(profile.stageVectors, situation_.preconditioned ? 2.0 : 0.0);
  double slots = plainSlots;
  for (const Cut cut : {Cut::Known, Cut::Space}) {
    const auto& made = situation_.patches[indexOf(cut)].made;
    const bool planned =
        cut == Cut::Space
            ? pieces && harvests
            : mayCut(cut) && (top == Rung::Known || (top == Rung::Space && orderedHarvests == 0));
    if (!made && !planned) continue;
    held += entry * (made ? made->entries
                          : PatchBudget::allEntries(situation_.vectorsOf(cut),
                                                    profile.matrixEntriesPerRow));
    slots = plainSlots + 2;
  }
  // The batches, a long basis of GMRES and the window take turns.
  double working = std::max(slots * roundedWidth(lanes) / (precision == Precision::Single ? 2 : 1),
                            (situation_.preconditioned ? 2.0 : 1.0) * basis);
  if (harvests) {
    const int sides = window.leftVectors ? 2 : 1;
    held += (sides + 1) * (std::max(space, situation_.spaceDimension) + window.wanted + 1) +
            sides * (window.wanted + 1);
    working = std::max<double>(working, minimizes() ? space + minimalResidual().size
                                                    : sides * window.size + slots * lanes / 2);
  }
  return (held + 3 * lanes + working) * static_cast<double>(situation_.rows) *
         situation_.bytesPerEntry;
}

std::string Sizes::forgone() const {
  std::string all = forgone_;
  if (space > 0 && !fits(Rung::Space)) all += ", the harvest";
  if (mayCut(Cut::Known) && !fits(Rung::Known)) all += ", patches";
  const int left = lanes(Rung::Batches, leastPrecision());
  if (left < widest()) all += ", all but " + std::to_string(left) + " of the lanes";
  if (!copies) all += ", the copies of the operators";
  return all.empty() ? all : all.substr(2);
}

WindowShape Sizes::harvestWindow(double plainProducts) const {
  WindowShape shape = window;
  if (options_.deflation != Deflation::Auto || !situation_.hasAdjoint ||
      options_.eigenvectors != automatic || options_.windowSize() != automatic ||
      options_.spaceSize != automatic)
    return shape;
  // A run resolves about one eigenvalue in 40 products, and more vectors only cost.
  const double resolved = std::max(plainProducts / 40, situation_.spaceDimension > 0 ? 10.0 : 14.0);
  shape.wanted = static_cast<int>(std::min<double>(shape.wanted, resolved));
  shape.size = std::min(shape.size, 4 * shape.wanted);
  return shape;
}

WindowShape Sizes::minimalResidual() const {
  // The left vectors and the window that it does without leave room for the basis.
  const std::int64_t length = 2 * window.size + 5 * window.wanted / 2;
  return {static_cast<int>(std::min<std::int64_t>(situation_.rows / 2, space)),
          static_cast<int>(std::min(length, situation_.rows))};
}

// Long cycles are what makes GMRES sturdy, and a small problem can afford them.
int Sizes::gmresCycle(std::int64_t rows) {
  constexpr std::int64_t entries = 1 << 22;
  return static_cast<int>(
      std::min(rows, std::clamp<std::int64_t>(entries / std::max<std::int64_t>(rows, 1), 60, 300)));
}

}  // namespace EigBiCG
