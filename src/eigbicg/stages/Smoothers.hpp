// The methods that preconditioners are made of, each written as stages.
#pragma once

#include <limits>

#include "eigbicg/stages/Plan.hpp"

namespace EigBiCG::Stages {

/// Adds the stages that improve a guess x for A x = b, and returns the result. x may be `nothing`.
template <class S>
using Smoother = std::function<Value(Plan<S>&, Value b, Value x)>;

/// Gives a guess to a method that always starts from zero: x += damping * method(b - A x).
template <class S>
Smoother<S> correcting(SourcePointer<S> matrix, Smoother<S> method, double damping = 1) {
  return [=](Plan<S>& plan, Value b, Value x) {
    const Value change = method(plan, plan.residual(matrix, b, x), nothing);
    return change == nothing ? x : plan.update(x, change, damping);
  };
}

template <class S>
Smoother<S> repeated(Smoother<S> smoother, int times) {
  return [=](Plan<S>& plan, Value b, Value x) {
    for (int i = 0; i < times; ++i) x = smoother(plan, b, x);
    return x;
  };
}

/// Those that are null are left out.
template <class S>
Smoother<S> inTurn(const std::vector<Smoother<S>>& smoothers) {
  return [smoothers](Plan<S>& plan, Value b, Value x) {
    for (const Smoother<S>& smoother : smoothers) x = smoother ? smoother(plan, b, x) : x;
    return x;
  };
}

/// Solves (I + rowScales T) x = scales b from zero, for the strict lower or upper triangle T.
template <class S>
Smoother<S> triangularSolve(SourcePointer<S> matrix, Parts triangle, Scales<S> rowScales,
                            Scales<S> scales) {
  const Scales<S> negated =
      makeScales<S>(matrix->rows, [&](int row) { return rowScales ? -rowScales->at(row) : S(-1); });
  const Operand<S> operand{matrix,
                           {triangle, negated},
                           false,
                           triangle == lower ? RowOrder::Forward : RowOrder::Backward};
  return [=](Plan<S>& plan, Value b, Value /*x*/) { return plan.add({{{b, 1, scales}}, operand}); };
}

/// second(first(b)), both from zero
template <class S>
Smoother<S> chained(Smoother<S> first, Smoother<S> second) {
  return [=](Plan<S>& plan, Value b, Value /*x*/) {
    const Value between = first(plan, b, nothing);
    return between == nothing ? nothing : second(plan, between, nothing);
  };
}

/// Steps x += weight D (b - A x) + momentum (x - the x before), with D an inverse diagonal. That is
/// Jacobi without momentum, and Chebyshev with it.
struct PolynomialStep {
  double weight = 1;
  double momentum = 0;
  /// The result is the first x plus this multiple of each step's change.
  double share = 1;
};

template <class S>
Smoother<S> polynomial(SourcePointer<S> matrix, Scales<S> inverse,
                       const std::vector<PolynomialStep>& steps) {
  return [=](Plan<S>& plan, Value b, Value x) {
    Value before = nothing;
    // Each iterate enters the result with the difference of the shares before and after it.
    std::vector<Term<S>> sum;
    double lastShare = 1;
    for (const auto& [weight, momentum, share] : steps) {
      if (x != nothing && share != lastShare) sum.push_back({x, lastShare - share});
      if (sum.size() == Stage<S>::mostTerms) sum = {{plan.add({sum})}};
      lastShare = share;
      Stage<S> stage{{{b, weight, inverse}}};
      if (x != nothing) {
        stage = {
            {stage.terms[0], {x, 1 + momentum}}, Operand<S>{matrix, {whole, inverse}}, x, -weight};
      }
      if (before != nothing && momentum != 0) stage.terms.push_back({before, -momentum});
      before = x;
      x = plan.add(stage);
    }
    if (sum.empty() && lastShare == 1) return x;
    sum.push_back({x, lastShare});
    return plan.add({sum});
  };
}

/// The steps that are best for the eigenvalues of D A between two bounds.
inline std::vector<PolynomialStep> chebyshevSteps(int degree, double least, double most) {
  const double centre = (most + least) / 2;
  const double radius = (most - least) / 2;
  std::vector<PolynomialStep> steps;
  double rho = radius / centre;
  if (degree > 0) steps.push_back({1 / centre, 0});
  for (int i = 1; i < degree; ++i) {
    const double next = 1 / (2 * centre / radius - rho);
    steps.push_back({2 * next / radius, next * rho});
    rho = next;
  }
  return steps;
}

/// Chebyshev's polynomials of the fourth kind, which need only an upper bound (Lottes, 2023).
inline std::vector<PolynomialStep> fourthKindSteps(const std::vector<double>& shares, double most) {
  std::vector<PolynomialStep> steps;
  for (const double share : shares) {
    const auto i = static_cast<double>(steps.size());
    steps.push_back(
        {(8 * i + 4) / (2 * i + 3) / most, i > 0 ? (2 * i - 1) / (2 * i + 3) : 0, share});
  }
  return steps;
}

/// Ifpack2's "textbook algorithm". Its direction shares memory with the residual, so what was meant
/// for momentum goes into the weight.
inline std::vector<PolynomialStep> textbookChebyshevSteps(int degree, double least, double most) {
  const double centre = (most + least) / 2;
  double alpha = 2 / centre;
  std::vector<PolynomialStep> steps(std::min(degree, 1), {alpha, 0});
  for (int i = 1; i < degree; ++i) {
    const double beta = alpha * (most - least) * (most - least) / 16;
    alpha = 1 / (centre - beta);
    steps.push_back({alpha * (1 + beta), 0});
  }
  return steps;
}

/// One sweep of x_i += weight_i (b - A x)_i in an order, or with `Any` forward and then backward.
/// The ghosts are fetched once, at its start.
template <class S>
Smoother<S> gaussSeidel(SourcePointer<S> matrix, Scales<S> weights, RowOrder order) {
  // The share of the old x_i in the new one is zero, unless the sweep is damped.
  const std::vector<S> pivots = matrix->diagonalEntries();
  const Scales<S> kept =
      makeScales<S>(matrix->rows, [&](int row) { return S(1) - weights->at(row) * pivots[row]; });
  const bool damped = std::any_of(kept->begin(), kept->end(), [](S share) {
    return !(std::abs(share) <= 4 * std::numeric_limits<double>::epsilon());
  });
  const bool symmetric = order == RowOrder::Any;
  const RowOrder first = symmetric ? RowOrder::Forward : order;

  // From zero, each half needs only one triangle.
  Smoother<S> fromZero =
      triangularSolve(matrix, first == RowOrder::Forward ? lower : upper, weights, weights);
  if (symmetric) {
    const Scales<S> again =
        damped ? makeScales<S>(matrix->rows, [&](int row) { return S(1) + (*kept)[row]; })
               : nullptr;
    fromZero = chained(fromZero, triangularSolve(matrix, upper, weights, again));
  }
  const Selection<S> neighbours{
      whole & ~diagonal, makeScales<S>(matrix->rows, [&](int row) { return -(*weights)[row]; })};
  return [=](Plan<S>& plan, Value b, Value x) {
    if (x == nothing) return fromZero(plan, b, x);
    const auto sweep = [&](Value old, RowOrder direction, Value ghostsOf) {
      Stage<S> stage{
          {{b, 1, weights}}, Operand<S>{matrix, neighbours, false, direction}, old, 1, ghostsOf};
      if (damped) stage.terms.push_back({old, 1, kept});
      return plan.add(stage);
    };
    const Value half = sweep(x, first, nothing);
    return symmetric ? sweep(half, RowOrder::Backward, x) : half;
  };
}

/// Runs a method on another distribution or a coarser level: x += factor * up * method(down * r).
template <class S>
Smoother<S> transferred(SourcePointer<S> matrix, Operand<S> down, Smoother<S> method, Operand<S> up,
                        double factor = 1) {
  return [=](Plan<S>& plan, Value b, Value x) {
    // After one step of Jacobi or Chebyshev from zero, x is a scaled b, and need not be stored.
    const std::optional<Term<S>> scaled =
        matrix && !matrix->halo && !up.halo() && x != b ? plan.takeBackScaling(x, b) : std::nullopt;
    const Value residual =
        scaled
            ? plan.add(
                  {{{b}}, Operand<S>{matrix, {whole, nullptr, scaled->scales}}, b, -scaled->factor})
            : plan.residual(matrix, b, x);
    const Value change = method(plan, plan.add({{}, down, residual}), nothing);
    if (change == nothing) return scaled ? plan.add({{*scaled}}) : x;
    Stage<S> back{{}, up, change, factor};
    if (x == nothing) return plan.add(back);
    if (up.adjoint && up.halo()) return plan.update(x, plan.add(back));
    back.terms = {scaled.value_or(Term<S>{x})};
    return plan.add(back);
  };
}

}  // namespace EigBiCG::Stages
