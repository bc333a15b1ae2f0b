#pragma once

#include <algorithm>

#include "eigbicg/engine/Refinement.hpp"

namespace EigBiCG {

/// What a run that has stopped shows of its ways.
template <class S>
Evidence evidenceOf(const Refinement<S>& run) {
  const Plan& plan = run.plan();
  std::vector<Sample> samples;
  for (const Attempt& attempt : plan.attempts) samples.push_back({attempt.way});
  for (const System<S>& system : run.systems()) {
    const StopReason reason = system.report.reason;
    const Standing end = system.standing();
    const auto add = [&](Sample& sample, const Standing& start) {
      ++sample.systems;
      sample.failures += reason == StopReason::Converged ? 0 : 1;
      sample.products += end.products - start.products;
      sample.digits += std::min(start.digits, digitsOf(0));
    };
    if (end.products == system.outset.products || !(system.outset.digits > 0) ||
        reason == StopReason::NotFinite || reason == StopReason::StatusTest)
      continue;
    add(samples.front(), system.outset);
    samples.front().rescued += std::min(system.rescuedDigits, digitsOf(0));
    const int last = system.recovery.attempt();
    if (reason == StopReason::Converged && !samples[last].way.batches() &&
        !samples[last].way.scaled && samples[last].way.key() != plan.way().key() &&
        system.recovery.start().digits > system.outset.digits / 2)
      add(samples[last], system.recovery.start());
  }
  Evidence evidence{run.size(), samples.front(), {}, run.digitsGuessed()};
  std::copy_if(samples.begin() + 1, samples.end(), std::back_inserter(evidence.rescues),
               [](const Sample& sample) { return sample.systems > 0; });
  return evidence;
}

/// Whether a way on the scaled system has had to gain most of the digits of some system.
template <class S>
bool neededScaling(const Refinement<S>& run) {
  return std::any_of(run.systems().begin(), run.systems().end(), [&](const System<S>& system) {
    return system.report.converged() && run.plan().attempts[system.recovery.attempt()].way.scaled &&
           system.rescuedDigits > system.outset.digits / 2;
  });
}

}  // namespace EigBiCG
