// How E c = Z^H r is solved. Every function is collective.
#pragma once

#include <cstdint>
#include <optional>

#include "eigbicg/patches/Products.hpp"
#include "eigbicg/patches/Ranks.hpp"
#include "eigbicg/stages/Smoothers.hpp"

namespace EigBiCG::Patches {

/// The entries that a solve reads on a rank, and the operations of its set-up there.
struct Effort {
  double entries = 0;
  double operations = 0;

  bool within(const Effort& most) const {
    return entries <= most.entries && operations <= most.operations;
  }
};

/// A rank's rows of E. Its first columns are its own pieces, and the rest those that it reaches.
template <class S>
struct CoarseRows {
  HostMatrix<S> matrix;
  /// Of each column, among the pieces of all ranks in their order.
  std::vector<std::int64_t> numbers;
  std::int64_t order = 0;
  /// Each vector that was cut, in terms of its pieces. A patch has a piece for each.
  std::vector<std::vector<S>> vectors;
};

template <class S>
struct CoarseSolve {
  /// From a value for each row to one for each column.
  Stages::Smoother<S> smoother;
  Effort effort;
  /// One for a direct solve.
  int levels = 1;
};

template <class S>
class CoarseMethod {
 public:
  virtual ~CoarseMethod() = default;

  /// The least that a rank has to read of an E with so many entries.
  virtual double shareOf(double entries) const = 0;
  /// Whether it is likely to take no more than the most, if each entry becomes a block of this
  /// order.
  virtual bool fits(const CoarseRows<S>& rows, double block, const Effort& most) const = 0;
  /// Nothing if it fails, or would take more than the most.
  virtual std::optional<CoarseSolve<S>> prepare(CoarseRows<S> rows, const Effort& most) const = 0;
};

}  // namespace EigBiCG::Patches
