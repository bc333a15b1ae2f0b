#pragma once

#include <cmath>
#include <optional>

#include "eigbicg/operators/CallersOperators.hpp"

namespace EigBiCG {

/// The scaling of a matrix that makes the largest entry 1 in each row, and then in each column, as
/// LAPACK's xGEEQU does. The columns are looked at only when they are asked for.
template <class S>
class Equilibration {
 public:
  /// The residual with scaled rows must meet this many times the tolerance. So it cannot fail where
  /// the plain residual passes, unless the rows differ by more than this factor.
  static constexpr double slack = 10;

  /// Of the caller's matrix, or of its adjoint. The operators must outlive it.
  Equilibration(CallersOperators<S>& callers, bool adjoint)
      : callers_(callers),
        adjoint_(adjoint),
        rows_(callers.lineSizes(adjoint ? Lines::Columns : Lines::Rows, {})) {}

  /// Whether the matrix shows its entries. The sizes exist only if it does.
  bool known() const { return rows_.has_value(); }
  const LineSizes& rows() const { return *rows_; }
  const LineSizes& columns() {
    if (!columns_)
      columns_ = callers_.lineSizes(adjoint_ ? Lines::Rows : Lines::Columns, rows_->sizes).value();
    return *columns_;
  }

  bool rowsDiffer() const { return known() && rows_->spread() > slack; }
  /// Whether the small rows have lost half their digits in any sum with the large ones.
  bool rowsDifferWidely() const { return known() && rows_->spread() > widely(); }
  /// Whether the scaling is a likely cause if a method fails.
  bool poor() {
    if (!known()) return false;
    // Without a preconditioner to make up for it, the spread is part of the condition number.
    constexpr double slowsIteration = 1e3;
    if (callers_.preconditioned())
      return rows_->spread() > widely() || columns().spread() > widely();
    return rows_->spread() > slowsIteration || columns().spread() > slowsIteration;
  }

  ScaledSystem system(bool preconditioned) {
    return {rows_->sizes, preconditioned ? Block() : columns().sizes};
  }

 private:
  double widely() const { return 1 / std::sqrt(callers_.backend().epsilon()); }

  CallersOperators<S>& callers_;
  bool adjoint_;
  std::optional<LineSizes> rows_;
  std::optional<LineSizes> columns_;
};

}  // namespace EigBiCG
