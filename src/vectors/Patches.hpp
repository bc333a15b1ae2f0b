// What the method knows of patches: groups of rows along which some vectors are cut into pieces.
#pragma once

#include <algorithm>

namespace EigBiCG {

/// What is cut: a vector of ones, or the lowest vectors of the space.
enum class Cut { Ones, Space };
inline constexpr int cutCount = 2;

/// With more vectors the patches must be larger, and with fewer, elasticity gains less.
constexpr int vectorsOf(Cut cut) { return cut == Cut::Ones ? 1 : 8; }

/// The limits that keep the coarse correction a bounded share of a step. Patches grow until they
/// are met. All are means over the rows of one rank.
struct PatchBudget {
  /// Smaller patches gain little more, and their factors grow fast.
  static constexpr double rowsPerPiece = 12;
  /// The patches that a row of the matrix may reach.
  static constexpr double reach = 4;
  /// Those of the factorization, which then costs about as much as the rest of the set-up.
  static constexpr double operations = 500;

  static double factorEntries(double matrixEntriesPerRow) {
    return std::max(matrixEntriesPerRow, 8.0);
  }
  /// With the pieces, their adjoint and their image.
  static double allEntries(int vectors, double matrixEntriesPerRow) {
    return (2 + reach) * vectors + factorEntries(matrixEntriesPerRow);
  }
};

/// The same on every rank.
struct PatchProfile {
  /// The vectors that have been cut, or 0. Their pieces outlive a change of the operator.
  int vectors = 0;
  /// Whether the coarse solve has been made for the present operator, or has proved impossible.
  bool ready = false;
  bool failed = false;
  /// For one row: the entries that a product takes more, and the operations of the factorization.
  double entries = 0;
  double operations = 0;
  int pieces = 0;
};

}  // namespace EigBiCG
