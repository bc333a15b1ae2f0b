#pragma once

#include "eigbicg/patches/CoarseMethod.hpp"

namespace EigBiCG::Patches {

/// What the plan of a two-level preconditioner leaves to whoever runs it.
enum Call { preconditioner, sumOverRanks };

/// Every rank solves the whole of E, so that a solve takes one sum over the ranks. It factorizes E
/// if that is within the budget. Otherwise it takes a multigrid cycle, if `cycles` allows that.
template <class S>
class GatheredMethod : public CoarseMethod<S> {
 public:
  GatheredMethod(Ranks ranks, bool cycles) : ranks_(std::move(ranks)), cycles_(cycles) {}

  double shareOf(double entries) const override { return entries; }
  bool fits(const CoarseRows<S>& rows, double block, const Effort& most) const override;
  std::optional<CoarseSolve<S>> prepare(CoarseRows<S> rows, const Effort& most) const override;

 private:
  Ranks ranks_;
  bool cycles_;
};

}  // namespace EigBiCG::Patches
