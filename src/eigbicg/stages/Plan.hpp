// A linear operator as a list of stages, each of which is one pass of the row kernel.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "eigbicg/stages/Sources.hpp"

namespace EigBiCG::Stages {

using Kernels::RowOrder;

/// A vector of a plan: its input, or the result of a stage. None is ever changed.
using Value = int;
inline constexpr Value input = 0;
/// No vector, which stands for zeros.
inline constexpr Value nothing = -1;

/// factor * scales * a vector
template <class S>
struct Term {
  Value of = nothing;
  double factor = 1;
  Scales<S> scales = nullptr;
};

template <class S>
class Plan;

/// result = terms + factor * matrix * x.
///
/// If the matrix has an order, the stage is a sweep. Its factor is one, and the entries for the
/// rows that come earlier in that order multiply the result itself. A triangular solve has no
/// others, and so no x. A sweep overwrites its x, which no later stage may use.
template <class S>
struct Stage {
  static constexpr std::size_t mostTerms = 3;
  /// Maps some columns of host memory, stored one after the other.
  using Shortcut = std::function<void(int columns, const S* in, S* out)>;

  std::vector<Term<S>> terms;
  std::optional<Operand<S>> matrix = std::nullopt;
  Value x = nothing;
  double factor = 1;
  /// For a sweep that keeps the ghosts which the sweep before it has fetched: that one's x.
  Value ghostsOf = nothing;
  /// If set, this applies the matrix, whose entries then serve only the adjoint and a device.
  Shortcut shortcut = nullptr;
  /// If set, the stage is the map of x with this number, which whoever runs the plan supplies. In
  /// the adjoint plan, they must supply its adjoint.
  std::optional<int> call = std::nullopt;
  /// If set, the stage applies this real plan to the real and the imaginary parts of x.
  std::shared_ptr<const Plan<double>> onParts = nullptr;

  /// Whether it is one of those two, and so has no terms or matrix.
  bool delegates() const { return call || onParts; }
  bool sweeps() const { return matrix && matrix->order != RowOrder::Any; }
};

/// Stage i makes the value i + 1, and the last makes the output.
template <class S>
class Plan {
 public:
  explicit Plan(int rows) : rows_{rows} {}

  const std::vector<Stage<S>>& stages() const { return stages_; }
  Value output() const { return static_cast<Value>(stages_.size()); }
  /// The rows that this rank has of a value.
  int rows(Value value) const { return rows_[value]; }

  Value add(Stage<S> stage) {
    rows_.push_back(stage.matrix ? stage.matrix->outputRows()
                                 : rows(stage.delegates() ? stage.x : stage.terms.front().of));
    stages_.push_back(std::move(stage));
    return output();
  }
  Value product(const SourcePointer<S>& matrix, Value x) {
    return add({{}, Operand<S>{matrix}, x});
  }
  Value call(int number, Value x) {
    return add({{}, std::nullopt, x, 1, nothing, nullptr, number});
  }
  Value onParts(std::shared_ptr<const Plan<double>> real, Value x) {
    return add({{}, std::nullopt, x, 1, nothing, nullptr, std::nullopt, std::move(real)});
  }
  Value residual(const SourcePointer<S>& matrix, Value b, Value x) {
    return x == nothing ? b : add({{{b}}, Operand<S>{matrix}, x, -1});
  }
  /// x + factor * change
  Value update(Value x, Value change, double factor = 1) {
    if (x != nothing) return add({{{x}, {change, factor}}});
    return factor == 1 ? change : add({{{change, factor}}});
  }
  /// Takes back the last stage if it only scales a vector, and returns its term.
  std::optional<Term<S>> takeBackScaling(Value value, Value of) {
    if (value == input || value != output()) return std::nullopt;
    const Stage<S> last = stages_.back();
    if (last.matrix || last.terms.size() != 1 || last.terms[0].of != of) return std::nullopt;
    stages_.pop_back();
    rows_.pop_back();
    return last.terms[0];
  }
  /// Makes a value the output.
  void finish(Value value) {
    if (value == nothing) {
      add({{{input, 0}}});
    } else if (value == input || value != output()) {
      add({{{value}}});
    }
  }

  /// Whether the plan is square, and all its vectors and matrices fit together on this rank.
  bool consistent() const {
    for (Value value = 1; value <= output(); ++value) {
      const Stage<S>& stage = stages_[value - 1];
      const auto fits = [&](const Scales<S>& scales) {
        return !scales || static_cast<int>(scales->size()) == rows(value);
      };
      for (const Term<S>& term : stage.terms) {
        if (term.of == nothing || rows(term.of) != rows(value) || !fits(term.scales)) return false;
      }
      if (stage.onParts &&
          (!stage.onParts->consistent() || stage.onParts->rows(input) != rows(value)))
        return false;
      if (!stage.matrix) continue;
      if (!fits(stage.matrix->selection.rowScales) ||
          (stage.sweeps() && stage.matrix->inputRows() != rows(value)) ||
          (stage.x == nothing ? !stage.sweeps() : stage.matrix->inputRows() != rows(stage.x))) {
        return false;
      }
    }
    return rows(output()) == rows(input);
  }

  bool uses(const Operand<S>& matrix) const {
    return std::any_of(stages_.begin(), stages_.end(),
                       [&](const Stage<S>& stage) { return stage.matrix == matrix; });
  }
  /// Calls visit(plan) for itself, and for each real plan that it applies.
  template <class Visit>
  void forEachPlan(const Visit& visit) const {
    visit(*this);
    for (const Stage<S>& stage : stages_) {
      if (stage.onParts) visit(*stage.onParts);
    }
  }

  /// The most ghosts that any vector of so many rows gets.
  int ghosts(int vectorRows) const {
    int most = 0;
    for (const Stage<S>& stage : stages_) {
      const Halo* halo = stage.matrix ? stage.matrix->halo() : nullptr;
      if (halo && stage.matrix->source->ownedColumns == vectorRows)
        most = std::max(most, halo->ghosts);
    }
    return most;
  }

 private:
  std::vector<int> rows_;
  std::vector<Stage<S>> stages_;
};

}  // namespace EigBiCG::Stages
