#pragma once

#include <stdexcept>
#include <vector>

#include "eigbicg/stages/Plan.hpp"

namespace EigBiCG::Stages {

/// Which vector in memory holds each value of a plan. A stage works in place where it can, which
/// spares both memory and a pass over it.
struct Buffers {
  /// The buffer of each value. Buffer 0 is the input's, and is never written.
  std::vector<int> of;
  /// The rows of each buffer.
  std::vector<int> rows;

  template <class S>
  explicit Buffers(const Plan<S>& plan) : of{0}, rows{plan.rows(input)} {
    std::vector<Value> lastUse(plan.output() + 1, nothing);
    for (Value value = 1; value <= plan.output(); ++value) {
      const Stage<S>& stage = plan.stages()[value - 1];
      for (const Term<S>& term : stage.terms) lastUse[term.of] = value;
      if (stage.x != nothing) lastUse[stage.x] = value;
    }
    lastUse[input] = plan.output() + 1;
    std::vector<Value> holder = {input};
    for (Value value = 1; value <= plan.output(); ++value) {
      const Stage<S>& stage = plan.stages()[value - 1];
      int buffer = inPlace(stage, value, lastUse);
      for (int other = 1; other < count() && buffer == 0; ++other) {
        if (rows[other] == plan.rows(value) && lastUse[holder[other]] < value) buffer = other;
      }
      if (buffer == 0) {
        buffer = count();
        rows.push_back(plan.rows(value));
        holder.push_back(value);
      }
      holder[buffer] = value;
      of.push_back(buffer);
    }
  }

  int count() const { return static_cast<int>(rows.size()); }
  int output() const { return of.back(); }

 private:
  /// The buffer of an input that the stage may overwrite, or 0.
  template <class S>
  int inPlace(const Stage<S>& stage, Value value, const std::vector<Value>& lastUse) const {
    if (stage.sweeps() && stage.x != nothing) {
      if (lastUse[stage.x] != value) throw std::logic_error("EigBiCG: a sweep's x is still needed");
      return of[stage.x];
    }
    for (const Term<S>& term : stage.terms) {
      if (lastUse[term.of] == value && term.of != stage.x) return of[term.of];
    }
    return 0;
  }
};

}  // namespace EigBiCG::Stages
