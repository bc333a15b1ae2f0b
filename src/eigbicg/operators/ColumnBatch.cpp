#include "eigbicg/operators/ColumnBatch.hpp"

namespace EigBiCG {

template <class S>
void ColumnBatch<S>::load(const Block& columns, LaneMask lanes, Slot to) {
  for (int lane = 0, next = 0; lane < lanes_; ++lane) {
    if (lanes[lane]) {
      this->backend().copy(columns.column(next++), block(to).column(lane));
    } else {
      this->backend().zero(block(to).column(lane));
    }
  }
}

template <class S>
void ColumnBatch<S>::store(Slot from, LaneMask lanes, const Block& columns) {
  for (int lane = 0, next = 0; lane < lanes_; ++lane) {
    if (lanes[lane]) this->backend().copy(block(from).column(lane), columns.column(next++));
  }
}

template <class S>
void ColumnBatch<S>::axpby(const Lanes<S>& a, Slot x, const Lanes<S>& b, Slot y) {
  for (int lane = 0; lane < lanes_; ++lane) {
    if (a[lane] == S(0) && b[lane] == S(1)) continue;
    this->backend().axpby(a[lane], block(x).column(lane), b[lane], block(y).column(lane));
  }
}

template <class S>
Lanes<Dots<S>> ColumnBatch<S>::dots(Slot x, Slot y, Against z) {
  const auto dot = [&](Against::Term term, const Block& a, Slot b) {
    return (z.terms & term) != 0 ? this->backend().dots(a, block(b)) : std::vector<S>(lanes_);
  };
  Block third = block(z.slot);
  if (z.bilinear) this->backend().conjugateEntries(third = this->backend().clone(third));
  const std::vector<S> zy = dot(Against::zy, third, y);
  const std::vector<S> zx = dot(Against::zx, third, x);
  const std::vector<S> yx = dot(Against::yx, block(y), x);
  const std::vector<S> xx = dot(Against::xx, block(x), x);
  const std::vector<S> yy = dot(Against::yy, block(y), y);
  const std::vector<S> zz = dot(Against::zz, block(z.slot), z.slot);
  Lanes<Dots<S>> result{};
  for (int i = 0; i < lanes_; ++i) {
    result[i] = {zy[i], zx[i], yx[i], std::real(xx[i]), std::real(yy[i]), std::real(zz[i])};
  }
  return result;
}

template <class S>
void ColumnBatch<S>::apply(Direction direction, Slot x, Slot y, LaneMask active) {
  if (active == firstLanes(lanes_)) {
    this->op().applyKrylovOperator(direction, block(x), block(y));
  } else {
    Batch<S>::apply(direction, x, y, active);
  }
}

template <class S>
void ColumnBatch<S>::applyPart(Part part, Direction direction, Slot x, Slot y, LaneMask active) {
  if (active == firstLanes(lanes_)) {
    this->op().apply(part, direction, block(x), block(y));
  } else {
    Batch<S>::applyPart(part, direction, x, y, active);
  }
}

EIGBICG_INSTANTIATE(ColumnBatch)

}  // namespace EigBiCG
