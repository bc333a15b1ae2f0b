#pragma once

#include "eigbicg/kokkos/BlockKernel.hpp"
#include "eigbicg/kokkos/Denormals.hpp"
#include "eigbicg/kokkos/DeviceSweep.hpp"
#include "eigbicg/kokkos/Dots.hpp"
#include "eigbicg/kokkos/RowKernel.hpp"
#include "eigbicg/kokkos/SweepSchedule.hpp"

namespace EigBiCG::Kernels {

/// A local matrix on the device, ready for products or for sweeps in one order.
template <class Layout>
class SparseMatrix {
 public:
  using Real = typename Layout::Real;
  using Vector = typename Layout::Vector;

  template <class Value>
  explicit SparseMatrix(const HostMatrix<Value>& matrix, RowOrder order = RowOrder::Any,
                        const Value* rowScales = nullptr,
                        const Crew& crew = Crew::of<typename Layout::Space>())
      : rows_(matrix.rows()), cols_(matrix.cols), order_(order) {
    const SweepPattern pattern{matrix.starts, matrix.columns, order};
    if constexpr (Layout::deviceForm) {
      if (order != RowOrder::Any) levels_ = DeviceSweep<typename Layout::Device>(pattern);
      storage_.emplace(matrix, rowScales, RowOrder::Any, nullptr);
    } else {
      schedule_ = SweepSchedule(pattern, crew);
      // The threads of a sweep take runs of rows that may end within a block.
      if (!schedule_.shares(packSize)) blocks_ = BlockRows<Layout>::of(matrix, rowScales, order);
      if (!blocks_)
        storage_.emplace(matrix, rowScales, order, Product::slices ? &schedule_ : nullptr);
    }
  }

  /// Takes new values in place. False if the pattern is another; the matrix is then unusable.
  template <class Value>
  bool refresh(const HostMatrix<Value>& matrix, const Value* rowScales = nullptr) {
    if (blocks_) return blocks_->refresh(matrix, rowScales);
    // The storage takes a link that was not there before, but the schedule may then be wrong.
    const SweepPattern pattern{matrix.starts, matrix.columns, order_};
    return storage_->refresh(matrix, rowScales) && schedule_.fits(pattern);
  }

  bool byBlocks() const { return blocks_.has_value(); }
  bool sharesSweeps(int width) const { return schedule_.shares(width); }

  /// y = addends + factor A x
  void apply(int width, const Vector& x, const Vector& y, const Addends<Real>& addends = {},
             double factor = 1) const {
    const Product product = kernel<RowOrder::Any>(width, x, y, addends, factor);
    withStorage(product, [](const auto& rows) {
      launch<Real>("EigBiCG::apply", rows.layout.items(), rows);
    });
  }

  /// Likewise, and dots(u, y, z) in the same pass
  DotSums applyAndDot(int width, const Vector& x, const Vector& y, const Vector& u, Third<Real> z,
                      const Addends<Real>& addends = {}, double factor = 1) const {
    const Product product = kernel<RowOrder::Any>(width, x, y, addends, factor);
    return withStorage(product, [&](const auto& rows) {
      return updateAndDot("EigBiCG::applyAndDot", rows.layout, rows, u, y, z);
    });
  }

  /// y = addends + A y, row after row in place. With a strictly triangular A this solves
  /// (I - A) y = addends, and what y held does not matter.
  void sweep(int width, const Vector& y, const Addends<Real>& addends) const {
    if constexpr (Layout::deviceForm) {
      levels_.run(kernel<RowOrder::Any>(width, y, y, addends, 1));
    } else if (order_ == RowOrder::Forward) {
      runSweep(kernel<RowOrder::Forward>(width, y, y, addends, 1));
    } else {
      runSweep(kernel<RowOrder::Backward>(width, y, y, addends, 1));
    }
  }

 private:
  using Product = RowKernel<Layout, RowOrder::Any>;

  template <RowOrder Order>
  RowKernel<Layout, Order> kernel(int width, const Vector& x, const Vector& y,
                                  const Addends<Real>& addends, double factor) const {
    return {Layout{rows_, width},
            storage_ ? storage_->arrays() : SlicedArrays<Real>{},
            addends,
            static_cast<Real>(factor),
            x.data(),
            y.data(),
            cols_};
  }

  template <RowOrder Order, class Run>
  auto withStorage(const RowKernel<Layout, Order>& rows, const Run& run) const {
    if constexpr (!Layout::deviceForm) {
      if (blocks_) return run(BlockKernel<Layout, Order>{rows, blocks_->arrays()});
    }
    return run(rows);
  }

  template <class Kernel>
  void runSweep(const Kernel& rows) const {
    typename Layout::Space().fence();
    const int width = rows.layout.width;
    if (schedule_.shares(width) && schedule_.hasThreads()) {
      return schedule_.template run<Real>(
          width * Layout::parts * sizeof(Real),
          [&](int first, int end, int leap) { rows.onRows(first, end, leap); });
    }
    [[maybe_unused]] const NoDenormals<Real> guard;
    withStorage(rows, [this](const auto& all) { all.onRows(0, rows_); });
  }

  int rows_;
  int cols_;
  RowOrder order_;
  SweepSchedule schedule_;
  DeviceSweep<typename Layout::Device> levels_;
  /// It has one of the two.
  std::optional<SlicedRows<Layout>> storage_;
  std::optional<BlockRows<Layout>> blocks_;
};

}  // namespace EigBiCG::Kernels
