#pragma once

#include "eigbicg/stages/Plan.hpp"

namespace EigBiCG::Stages {

/// Runs a small plan on one vector of the host, so that a set-up can try what it has made. The plan
/// must have no halos and no calls, and must outlive this.
template <class S>
class HostPlan {
 public:
  explicit HostPlan(const Plan<S>& plan) : plan_(plan) {
    for (const Stage<S>& stage : plan.stages())
      matrices_.push_back(stage.matrix ? stage.matrix->read() : Kernels::HostMatrix<S>());
  }

  std::vector<S> apply(const std::vector<S>& x) const {
    std::vector<std::vector<S>> values = {x};
    for (const Stage<S>& stage : plan_.stages()) {
      const Kernels::HostMatrix<S>& matrix = matrices_[values.size() - 1];
      const int rows = plan_.rows(static_cast<Value>(values.size()));
      std::vector<S> y =
          stage.sweeps() && stage.x != nothing ? values[stage.x] : std::vector<S>(rows);
      const bool backward = stage.matrix && stage.matrix->order == RowOrder::Backward;
      for (int i = 0; i < rows; ++i) {
        const int row = backward ? rows - 1 - i : i;
        S sum = 0;
        if (stage.matrix)
          sum = stage.factor * matrix.rowTimes(row, stage.sweeps() ? y : values[stage.x]);
        for (const Term<S>& term : stage.terms)
          sum += term.factor * (term.scales ? (*term.scales)[row] : S(1)) * values[term.of][row];
        y[row] = sum;
      }
      values.push_back(std::move(y));
    }
    return values.back();
  }

 private:
  const Plan<S>& plan_;
  std::vector<Kernels::HostMatrix<S>> matrices_;
};

}  // namespace EigBiCG::Stages
