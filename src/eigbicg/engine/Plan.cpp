#include "eigbicg/engine/Plan.hpp"

#include <utility>

namespace EigBiCG {
namespace {

int lastIterationOf(const Recipe& recipe, const Situation& situation, int limit) {
  const std::int64_t rows = situation.rows;
  if (recipe.method == Method::GmresDR || recipe.flexible || recipe.bare) return limit;
  // On a small problem GMRES-DR needs no restart, and so no more steps than the order.
  const bool certain = Sizes::gmresCycle(rows) == rows && limit >= 3 * rows;
  if (recipe.scaled && certain) {
    // Each GMRES that may follow needs about two runs, if the other residuals are to follow too.
    const int later = (recipe.minimizes() ? 0 : 1) +
                      (situation.preconditioned && !recipe.unpreconditioned ? 1 : 0);
    return std::max(limit - later * static_cast<int>(5 * rows / 2), limit / (1 + later));
  }
  const int last = certain ? limit - static_cast<int>(3 * rows / 2) : limit;
  // Late in a solve, only GMRES is sure to gain from the iterations that are left.
  if (recipe.method == Method::BiCG && !recipe.harvest) return std::min(last, limit / 4 * 3);
  return last;
}

/// The end of the recovery list, which is the same for every step.
std::vector<Recipe> lastResorts(const Options& options, const Situation& situation) {
  const int cycle = Sizes::gmresCycle(situation.rows);
  Recipe stabilized;
  Recipe gmres{Method::Gmres};
  stabilized.scaled = gmres.scaled = true;
  gmres.window.size = cycle;
  // The preconditioner may be one that does not suit the scaling.
  Recipe alone = gmres;
  alone.unpreconditioned = true;
  std::vector<Recipe> recipes = {stabilized, gmres};
  if (situation.preconditioned) recipes.push_back(alone);
  recipes.emplace_back();
  if (!options.hermitian && options.replaced != Replaced::Gmres) recipes.push_back({Method::BiCG});
  recipes.emplace_back(Recipe{Method::GmresDR}).window = {cycle / 4, cycle};
  if (situation.preconditioned && cycle == situation.rows) recipes.push_back(alone);
  recipes.emplace_back().bare = true;
  return recipes;
}

}  // namespace

Plan planOf(const Step& step, const Options& options, const Situation& situation, int fullLanes,
            double usualIterations) {
  const Recipe& first = step.recipe;
  Plan plan{{}, first.width, 1, step};
  const auto add = [&](Recipe next) {
    if (!plan.attempts.empty()) next.width = next.batches() ? std::min(first.width, fullLanes) : 1;
    // Without rounding, a short recurrence would end within as many iterations as there are rows.
    // It is granted half of its patience before any gain.
    const bool patient = next.minimizes() || next.harvest;
    plan.attempts.push_back(
        {next, lastIterationOf(next, situation, options.maximumIterations),
         patient ? HUGE_VAL
                 : std::max(2.0 * static_cast<double>(situation.rows) + 20, 2 * usualIterations)});
  };
  add(first);
  Recipe again = first;
  again.precision = again.preconditioning = Precision::Full;
  if (first.flexible) {
    again.scaled = true;
    add(again);
    return plan;
  }
  if (first.precision == Precision::Single || first.preconditionsRoughly())
    add(again), ++plan.ownAttempts;
  if (first.cut() && std::exchange(again.method, Method::BiCGStab) != Method::BiCGStab)
    add(again), ++plan.ownAttempts;
  if (first.cut() && !first.scaled && situation.preconditioned) {
    again.scaled = true;
    add(again), ++plan.ownAttempts;
  }
  if (first.method == Method::SymmetricBiCG && first.deflates()) add({first.method});
  for (const Recipe& next : lastResorts(options, situation)) add(next);
  return plan;
}

}  // namespace EigBiCG
