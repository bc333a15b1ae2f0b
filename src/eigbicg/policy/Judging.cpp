// The part of the ladder that judges a run: whether to leave it, and what it enters in the ledger.
#include "eigbicg/policy/Costs.hpp"
#include "eigbicg/policy/Ladder.hpp"

namespace EigBiCG {

using Constants::clearFactor;

bool Ladder::leaves(const Step& step, const Sample& soFar) const {
  const Recipe& recipe = step.recipe;
  if (step.reason == nullptr ||
      (recipe.harvest && (recipe.method == Method::Gmres || harvestOrdered())))
    return false;
  // The recovery list keeps what it has taken over, unless deflation has failed most systems.
  if (soFar.rescued > 0)
    return recipe.deflates() && !recipe.harvest && soFar.rescued > 0.5 && cheapestBeside(step.rung);
  if (!step.aside && loses(step, soFar)) return true;
  // Once the residual falls, the lowest vectors are good enough to be cut.
  if (recipe.harvest && rungs_.sizes().pieces && soFar.gained >= Constants::headStart) return true;
  if (recipe.harvest && sketchWillDo(soFar)) return true;
  // A harvest ends with what it has, once it has cost more than a measured rung can repay.
  if (recipe.harvest)
    return ledger_.finished(best()) && !step.aside &&
           !covers(harvestPrice(soFar.products) / clearFactor);

  // A plain run that is new, or far slower than its figure, may show that another step is due.
  const bool proved = ledger_.finished(step.rung);
  const double running = Figure{soFar.products, soFar.gained}.lenientPace();
  // Known vectors that need more than their set-up for the first digits are not worth waiting for.
  if (step.rung == Rung::Known && !proved && soFar.gained < Constants::headStart &&
      soFar.products > Constants::setUp[indexOf(Rung::Known)] && harvestDue())
    return true;
  if (recipe.deflates() || (proved && running <= clearFactor * pace(step.rung))) return false;
  const Ledger ledger = after(step, soFar);
  const Ladder then(options_, situation_, ledger);
  if (!then.rungs_.open(step.rung) || then.climb()) return true;
  const Recipe next = then.trialOf(step.rung, step.reason).recipe;
  return !proved && (next.width < recipe.width || next.precision < recipe.precision);
}

// A harvest is a plain solve. Once that is clearly slower than the patches of known vectors, those
// improve its vectors faster than it would itself. BiCGStab is too slow at its first digit for
// that.
bool Ladder::sketchWillDo(const Sample& soFar) const {
  const double running = Figure{soFar.products, soFar.gained}.pace();
  return rungs_.sizes().pieces && situation_.selfAdjoint && ledger_.finished(Rung::Known) &&
         soFar.gained < Constants::headStart &&
         clearFactor * cost(Rung::Known) < cost(Rung::Batches, running);
}

bool Ladder::loses(const Step& step, const Sample& soFar) const {
  const std::optional<Rung> rival = cheapestBeside(step.rung);
  const bool proved = ledger_.finished(step.rung) && !step.recipe.harvest;
  if (rival && !proved && outOfIterations(step.recipe, soFar, *rival)) return true;
  if (step.recipe.harvest) return false;
  // Some solves gain all their digits late, so a proved rung may take as long as its rival would.
  const double credit = std::max(Constants::headStart, proved ? soFar.needed / clearFactor : 0);
  const double running = soFar.slowest.products / std::max(soFar.slowest.digits, credit);
  if (step.recipe.precision == Precision::Single && provedInFull(step.rung) &&
      running > clearFactor * pace(step.rung))
    return true;
  if (!rival) return false;
  // Where systems may end unsolved, a higher rung that needs fewer products has the better chance.
  if (*rival > step.rung && rungs_.shortOfIterations(running) && pace(*rival) < running)
    return true;
  // A trial runs alone, and is not worth finishing unless it beats a figure that can be relied on.
  const bool mustWin = !proved && step.recipe.deflates() &&
                       situation_.columnsAtHand > step.recipe.width && ledger_.finished(*rival);
  return cost(step.rung, running) > (mustWin ? 1 : clearFactor) * cost(*rival);
}

// A trial or a harvest may take half of the iterations that its rival can spare.
bool Ladder::outOfIterations(const Recipe& recipe, const Sample& soFar, Rung rival) const {
  const double budget = options_.maximumIterations - soFar.iterationsBefore;
  const double needed = pace(rival) * soFar.left / (rungs_.recipe(rival, 1).minimizes() ? 1 : 2);
  // If the rival could not finish anyway, a trial is the better hope.
  if (recipe.method == Method::Gmres || (needed >= budget && !recipe.harvest)) return false;
  return clearFactor * (soFar.iterations - soFar.iterationsBefore) >
         budget - (needed < budget ? needed : 0);
}

Figure Ladder::figureOf(const Recipe& recipe, const Sample& sample) const {
  // The recovery list runs one system at a time, and an unsolved system counts for many.
  const double alone = std::max(plainProduct(true) / costOf(recipe, 1, situation_, true), 1.0);
  const double failed = sample.finished ? sample.unsolved : sample.rescued;
  const double products = (sample.products + (alone - 1) * sample.rescueProducts) *
                          (1 + Constants::payback * Constants::payback * failed);
  // The first digits come cheap, so a run that is left is judged by its second half.
  const double lately = 2 * (sample.gained - sample.gainedByHalf);
  return {products, sample.finished ? sample.gained : std::min(sample.gained, lately),
          sample.finished, recipe.precision, ledger_.runs + 1};
}

bool Ladder::singleIsToBlame(const Step& step, const Sample& sample) const {
  if (step.recipe.precision == Precision::Full || sample.rescued > 0.5) return false;
  if (sample.stalled > 0.5 || !sample.finished) return sample.stalled > 0.5 || loses(step, sample);
  Recipe full = step.recipe;
  full.precision = Precision::Full;
  return provedInFull(step.rung) &&
         costOf(step.recipe, figureOf(step.recipe, sample).pace(), situation_, true) >
             costOf(full, pace(step.rung), situation_, true);
}

Ledger Ladder::after(const Step& step, const Sample& sample) const {
  const Recipe& recipe = step.recipe;
  const Figure figure = figureOf(recipe, sample);
  Ledger ledger = ledger_;
  ledger.runs = figure.run;
  ledger.digits = sample.needed;
  if (!step.aside)
    ledger.begun = sample.finished ? 0 : sample.systems * (1 - sample.left / sample.needed);
  Ledger::Entry& entry = ledger.entries[indexOf(step.rung)];
  // The last digits of systems that another rung has left show nothing of this one.
  const bool remnant = sample.finished &&
                       sample.gained < std::min(Constants::headStart, sample.needed / clearFactor);

  if (recipe.harvest && recipe.method == Method::Gmres) {
    // GCRO deflates in full while it harvests. Without a space it is plain GMRES.
    ++ledger.harvests, ++ledger.wholeHarvests, ++ledger.recentHarvests;
    ledger.enter(recipe.deflates() ? Rung::Space : Rung::Opening, figure, sample.systems);
  } else if (recipe.harvest) {
    ledger.enterHarvest(figure);
    ledger.sketched = ledger.sketched || sketchWillDo(sample);
    if (!recipe.deflates() && !step.aside && !ledger.finished(Rung::Batches))
      ledger.enter(Rung::Batches, figure, 1);
  } else if (step.rung == Rung::Batches && sample.rescuer) {
    ledger.rescuer = *sample.rescuer, ledger.rescuedAt = ledger.runs;
    entry.figure.reset();
  } else if (!remnant && singleIsToBlame(step, sample)) {
    entry.singleFailedAt = ledger.runs;
  } else if (!remnant) {
    ledger.enter(step.rung, figure, sample.systems);
  }
  return ledger;
}

}  // namespace EigBiCG
