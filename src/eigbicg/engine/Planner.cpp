#include "eigbicg/engine/Planner.hpp"

#include <algorithm>

#include "eigbicg/krylov/InverseIteration.hpp"

namespace EigBiCG {

template <class S>
const Situation& Planner<S>::survey() {
  Situation& now = situation_ = preparer_.situation();
  now.memory = call_.memory;
  now.costly = now.operatorCost >= Constants::costlyEntries;
  now.modes = call_.modes.count();
  now.spaceDimension = experience_.keeper.space().dimension();
  now.oblique = experience_.keeper.oblique();
  now.columnsAtHand = call_.columnsAtHand;
  return now;
}

template <class S>
void Planner<S>::verify() {
  if (preparer_.verified()) return;
  const bool unknown = !preparer_.known().signature;
  const bool changed = preparer_.verify();
  if (changed || unknown) experience_.ageing.operatorChanged();
  experience_.ledger.sawOperator(changed, workspace_.op().callers().problemColumns());
  if (!changed) return;
  for (EarlierSolutions<S>& earlier : experience_.earlier)
    earlier.operatorChanged(workspace_.backend(), options_.storedSolutions == automatic);
}

template <class S>
void Planner<S>::setUp(bool copies) {
  preparer_.setUp(copies && ladder().rungs().sizes().copies);
  preparer_.timeOperator();
}

template <class S>
void Planner<S>::examine() {
  verify();
  if (preparer_.sound()) setUp(true);
}

template <class S>
void Planner<S>::refreshSpace() {
  verify();
  if (std::exchange(refreshed_, true) || !preparer_.sound()) return;
  const auto room = experience_.ledger.changing() ? std::optional(ladder().room()) : std::nullopt;
  if (experience_.keeper.refresh(workspace_, preparer_, room))
    journal_.log("the operator has changed, so the space is refreshed");
}

// The space's vectors are those of the Krylov operator, and the pieces are parts of x.
template <class S>
Block Planner<S>::vectorsToCut() {
  const RecycleSpace<S>& space = experience_.keeper.space();
  // Pieces serve both directions, but only a transposed solve has made sure of the adjoints.
  if (space.transposed()) refreshSpace();
  if (space.empty()) return {};
  const PreparedOperator<S> op = workspace_.op().turned(space.transposed());
  Block lowest = space.lowest(op, spaceVectorsCut);
  if (!op.inKrylovOperator(Part::RightPreconditioner)) return lowest;
  Block parts = op.backend().clone(lowest);
  op.apply(Part::RightPreconditioner, Direction::Forward, lowest, parts);
  return parts;
}

template <class S>
Block Planner<S>::improved(const Block& vectors) {
  if (!experience_.ledger.onlySketched()) return vectors;
  Step step{Rung::Known, {}};
  do {
    if (!ladder().rungs().open(step.rung) || situation_.scaled) return vectors;
    step.recipe = ladder().rungs().recipe(step.rung, vectors.cols());
  } while (setUpOperator(step));
  journal_.log("the space's lowest vectors are improved by inverse iteration");
  return inverseIteration(workspace_, step.recipe, vectors);
}

template <class S>
void Planner<S>::cut(Cut cut) {
  const Ledger& ledger = experience_.ledger;
  double systems = ledger.systemsAhead(call_.columnsAtHand, options_.expectedSystems);
  if (ledger.changing())
    systems = std::min(systems, std::max<double>(ledger.lifetime(), call_.columnsAtHand));
  const auto vectors = [&] {
    if (cut == Cut::Known) return call_.modes.independent(workspace_.backend());
    Block lowest = improved(vectorsToCut());
    preparer_.shelve(Cut::Known);
    return lowest;
  };
  preparer_.cut(cut, vectors, {options_.coarseSolving, PatchBudget::operations(systems), cut});
}

template <class S>
bool Planner<S>::setUpOperator(const Step& step) {
  const Recipe& recipe = step.recipe;
  const Situation& now = situation_;
  // A signature takes a product, which is much for a short solve. So it is taken only for a step
  // that rests on what is known, or that adds to it.
  const bool opening = step.rung == Rung::Opening;
  const bool probes = options_.choosesMethod() && options_.replaced != Replaced::CG;
  const bool setsUp = !opening && recipe.method != Method::Gmres &&
                      (now.everCopied || (!now.setUp && (now.profile.copyable || probes)));
  const bool rests = opening ? now.setUp && now.profile.stageVectors > 0
                             : recipe.deflates() || recipe.harvest || (now.setUp && now.symmetric);
  if (!preparer_.verified()) {
    if (setsUp || rests) verify();
    return preparer_.verified();
  }
  if (!preparer_.sound()) return false;
  const Preparation<S>& known = preparer_.known();
  if (setsUp && !known.copiesTried) {
    setUp(now.profile.copyable || now.everCopied);
  } else if (known.copies && !known.singleFits &&
             (recipe.precision == Precision::Single ||
              recipe.preconditioning == Precision::Single)) {
    preparer_.trySinglePrecision();
  } else if (recipe.cut() == Cut::Known && !known.coarseSpaces[indexOf(Cut::Known)]) {
    cut(Cut::Known);
  } else {
    return false;
  }
  return true;
}

template <class S>
bool Planner<S>::setUpSpace(const Recipe& recipe) {
  const Preparation<S>& known = preparer_.known();
  if (!preparer_.sound()) return false;
  if (recipe.needsAdjoint() && !known.hasAdjoint && !known.hermitian) {
    preparer_.probeAdjoint();
  } else if (recipe.cut() == Cut::Space && !known.coarseSpaces[indexOf(Cut::Space)]) {
    cut(Cut::Space);
  } else if ((recipe.harvest || recipe.projects()) && !refreshed_) {
    refreshSpace();
  } else {
    return false;
  }
  return true;
}

template <class S>
Plan Planner<S>::plan(const std::function<Step(const Ladder&)>& question) {
  if (preparer_.verified() || experience_.ledger.solved > 0) preparer_.timeOperator();
  Step step = question(ladder());
  while (setUpOperator(step) || setUpSpace(step.recipe) || preparer_.chooseScaling(false))
    step = question(ladder());
  // An operator that gives NaN has no set-up, and a plain solve reports that.
  if (preparer_.verified() && !preparer_.sound() && step.recipe.cut()) step.recipe = {};

  // A coarse space takes much memory, and a batch shows that the ladder has settled on the other.
  if (step.recipe.cut() && step.recipe.width > 1)
    preparer_.shelve(step.recipe.cut() == Cut::Known ? Cut::Space : Cut::Known);

  const Sizes sizes(options_, survey());
  workspace_.limitLanes(sizes.fittingLanes(step.rung, Precision::Full),
                        sizes.fittingLanes(step.rung, Precision::Single));
  journal_.logRoutes(workspace_.op().callers().takeNotes());
  if (const std::string forgone = step.rung == Rung::Opening ? "" : sizes.forgone();
      !forgone.empty()) {
    journal_.tell("to stay within " + std::to_string(std::lround(call_.memory / 1e6)) +
                      " MB (see Memory Limit), the solver gives up " + forgone,
                  false);
  }
  if (step.reason != nullptr)
    journal_.logChange(describe(step.recipe) + ", because " + step.reason);
  const Ledger& ledger = experience_.ledger;
  const double usualIterations =
      ledger.finished(step.rung) ? ledger.of(step.rung)->products / 2 : 0;
  return planOf(step, options_, situation_, sizes.lanes(step.rung, Precision::Full),
                usualIterations);
}

template <class S>
bool Planner<S>::leaves(const Step& step, const Sample& soFar) {
  while (ladder().leaves(step, soFar)) {
    const double cost = situation_.operatorCost;
    preparer_.timeOperator();
    const Ledger ledger = ladder().after(step, soFar);
    if (situation_.operatorCost == cost &&
        !setUpOperator(Ladder(options_, situation_, ledger).next()))
      return true;
  }
  return false;
}

EIGBICG_INSTANTIATE(Planner)

}  // namespace EigBiCG
