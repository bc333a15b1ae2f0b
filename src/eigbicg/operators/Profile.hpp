#pragma once

namespace EigBiCG {

/// The most systems that advance together.
inline constexpr int maxLanes = 16;

/// The kernels run a power of two of them.
constexpr int roundedWidth(int lanes) { return lanes <= 1 ? 1 : 2 * roundedWidth((lanes + 1) / 2); }

enum class Precision { Full, Single };

/// What the matrix and its preconditioner both equal: their adjoint, or their transpose. A real
/// symmetric operator counts as Hermitian.
enum class OperatorSymmetry { None, Hermitian, ComplexSymmetric };

/// What is known of the size of the Krylov operator. The same on every rank.
struct OperatorProfile {
  /// The entries a row that a product reads. Unless it is fused, each preconditioner counts as much
  /// as the matrix, and a matrix that shows no entries as a typical one.
  double entriesPerRow = 30;
  /// Whether a product runs code whose cost only the clock can show, and no copy is yet to be
  /// tried.
  bool opaque = true;
  /// Whether the kernels may be able to copy some part.
  bool copyable = false;
  /// Whether the batches hold the operator's entries, so that one pass serves all lanes.
  bool fused = false;
  /// Whether they interleave their columns. Otherwise a batch only takes more memory.
  bool interleaved = false;
  /// Whether the right preconditioner runs on the kernels, and so is the same at every step.
  bool copiesRight = false;
  /// Those of the matrix alone, or 0 if they are unknown.
  double matrixEntriesPerRow = 0;
  /// The adjacent rows that have the same neighbours, as the displacements of a node do.
  int unknownsPerNode = 1;
  /// The vectors that the copied preconditioners read or write in a product.
  double stagePasses = 0;
  /// The entries a row that the kernels copy, and their further work vectors for each lane.
  double copiedPerRow = 0;
  double stageVectors = 0;
  int ranks = 1;
  /// Whether the matrix's entries are at hand for patches.
  bool cuttable = false;
};

}  // namespace EigBiCG
