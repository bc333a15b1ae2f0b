#include "eigbicg/policy/Ladder.hpp"

#include "eigbicg/policy/Costs.hpp"

namespace EigBiCG {

using Constants::clearFactor;

Step Ladder::next() const {
  if (harvestOrdered()) return {Rung::Space, rungs_.harvest(false), "the parameters ask for it"};
  if (rungs_.open(Rung::Space) && !ledger_.of(Rung::Space))
    return trialOf(Rung::Space, ledger_.harvests == 0 ? "a space was given" : "it is on trial");
  if (const std::optional<Step> step = climb()) return *step;
  if (const std::optional<Step> step = retrial()) return *step;
  return trialOf(best(),
                 ledger_.finished(best()) ? "it has proved cheapest" : "nothing has done better");
}

Step Ladder::forPhase(Phase phase) const {
  if (phase == Phase::Harvest) return {Rung::Space, rungs_.harvest(true)};
  if (situation_.flexible) return stepOn(Rung::Opening, 1, nullptr);
  Step step{rungs_.hasSpace() ? Rung::Space : Rung::Batches,
            rungs_.onWholeVectors(situation_.columnsAtHand)};
  step.recipe.width = situation_.columnsAtHand;
  return step;
}

// One system shows what a rung is worth, or what single precision must beat on a long solve.
Step Ladder::trialOf(Rung rung, const char* reason) const {
  const Step step = stepOn(rung, situation_.columnsAtHand, reason);
  const std::optional<Rung> rival = cheapestBeside(rung);
  const bool contested = options_.deflation == Deflation::Auto &&
                         (step.recipe.deflates() || (rival && rival != Rung::Opening));
  const bool doubtful = step.recipe.precision == Precision::Single &&
                        options_.innerPrecision == InnerPrecision::Auto && ledger_.of(rung) &&
                        !step.recipe.shortCycles;
  return !ledger_.finished(rung) && (contested || doubtful) ? stepOn(rung, 1, reason) : step;
}

std::optional<Step> Ladder::climb() const {
  constexpr const char* covered = "the work ahead covers its set-up";
  for (const Rung rung : {Rung::Batches, Rung::Known}) {
    // A rung that has lost against the start of a slow run may have come to look far cheaper.
    const bool due = !ledger_.of(rung) ||
                     (ledger_.of(rung)->digits >= 1 && clearFactor * cost(rung) < cost(best()));
    if (rung > best() && due && worthTrying(rung, 0)) return trialOf(rung, covered);
  }
  if (!harvestDue()) return std::nullopt;
  const bool aside =
      iterationsAtRisk() && ledger_.recentHarvests == 0 && !rungs_.sizes().minimizes();
  return Step{Rung::Space, rungs_.harvest(false), aside ? "iterations are short" : covered, aside};
}

bool Ladder::iterationsAtRisk() const {
  return situation_.columnsAtHand > 1 && rungs_.shortOfIterations(best());
}

// Of a rung that was passed over or left, or whose figure is old and not far behind.
std::optional<Step> Ladder::retrial() const {
  if (!ledger_.finished(best())) return std::nullopt;
  for (const Rung rung : allRungs) {
    // GMRES cannot beat a rung that has beaten plain solves, unless that rung needs upkeep.
    const bool beaten = rung == Rung::Opening && best() > Rung::Batches && !ledger_.changing();
    if (rung == best() || beaten || !rungs_.open(rung)) continue;
    const std::optional<Figure>& figure = ledger_.of(rung);
    // A trial that has gained no digit shows only that its rung is slower than its figure.
    if (figure && figure->digits < 1 && rung > Rung::Batches) continue;
    if (figure && (iterationsAtRisk() || rungs_.shortOfIterations(rung))) {
      if (figure->finished || !iterationsAtRisk() || rung < best() || pace(rung) >= pace(best()))
        continue;
      return Step{rung, rungs_.recipe(rung, 1), "iterations are short", true};
    }
    const bool old = figure && ledger_.outdated(figure->run);
    if (figure && cost(rung) >= (old ? clearFactor : 1) * cost(best())) continue;
    const Step step = trialOf(rung, "it is on trial");
    // At worst the trial's systems cost as much again, and more for running in a narrower batch.
    const double narrowing =
        costOf(step.recipe, 1, situation_, true) /
        costOf(rungs_.recipe(rung, situation_.columnsAtHand), 1, situation_, true);
    if (worthTrying(rung, step.recipe.width * narrowing * cost(best()))) return step;
  }
  return std::nullopt;
}

bool Ladder::covers(double price) const {
  const double ahead = ledger_.systemsAhead(situation_.columnsAtHand, options_.expectedSystems);
  return ahead * cost(best()) > Constants::payback * price;
}

bool Ladder::worthTrying(Rung rung, double trialPrice) const {
  if (!rungs_.open(rung) || (rung == Rung::Known && solvesAreShort())) return false;
  const bool ready = rung == Rung::Batches ? situation_.setUp
                     : rung == Rung::Known
                         ? situation_.patches[indexOf(Cut::Known)].made.has_value()
                         : true;
  const double setUp = ready ? 0 : Constants::setUp[indexOf(rung)] * plainProduct(situation_.setUp);
  return covers(setUp + trialPrice) && upkeep(rung, rungs_.recipe(rung, 1)) < cost(best());
}

bool Ladder::solvesAreShort() const {
  return !ledger_.of(best()) || ledger_.of(best())->lenientPace() < Constants::briskPace;
}

bool Ladder::mayHarvest() const {
  return rungs_.sizes().space > 0 && rungs_.sizes().fits(Rung::Space) && situation_.linear &&
         !situation_.scaled && options_.harvestSolves != 0;
}

bool Ladder::harvestOrdered() const {
  const int unlessGiven =
      ledger_.spaceGiven && ledger_.harvests == 0 ? 0 : rungs_.sizes().orderedHarvests;
  return mayHarvest() && ledger_.harvests < orElse(options_.harvestSolves, unlessGiven);
}

bool Ladder::harvestDue() const {
  if (!mayHarvest() || options_.expectedSystems == 1) return false;
  // GCRO costs next to nothing beside a costly operator, and harvests in every solve.
  if (rungs_.sizes().minimizes()) return !rungs_.hasSpace() && ledger_.begun == 0;
  if ((solvesAreShort() && !situation_.costly) ||
      (options_.harvestSolves != automatic && ledger_.recentHarvests == ledger_.harvests))
    return false;
  const Recipe use = rungs_.recipe(Rung::Space, 1);
  if (upkeep(Rung::Space, use) >= cost(best())) return false;
  const double price =
      harvestPrice(std::max(rungs_.plainProducts(), pace(best()) * rungs_.digits()));
  if (ledger_.recentHarvests > 0) {
    // Pieces need only a few rough vectors. Whole ones get as many harvests again if the share that
    // the last have saved would repay those.
    if (use.cut() || !ledger_.finished(Rung::Space)) return false;
    const double saved = 1 - pace(Rung::Space) / ledger_.paceBeforeHarvest;
    return saved > 0 && covers(ledger_.recentHarvests * price / clearFactor / saved);
  }
  // A space that was given is judged first.
  if (ledger_.spaceGiven && ledger_.harvests == 0 &&
      (best() == Rung::Space || !ledger_.of(Rung::Space)))
    return false;
  return iterationsAtRisk() ||
         covers(Constants::setUp[indexOf(Rung::Space)] * plainProduct(true) + price);
}

// Its solve is not all set-up, since it finishes a system.
double Ladder::harvestPrice(double products) const {
  return costOf(rungs_.harvest(false), products, situation_, true) * clearFactor /
         Constants::payback;
}

Rung Ladder::reach() const {
  const bool settled =
      ledger_.finished(best()) && solvesAreShort() && !harvestOrdered() && !situation_.costly;
  if (settled) return best();
  if (mayHarvest()) return Rung::Space;
  return rungs_.sizes().fits(Rung::Known) ? Rung::Known : Rung::Batches;
}

int Ladder::room() const {
  const int room = rungs_.sizes().space;
  if (!ledger_.changing() || rungs_.plainProducts() == 0 || options_.spaceSize != automatic)
    return room;
  // Each further vector gains less, so their number grows more slowly than the systems they serve.
  const double worth =
      rungs_.plainProducts() * std::sqrt(ledger_.lifetime()) / (Constants::payback * clearFactor);
  return static_cast<int>(std::min<double>(std::ceil(worth), room));
}

Rung Ladder::best() const {
  if (const std::optional<Rung> cheapest = cheapestBeside(std::nullopt)) return *cheapest;
  return *std::find_if(allRungs.begin(), allRungs.end(),
                       [&](Rung rung) { return rungs_.open(rung); });
}

// The plain rung is what the others fall back on, so even the start of a run counts for it.
std::optional<Rung> Ladder::cheapestBeside(std::optional<Rung> excluded) const {
  const Rung plain = rungs_.open(Rung::Batches) ? Rung::Batches : Rung::Opening;
  // No saving is worth an unsolved system.
  const auto rank = [&](Rung rung) {
    return std::pair(rungs_.shortOfIterations(rung) ? pace(rung) : 0, cost(rung));
  };
  std::optional<Rung> found;
  for (const Rung rung : allRungs) {
    const bool counts = ledger_.finished(rung) || (rung == plain && ledger_.of(rung));
    if (counts && rung != excluded && rungs_.open(rung) && (!found || rank(rung) < rank(*found)))
      found = rung;
  }
  return found;
}

double Ladder::pace(Rung rung) const {
  return ledger_.of(rung) ? ledger_.of(rung)->pace() : 1 / std::max(situation_.firstDigits, 1.0);
}

double Ladder::cost(Rung rung, double pace) const {
  const Recipe recipe = rungs_.recipe(rung, situation_.columnsAtHand);
  // The opening makes no copies, so it can count on them only while the operator stays.
  const bool onCopies = rung != Rung::Opening || (situation_.setUp && !ledger_.changing());
  return costOf(recipe, pace * rungs_.digits(), situation_, onCopies) + upkeep(rung, recipe);
}

// A new operator needs new copies, and then a new coarse solve or new images of the space.
double Ladder::upkeep(Rung rung, const Recipe& recipe) const {
  if (!ledger_.changing() || rung == Rung::Opening) return 0;
  double renewal = 0;
  if (recipe.batches() && situation_.profile.copyable)
    renewal += Constants::setUp[indexOf(Rung::Batches)] * plainProduct(false);
  if (recipe.cut()) renewal += Constants::setUp[indexOf(rung)] / clearFactor * plainProduct(true);
  if (recipe.projects())
    renewal += std::min(situation_.spaceDimension, room()) * plainProduct(true);
  return renewal / ledger_.lifetime();
}

double Ladder::plainProduct(bool onCopies) const {
  return costOf(Recipe(), 1, situation_, onCopies);
}

}  // namespace EigBiCG
