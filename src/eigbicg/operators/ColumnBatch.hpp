#pragma once

#include "eigbicg/operators/Batch.hpp"

namespace EigBiCG {

/// The batch that works on any backend: a lane is a column of the caller's multivector type.
template <class S>
class ColumnBatch : public Batch<S> {
 public:
  ColumnBatch(PreparedOperator<S> op, int lanes) : Batch<S>(std::move(op)), lanes_(lanes) {}

  double epsilon() const override { return this->backend().epsilon(); }
  void load(const Block& columns, LaneMask lanes, Slot to) override;
  void store(Slot from, LaneMask lanes, const Block& columns) override;
  void zero(Slot x) override { this->backend().zero(block(x)); }
  void copy(Slot from, Slot to) override { this->backend().copy(block(from), block(to)); }
  void axpby(const Lanes<S>& a, Slot x, const Lanes<S>& b, Slot y) override;
  Lanes<Dots<S>> dots(Slot x, Slot y, Against z) override;
  void apply(Direction direction, Slot x, Slot y, LaneMask active) override;
  void applyPart(Part part, Direction direction, Slot x, Slot y, LaneMask active) override;

 private:
  Block block(Slot slot) { return slots_[static_cast<int>(slot)].get(this->backend(), lanes_); }

  int lanes_;
  std::array<Scratch, slotCount> slots_;
};

}  // namespace EigBiCG
