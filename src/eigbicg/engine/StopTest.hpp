#pragma once

#include <optional>

#include "eigbicg/engine/Measure.hpp"

namespace EigBiCG {

/// What a residual is divided by: fixed + perSolution |x|. The second is for the backward error.
struct Scale {
  double fixed = 0;
  double perSolution = 0;

  double at(double solutionNorm) const {
    return fixed + (perSolution > 0 ? perSolution * solutionNorm : 0);
  }
};

/// When a system has converged. |b - A x| over its scale must meet the tolerance, which is the
/// caller's criterion. So must each weighted residual over its own scale, unless that scale is zero
/// or the residual is at the level of rounding.
struct StopTest {
  double tolerance = 0;
  int maximumIterations = 0;
  Scale plain;
  std::array<Scale, allWeights.size()> weighted{};
  /// Go on past the tolerance until the system is stopped from outside.
  bool heldOpen = false;

  double scale(double solutionNorm) const {
    // As in Belos, a zero scale makes the tolerance absolute.
    return plain.at(solutionNorm) == 0 ? 1 : plain.at(solutionNorm);
  }
  bool meetsCriterion(const Measure& measure) const { return meets(measure.residual, measure); }
  bool passes(const Measure& measure) const { return meets(worstResidual(measure), measure); }
  bool rowsPass(const Measure& measure) const { return meets(asPlain(measure, byRows), measure); }

  /// The weighted residual that is further from its target than all the others, if any.
  std::optional<Weight> laggard(const Measure& measure) const {
    std::optional<Weight> found;
    double worst = measure.residual;
    for (const Weight weight : allWeights) {
      if (asPlain(measure, weight) > worst) found = weight, worst = asPlain(measure, weight);
    }
    return found;
  }
  /// The |b - A x| that would be as far from its target as the worst of the residuals is.
  double worstResidual(const Measure& measure) const {
    const std::optional<Weight> weight = laggard(measure);
    return weight ? asPlain(measure, *weight) : measure.residual;
  }

 private:
  bool meets(double residual, const Measure& measure) const {
    const double divisor = scale(measure.solution);
    return measure.finite() && isFinite(divisor) && residual / divisor <= tolerance;
  }
  double asPlain(const Measure& measure, Weight weight) const {
    const double divisor = weighted[weight].at(measure.solution);
    if (!(divisor > 0) || measure.weighted[weight] <= measure.rounding[weight]) return 0;
    return measure.weighted[weight] / divisor * scale(measure.solution);
  }
};

}  // namespace EigBiCG
