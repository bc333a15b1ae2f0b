// Smoothers that work on a rank's diagonal block, in an order or by stages of their own.
#pragma once

#include "eigbicg/stages/Renumbering.hpp"
#include "eigbicg/stages/Smoothers.hpp"

namespace EigBiCG::Stages {

/// Fetches the ghosts once, and then runs a method that knows only the diagonal block.
template <class S>
Smoother<S> withFrozenGhosts(SourcePointer<S> matrix, Smoother<S> method) {
  return [=](Plan<S>& plan, Value b, Value x) {
    if (x != nothing && matrix->halo) b = plan.add({{{b}}, Operand<S>{matrix, {ghost}}, x, -1});
    return method(plan, b, x);
  };
}

template <class S>
SourcePointer<S> diagonalBlockOf(const SourcePointer<S>& matrix) {
  return matrix->halo ? sourceOf(matrix->read({whole & ~ghost}), matrix->ownedColumns) : matrix;
}

/// The diagonal block, with its rows and columns in this order.
template <class S>
SourcePointer<S> renumberedBlock(const SourcePointer<S>& matrix, const std::vector<int>& order) {
  const SourcePointer<S> block = diagonalBlockOf(matrix);
  return sourceOf(Renumbering(order).apply<S>({block}, *block->held, nullptr), block->rows);
}

/// Runs a method whose rows are in this order.
template <class S>
Smoother<S> renumbered(const std::vector<int>& order, Smoother<S> method) {
  const auto rows = static_cast<int>(order.size());
  return [method, into = picking<S>(order, rows), back = picking<S>(placesIn(order), rows)](
             Plan<S>& plan, Value b, Value x) {
    const Value guess = x == nothing ? nothing : plan.product(into, x);
    const Value result = method(plan, plan.product(into, b), guess);
    return result == nothing ? nothing : plan.product(back, result);
  };
}

/// The steps of Jacobi's method that stand in for a triangular solve.
struct InnerSweeps {
  int count = 1;
  double damping = 1;
};

/// x += damping z, for z near (D + damping T)^-1 (b - A x) and the strict triangle T of A.
template <class S>
Smoother<S> twoStageSweep(SourcePointer<S> matrix, Scales<S> inverse, Parts triangle,
                          double damping, InnerSweeps inner) {
  return [=](Plan<S>& plan, Value b, Value x) {
    const Value r = plan.residual(matrix, b, x);
    Value z = nothing;
    for (int sweep = 0; sweep <= inner.count; ++sweep) {
      const bool last = sweep == inner.count;
      const double share = last ? damping : 1;
      Stage<S> stage{{{r, share * inner.damping, inverse}}};
      if (z != nothing) {
        stage = {stage.terms, Operand<S>{matrix, {triangle, inverse}}, z,
                 -share * inner.damping * damping};
        if (inner.damping != 1) stage.terms.push_back({z, share * (1 - inner.damping)});
      }
      if (last && x != nothing) stage.terms.push_back({x});
      z = plan.add(stage);
    }
    return z;
  };
}

}  // namespace EigBiCG::Stages
