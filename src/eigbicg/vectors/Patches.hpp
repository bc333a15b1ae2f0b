// What the method knows of patches: groups of rows along which some vectors are cut into pieces.
#pragma once

#include <algorithm>
#include <cstdint>

namespace EigBiCG {

/// What is cut: known vectors, or the lowest ones of the space. The known ones are the user's near
/// null space, or else a vector of ones for each unknown of a node.
enum class Cut { Known, Space };
inline constexpr int cutCount = 2;

constexpr int indexOf(Cut cut) { return static_cast<int>(cut); }

/// With more vectors the patches must be larger, and with fewer, elasticity gains less.
inline constexpr int spaceVectorsCut = 8;

/// The limits that keep the coarse correction a bounded share of a step. Patches grow until they
/// are met. All are means over the rows of one rank.
struct PatchBudget {
  /// Smaller patches gain little more.
  static constexpr double rowsPerPiece = 6;
  /// Those of a factorization. The least cost about as much as the rest of the set-up. Each system
  /// that will use the factors pays for some more, up to where finer patches gain little.
  static constexpr double leastOperations = 500;
  static double operations(double systems) {
    return std::clamp(16 * systems, leastOperations, 4 * leastOperations);
  }
  /// On more ranks, a whole coarse solve on each needs patches so large that MueLu gains more.
  static constexpr int gatheringRanks = 4;

  /// Those of A Z, where a row may reach four patches, or more if the matrix has long rows.
  static double imageEntries(int vectors, double matrixEntriesPerRow) {
    return std::max(4.0 * vectors, matrixEntriesPerRow / 2);
  }
  /// Those that a coarse solve reads.
  static double coarseEntries(int vectors, double matrixEntriesPerRow) {
    return std::max({matrixEntriesPerRow, 2.0 * vectors, 8.0});
  }
  /// With the pieces and their adjoint.
  static double allEntries(int vectors, double matrixEntriesPerRow) {
    return 2 * vectors + imageEntries(vectors, matrixEntriesPerRow) +
           coarseEntries(vectors, matrixEntriesPerRow);
  }
};

enum class CoarseSolving { Auto, Direct, Multigrid };

struct CoarseSettings {
  CoarseSolving solving = CoarseSolving::Auto;
  /// The budget of a new cut. One that is kept has its own.
  double operations = PatchBudget::leastOperations;
  /// What the vectors are, for the decisions to name.
  Cut cut = Cut::Space;
};

/// The same on every rank.
struct PatchProfile {
  /// The entries a row that a product reads more.
  double entries = 0;
  std::int64_t pieces = 0;
  /// The real part of the eigenvalue that the preconditioned matrix gets on the coarse space.
  double shift = 1;
};

}  // namespace EigBiCG
