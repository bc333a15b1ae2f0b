#include "eigbicg/engine/Planner.hpp"

#include <algorithm>

#include "eigbicg/policy/Bookkeeping.hpp"

namespace EigBiCG {

template <class S>
Situation Planner<S>::situation() const {
  Backend<S>& backend = workspace_.backend();
  Situation now = survey_.situation(backend);
  now.flexible = options_.flexible && backend.inKrylovOperator(Part::RightPreconditioner) &&
                 !now.profile.copiesRight;
  // The scaled ways have no use for a space, so they are left to the recovery if one is asked for.
  now.scaled = survey_.scaled() && !options_.shapesHarvest();
  now.changing = accounts().changing();
  now.spaceDimension = experience_.keeper.space().dimension();
  now.oblique = experience_.keeper.oblique();
  now.columnsAtHand = columnsAtHand_;
  now.spentProducts = spent_;
  if (spent_ > 0) {
    now.sureProducts = sure_;
  } else if (survey_.sound()) {
    // The signature is as good as a first step.
    const double digits = -std::log10(survey_.signature()->spread());
    now.sureProducts =
        std::clamp(digitsOf(options_.tolerance) / std::max(digits, 0.1), 1.0, farthestSight);
  }
  return now;
}

template <class S>
double Planner<S>::takeCost() {
  return Prices(options_, situation()).of(workspace_.backend().takeWork());
}

template <class S>
void Planner<S>::verify() {
  if (!survey_.verify(workspace_, options_)) return;
  accounts().operatorChanged();
  experience_.earlier.operatorChanged(workspace_.backend());
}

template <class S>
bool Planner<S>::chooseScaling(bool needed) {
  if (!survey_.chooseScaling(workspace_.backend(), needed)) return false;
  // The records are those of other ways.
  if (!options_.shapesHarvest()) accounts() = {};
  return true;
}

template <class S>
void Planner<S>::examine() {
  invest(true);
}

template <class S>
bool Planner<S>::wantsToInvest() const {
  const Policy now = policy();
  return now.copies() || now.probes();
}

template <class S>
void Planner<S>::invest(bool regardless) {
  if (!regardless && !wantsToInvest()) return;
  // Each finding may show that the rest is not covered after all.
  Backend<S>& backend = workspace_.backend();
  survey_.timeOperator(backend, options_, journal_);
  if (!regardless && !wantsToInvest()) return;
  verify();
  if (!survey_.sound() || (!regardless && !wantsToInvest())) return;
  const Situation before = situation();
  const bool copies = !before.copied && (regardless || policy().copies());
  survey_.probeSymmetry(workspace_, options_);
  if (copies) survey_.copy(backend, !adjoint_);
  const Situation after = situation();
  accounts().charge(
      Investment::Copies,
      (before.probed ? 0 : Prices(options_, before).probes()) +
          (copies && after.profile.copiedPerRow > 0 ? Prices(options_, after).copies() : 0));
  survey_.timeOperator(backend, options_, journal_);
}

template <class S>
void Planner<S>::refreshSpace() {
  verify();
  if (std::exchange(refreshed_, true) || !survey_.sound()) return;
  if (!experience_.keeper.refresh(
          workspace_, survey_,
          accounts().changing() ? std::optional(policy().room()) : std::nullopt))
    return;
  journal_.log("the operator has changed, so the space is refreshed");
  accounts().charge(Investment::Refreshes, takeCost());
}

// The space's vectors are those of the Krylov operator, and the pieces are parts of x.
template <class S>
Block Planner<S>::vectorsToCut() {
  Backend<S>& backend = workspace_.backend();
  const RecycleSpace<S>& space = experience_.keeper.space();
  // A transposed solve may have been given only the right vectors of the forward one. It then cuts
  // what that one cuts, with the preconditioners back on their sides.
  const bool forward = adjoint_ && accounts().harvests.all == 0 && !space.hasLeft();
  const auto through = [&](Part part, const Block& x) {
    if (!backend.inKrylovOperator(part)) return x;
    Block y = backend.clone(x);
    forward ? backend.applyOriginal(part, Direction::Forward, x, y)
            : backend.apply(part, Direction::Forward, x, y);
    return y;
  };
  const Part right = forward ? Part::LeftPreconditioner : Part::RightPreconditioner;
  const Block image = forward ? through(Part::RightPreconditioner,
                                        through(Part::Matrix, through(right, space.right())))
                              : space.image();
  return through(right, space.lowest(backend, vectorsOf(Cut::Space), image));
}

template <class S>
void Planner<S>::preparePatches(Cut cut) {
  Backend<S>& backend = workspace_.backend();
  const bool renewed = backend.profile().of(cut).vectors > 0;
  const Block vectors = cut == Cut::Space && !renewed ? vectorsToCut() : Block();
  backend.preparePatches(
      cut, vectors,
      {options_.coarseSolving, PatchBudget::operations(accounts().systemsAheadOnOperator(
                                   columnsAtHand_, options_.expectedSystems))});
  const Prices prices(options_, situation());
  accounts().charge(renewed ? Investment::Refreshes : Investment::Patches,
                    takeCost() + prices.coarseSolve(cut) + (renewed ? 0 : prices.cutting(cut)));
  // Pieces that were cut for a matrix with another graph may not fit, where new ones would.
  if (renewed && backend.profile().of(cut).failed) preparePatches(cut);
}

// A signature takes a product, which is much for a short solve.
template <class S>
bool Planner<S>::restsOnKnowledge(const Plan& plan) const {
  const Situation now = situation();
  const Way& way = plan.way();
  if (way.deflates() || way.harvest || plan.trial || way.method == Method::BiCG) return true;
  if (now.probed && (plan.provisional || way.method == Method::SymmetricBiCG)) return true;
  return way.batches() ? now.profile.copiedPerRow > 0 : now.profile.stageVectors > 0;
}

template <class S>
bool Planner<S>::findOutFor(const Plan& plan) {
  if (!survey_.verified() && restsOnKnowledge(plan)) {
    verify();
    invest(false);
    return true;
  }
  const Way& way = plan.way();
  if ((way.precision == Precision::Single || way.preconditioning == Precision::Single) &&
      survey_.trySinglePrecision(workspace_.backend()))
    return true;
  if (way.method == Method::BiCG && survey_.probeAdjoint(workspace_, journal_)) return true;
  for (const Attempt& attempt : plan.attempts) {
    const std::optional<Cut> cut = attempt.way.cut();
    if (!cut || workspace_.backend().profile().of(*cut).ready) continue;
    preparePatches(*cut);
    return true;
  }
  const bool needsSpace =
      way.harvest || std::any_of(plan.attempts.begin(), plan.attempts.end(),
                                 [](const Attempt& one) { return one.way.projects(); });
  if (!needsSpace || refreshed_) return false;
  refreshSpace();
  return true;
}

template <class S>
Plan Planner<S>::plan(const Question& question) {
  if (survey_.verified() || accounts().solved() > 0)
    survey_.timeOperator(workspace_.backend(), options_, journal_);
  invest(false);
  Plan plan = question(policy());
  while (findOutFor(plan) || chooseScaling(false)) plan = question(policy());
  // What a projector needs is made once, so it is no part of any one solve.
  RecycleSpace<S>& space = experience_.keeper.space();
  if (plan.way().projects() && plan.way().method != Method::Gmres) {
    space.coarseSolver(workspace_.backend(),
                       space.workable(workspace_.backend(), plan.way().projection));
    accounts().charge(situation().changing ? Investment::Refreshes : Investment::Harvests,
                      takeCost());
  }
  journal_.logRoutes(workspace_.backend().takeNotes());
  journal_.logChange(plan.reason);
  return plan;
}

template <class S>
std::optional<Plan> Planner<S>::tryPatches(const Plan& begun) {
  const Situation now = situation();
  if (!now.profile.cuttable || !begun.way().batches()) return std::nullopt;
  Accounts paced = accounts();
  bookPace(paced, options_, now, begun.way());
  if (!Policy(options_, now, paced).earlyTrial(begun.width)) return std::nullopt;
  accounts() = paced;
  Plan trial =
      plan([&](const Policy& then) { return then.earlyTrial(begun.width).value_or(begun); });
  // The cut may have shown that it promises nothing, and a restart would only lose ground.
  return trial.trial ? std::optional(std::move(trial)) : std::nullopt;
}

template <class S>
std::optional<Plan> Planner<S>::review(const Plan& begun, double sure, double spent) {
  sure_ = sure;
  spent_ = spent;
  const bool copied = situation().copied;
  invest(false);
  if (std::optional<Plan> trial = tryPatches(begun)) return trial;
  const auto leaves = [&] {
    if (begun.way().method == Method::Gmres) return policy().leavesGmres();
    return !copied && situation().profile.copiedPerRow > 0;
  };
  if (!leaves() || (survey_.timeOperator(workspace_.backend(), options_, journal_) && !leaves()))
    return std::nullopt;
  return plan([&](const Policy& now) { return now.revised(begun.width); });
}

EIGBICG_INSTANTIATE(Planner)

}  // namespace EigBiCG
