// What the method knows of patches: groups of rows along which some vectors are cut into pieces.
#pragma once

#include <algorithm>
#include <cstdint>

namespace EigBiCG {

/// What is cut: a vector of ones, or the lowest vectors of the space.
enum class Cut { Ones, Space };
inline constexpr int cutCount = 2;

constexpr int indexOf(Cut cut) { return static_cast<int>(cut); }

/// With more vectors the patches must be larger, and with fewer, elasticity gains less.
constexpr int vectorsOf(Cut cut) { return cut == Cut::Ones ? 1 : 8; }

/// The limits that keep the coarse correction a bounded share of a step. Patches grow until they
/// are met. All are means over the rows of one rank.
struct PatchBudget {
  /// Smaller patches gain little more, and their factors grow fast.
  static constexpr double rowsPerPiece = 12;
  /// Those of a factorization. The least cost about as much as the rest of the set-up. Each system
  /// that will use the factors pays for some more, up to where finer patches gain little.
  static constexpr double leastOperations = 500;
  static double operations(double systems) {
    return std::clamp(16 * systems, leastOperations, 4 * leastOperations);
  }
  /// On more ranks, a direct solve on each needs patches so large that multigrid gains more.
  static constexpr int directRanks = 4;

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
};

/// The same on every rank.
struct PatchProfile {
  /// The entries a row that a product reads more.
  double entries = 0;
  std::int64_t pieces = 0;
};

}  // namespace EigBiCG
