#pragma once

#include <algorithm>

#include "eigbicg/engine/Refinement.hpp"

namespace EigBiCG {

/// What a run has shown so far. Systems that took no step, or that were stopped from outside or by
/// a NaN, do not count.
template <class S>
Sample sampleOf(const Refinement<S>& run) {
  const auto capped = [](double digits) { return std::clamp(digits, 0.0, 15.0); };
  Sample sum{0, run.finished()};
  std::vector<Method> rescuers;
  for (const System<S>& system : run.systems()) {
    const Standing now = run.standingOf(system);
    const StopReason reason = system.report.reason;
    if (now.products == system.outset.products || !(system.outset.digits > 0) ||
        std::isnan(now.digits) || reason == StopReason::NotFinite ||
        reason == StopReason::StatusTest)
      continue;
    const bool converged = !system.open() && system.report.converged();
    const double left = converged ? 0 : capped(std::min(now.digits, system.outset.digits));
    ++sum.systems;
    sum.products += now.products - system.outset.products;
    sum.rescueProducts += system.rescueProducts;
    sum.gained += capped(system.outset.digits) - left;
    sum.left += left;
    const Figure own{now.products - system.outset.products, capped(system.outset.digits) - left};
    if (system.open() && own.lenientPace() > sum.slowest.lenientPace()) sum.slowest = own;
    sum.needed += capped(std::max(system.neededDigits, system.outset.digits));
    sum.iterationsBefore = std::max(sum.iterationsBefore, system.outset.iterations);
    sum.iterations = std::max(sum.iterations, now.iterations);
    sum.stalled += system.recovery.attempt() > 0 ? 1 : 0;
    sum.rescued += system.recovery.attempt() >= run.plan().ownAttempts ? 1 : 0;
    const Recipe& last = run.plan().attempts[system.recovery.attempt()].recipe;
    if (converged && system.recovery.attempt() > 0 && !last.batches() && !last.scaled &&
        system.recovery.start().digits > system.outset.digits / 2)
      rescuers.push_back(last.method);
    sum.unsolved += system.open() || converged ? 0 : 1;
  }
  if (2 * rescuers.size() > static_cast<std::size_t>(sum.systems)) sum.rescuer = rescuers.back();
  for (double* mean : {&sum.products, &sum.rescueProducts, &sum.gained, &sum.left, &sum.needed,
                       &sum.stalled, &sum.rescued, &sum.unsolved})
    *mean /= std::max(sum.systems, 1);
  return sum;
}

/// Whether it has given up on a system by itself.
template <class S>
bool hasFailed(const Refinement<S>& run) {
  return std::any_of(run.systems().begin(), run.systems().end(), [](const System<S>& system) {
    return !system.open() && !system.report.converged() &&
           system.report.reason != StopReason::StatusTest;
  });
}

/// Whether a recipe on the scaled system has had to gain most of the digits of some system.
template <class S>
bool neededScaling(const Refinement<S>& run) {
  return std::any_of(run.systems().begin(), run.systems().end(), [&](const System<S>& system) {
    return system.report.converged() &&
           run.plan().attempts[system.recovery.attempt()].recipe.scaled &&
           system.rescuedDigits > system.outset.digits / 2;
  });
}

}  // namespace EigBiCG
