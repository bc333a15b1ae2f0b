// The adjoint of any plan: its stages in reverse, each with its inputs and its result exchanged.
#pragma once

#include "eigbicg/stages/Plan.hpp"

namespace EigBiCG::Stages {

template <class S>
Plan<S> adjointOf(const Plan<S>& plan);

template <class S>
class AdjointBuilder {
 public:
  explicit AdjointBuilder(const Plan<S>& forward)
      : adjoint_(forward.rows(forward.output())), owed_(forward.output() + 1) {
    owed_.back().terms = {{input}};
    for (Value value = forward.output(); value > input; --value)
      reverse(forward.stages()[value - 1], value);
    adjoint_.finish(sum(collect(input)));
  }

  const Plan<S>& plan() const { return adjoint_; }

 private:
  using Terms = std::vector<Term<S>>;

  /// What the stages that use a value contribute to its counterpart in the adjoint.
  struct Owed {
    Terms terms;
    std::vector<Stage<S>> products;
  };

  static Operand<S> adjointOf(Operand<S> matrix, unsigned parts, RowOrder order = RowOrder::Any) {
    matrix.selection.parts &= parts;
    matrix.adjoint = !matrix.adjoint;
    matrix.order = order;
    return matrix;
  }

  /// Adds stages until what a value is owed fits the terms of one.
  Terms collect(Value value) {
    Terms terms = owed_[value].terms;
    const auto takeSome = [&] {
      const auto first = terms.end() - std::min(terms.size(), Stage<S>::mostTerms);
      Terms taken(first, terms.end());
      terms.erase(first, terms.end());
      return taken;
    };
    for (Stage<S> product : owed_[value].products) {
      // A product that also writes ghosts has more rows than any term.
      if (!product.delegates() && (!product.matrix->adjoint || !product.matrix->halo()))
        product.terms = takeSome();
      terms.push_back({adjoint_.add(product)});
    }
    while (terms.size() > Stage<S>::mostTerms) {
      const Value partial = adjoint_.add({takeSome()});
      terms.push_back({partial});
    }
    return terms;
  }

  Value sum(const Terms& terms) {
    if (terms.empty()) return nothing;
    const bool plain = terms.size() == 1 && terms[0].factor == 1 && !terms[0].scales;
    return plain ? terms[0].of : adjoint_.add({terms});
  }

  void reverse(const Stage<S>& stage, Value value) {
    const Terms terms = collect(value);
    if (terms.empty()) return;
    const bool forward = stage.sweeps() && stage.matrix->order == RowOrder::Forward;
    const unsigned earlier = !stage.sweeps() ? 0U : forward ? lower : upper;
    const RowOrder back = forward ? RowOrder::Backward : RowOrder::Forward;
    const Value result = stage.sweeps()
                             ? adjoint_.add({terms, adjointOf(*stage.matrix, earlier, back)})
                             : sum(terms);

    for (const Term<S>& term : stage.terms) {
      Scales<S> scales = term.scales;
      if (scales && !std::is_same_v<S, double>) {
        scales = makeScales<S>(static_cast<int>(scales->size()),
                               [&](int row) { return Kernels::conjugated((*term.scales)[row]); });
      }
      owed_[term.of].terms.push_back({result, term.factor, scales});
    }
    const auto owe = [&](Value to, unsigned parts) {
      owed_[to].products.push_back({{}, adjointOf(*stage.matrix, parts), result, stage.factor});
    };
    if (stage.x == nothing) return;
    if (stage.delegates()) {
      Stage<S>& reversed = owed_[stage.x].products.emplace_back(stage);
      reversed.x = result;
      if (stage.onParts)
        reversed.onParts = std::make_shared<Plan<double>>(Stages::adjointOf(*stage.onParts));
      return;
    }
    const bool borrowsGhosts = stage.ghostsOf != nothing && stage.matrix->halo();
    owe(stage.x, whole & ~earlier & ~(borrowsGhosts ? ghost : 0U));
    if (borrowsGhosts) owe(stage.ghostsOf, ghost);
  }

  Plan<S> adjoint_;
  std::vector<Owed> owed_;
};

template <class S>
Plan<S> adjointOf(const Plan<S>& plan) {
  return AdjointBuilder<S>(plan).plan();
}

}  // namespace EigBiCG::Stages
