#pragma once

#include "eigbicg/stages/Plan.hpp"

namespace EigBiCG::Stages {

/// Runs a plan on one vector of the host, with no copy for the kernels. The plan must have no
/// halos, and no stage that delegates.
template <class S>
class HostPlan {
 public:
  explicit HostPlan(Plan<S> plan) : plan_(std::move(plan)) {
    for (const Stage<S>& stage : plan_.stages()) {
      if (!stage.matrix) {
        matrices_.emplace_back();
      } else if (stage.matrix->takesAllHeld()) {
        matrices_.push_back({stage.matrix->source->held, stage.matrix->selection.rowScales});
      } else {
        matrices_.push_back({std::make_shared<Kernels::HostMatrix<S>>(stage.matrix->read())});
      }
    }
  }

  std::vector<S> apply(std::vector<S> x) const {
    std::vector<std::vector<S>> values;
    values.push_back(std::move(x));
    for (const Stage<S>& stage : plan_.stages()) {
      const ScaledMatrix& matrix = matrices_[values.size() - 1];
      const int rows = plan_.rows(static_cast<Value>(values.size()));
      std::vector<S> y =
          stage.sweeps() && stage.x != nothing ? values[stage.x] : std::vector<S>(rows);
      const bool backward = stage.matrix && stage.matrix->order == RowOrder::Backward;
      for (int i = 0; i < rows; ++i) {
        const int row = backward ? rows - 1 - i : i;
        S sum = 0;
        if (stage.matrix) {
          const S product = matrix.entries->rowTimes(row, stage.sweeps() ? y : values[stage.x]);
          sum = stage.factor * scaled(matrix.rowScales, row, product);
        }
        for (const Term<S>& term : stage.terms)
          sum += term.factor * scaled(term.scales, row, values[term.of][row]);
        y[row] = sum;
      }
      values.push_back(std::move(y));
    }
    return std::move(values.back());
  }

 private:
  struct ScaledMatrix {
    std::shared_ptr<const Kernels::HostMatrix<S>> entries = nullptr;
    Scales<S> rowScales = nullptr;
  };

  static S scaled(const Scales<S>& scales, int row, S value) {
    return scales ? (*scales)[row] * value : value;
  }

  Plan<S> plan_;
  std::vector<ScaledMatrix> matrices_;
};

}  // namespace EigBiCG::Stages
