#pragma once

#include "eigbicg/kokkos/BlockKernel.hpp"
#include "eigbicg/kokkos/Denormals.hpp"
#include "eigbicg/kokkos/Dots.hpp"
#include "eigbicg/kokkos/RowKernel.hpp"
#include "eigbicg/kokkos/SweepSchedule.hpp"

namespace EigBiCG::Kernels {

/// Runs the pieces of one level of a sweep.
template <class Kernel>
struct SweepPieces {
  Kernel kernel;
  const int* bounds;

  KOKKOS_INLINE_FUNCTION void operator()(Index piece) const {
    kernel.onRows(bounds[2 * piece], bounds[2 * piece + 1]);
  }
};

/// A local matrix on the device, ready for products or for sweeps in one order.
template <class Layout>
class SparseMatrix {
 public:
  using Real = typename Layout::Real;
  using Vector = typename Layout::Vector;

  template <class Value>
  explicit SparseMatrix(const HostMatrix<Value>& matrix, RowOrder order = RowOrder::Any,
                        const Value* rowScales = nullptr)
      : rows_(matrix.rows()),
        order_(order),
        schedule_(order != RowOrder::Any && typename Layout::Space().concurrency() > 1
                      ? SweepSchedule(matrix, order)
                      : SweepSchedule()),
        bounds_(toDevice<typename Layout::Device>(threaded() ? schedule_.bounds
                                                             : std::vector{0, matrix.rows()})) {
    if constexpr (Product::slices) {
      if (order == RowOrder::Any) blocks_ = BlockRows<Layout>::of(matrix, rowScales);
    }
    if (!blocks_) storage_.emplace(matrix, rowScales, order, Product::slices && !threaded());
  }

  /// Takes new values in place. False if the pattern is another; the matrix is then unusable.
  template <class Value>
  bool refresh(const HostMatrix<Value>& matrix, const Value* rowScales = nullptr) {
    if constexpr (Product::slices) {
      if (blocks_) return blocks_->refresh(matrix, rowScales);
    }
    // The storage takes a link that was not there before, but the schedule may then be wrong.
    return storage_->refresh(matrix, rowScales) &&
           (!threaded() || SweepSchedule(matrix, order_).bounds == schedule_.bounds);
  }

  bool byBlocks() const { return blocks_.has_value(); }
  /// Whether threads share the sweeps.
  bool threaded() const { return !schedule_.levelStarts.empty(); }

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
    if (order_ == RowOrder::Forward) {
      runLevels(kernel<RowOrder::Forward>(width, y, y, addends, 1));
    } else {
      runLevels(kernel<RowOrder::Backward>(width, y, y, addends, 1));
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
            y.data()};
  }

  template <class Run>
  auto withStorage(const Product& product, const Run& run) const {
    if constexpr (Product::slices) {
      if (blocks_) return run(BlockKernel<Layout>{product, blocks_->arrays()});
    }
    return run(product);
  }

  template <class Kernel>
  void runLevels(const Kernel& rows) const {
    const auto run = [&](int first, int end) {
      launch<Real>("EigBiCG::sweep", typename Layout::Range(first, end),
                   SweepPieces<Kernel>{rows, bounds_.data()});
    };
    if (!threaded()) return run(0, 1);
    for (std::size_t level = 1; level < schedule_.levelStarts.size(); ++level)
      run(schedule_.levelStarts[level - 1], schedule_.levelStarts[level]);
  }

  int rows_;
  RowOrder order_;
  SweepSchedule schedule_;
  Kokkos::View<int*, typename Layout::Device> bounds_;
  /// It has one of the two.
  std::optional<SlicedRows<Layout>> storage_;
  std::optional<BlockRows<Layout>> blocks_;
};

}  // namespace EigBiCG::Kernels
