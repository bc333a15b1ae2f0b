#pragma once

#include "eigbicg/vectors/Block.hpp"

namespace EigBiCG {

enum class Lines { Rows, Columns };

/// The size of the largest entry in each row, or in each column, of a matrix.
struct LineSizes {
  /// One column of positive numbers. A line of zeros has the size of the largest line.
  Block sizes;
  double smallest = 1;
  double largest = 1;

  double spread() const { return largest / smallest; }
};

/// What is done to each row of some vectors with its size.
enum class Rescale { Multiply, Divide };

/// How a Krylov method sees the equilibrated system. It iterates with D A M D^-1, where D divides
/// each row by its size and M is the preconditioner. With column sizes, it leaves M out and
/// iterates with D A E, where E divides each column of D A by its size.
struct ScaledSystem {
  Block rowSizes;
  Block columnSizes;

  bool preconditioned() const { return columnSizes.empty(); }
};

}  // namespace EigBiCG
