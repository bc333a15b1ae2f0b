#pragma once

#include <optional>
#include <vector>

#include "eigbicg/operators/Profile.hpp"

namespace EigBiCG {

/// What the solver has done, counted and never timed. It is the same on all ranks.
struct Work {
  /// One run of a Krylov method.
  struct Cycle {
    /// Of the lane that ran longest. The others wait at the same price.
    int products;
    int lanes;
    Precision precision;
    /// Whether it worked on a batch, and not on blocks as GMRES does.
    bool batched;
    std::optional<Cut> cut;
    /// Whether the preconditioners ran in single precision, whatever that of the rest.
    bool rough = false;
  };
  std::vector<Cycle> cycles;
  /// Products outside the cycles: with the whole Krylov operator, and with the matrix alone.
  double operatorProducts = 0;
  double matrixProducts = 0;
  /// Of the products of tall blocks: the columns that were read or written, and the pairs of
  /// columns that met.
  double passes = 0;
  double pairs = 0;
  /// On small matrices, in operations of a matrix product.
  double dense = 0;

  /// What taking a lane out of a batch and putting it back is worth.
  static constexpr double passesOfTransfer = 8;

  void addTallProduct(double columns, double others) {
    passes += columns + others;
    pairs += columns * others;
  }
};

}  // namespace EigBiCG
