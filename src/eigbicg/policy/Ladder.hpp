#pragma once

#include <optional>

#include "eigbicg/policy/Rungs.hpp"

namespace EigBiCG {

/// What the next systems are to run on.
struct Step {
  Rung rung = Rung::Opening;
  Recipe recipe;
  /// Null if the caller has fixed the recipe. The ladder then leaves the run alone.
  const char* reason = nullptr;
  /// Whether it is to run on a system of its own, so that it takes no column's iterations.
  bool aside = false;
};

/// What a run has taken so far, as the mean of its systems.
struct Sample {
  int systems = 0;
  bool finished = false;
  double products = 0;
  /// Those of them that the recovery list has made.
  double rescueProducts = 0;
  /// The digits that a system has gained in this run, has yet to gain, and had to gain in all.
  double gained = 0;
  double left = 0;
  double needed = 0;
  /// Those that it had gained when half of the products were made.
  double gainedByHalf = 0;
  /// The products and digits of the open system that is furthest behind. It holds up the batch.
  Figure slowest{};
  /// The most iterations that a system had made before this run, and has made now.
  int iterationsBefore = 0;
  int iterations = 0;
  /// The shares of the systems that have left the first recipe, have left the rung for the
  /// recovery list, and have ended unsolved.
  double stalled = 0;
  double rescued = 0;
  double unsolved = 0;
  /// The unbatched method of that list which has finished most of them, if any.
  std::optional<Method> rescuer{};
};

/// Climbs to a rung when the work ahead covers its set-up, and otherwise runs the cheapest rung
/// that has been measured. docs/policy.md explains it. It changes nothing, and lives no longer than
/// what it is given.
class Ladder {
 public:
  Ladder(const Options& options, const Situation& situation, const Ledger& ledger)
      : options_(options),
        situation_(situation),
        ledger_(ledger),
        rungs_(options, situation, ledger) {}

  const Rungs& rungs() const { return rungs_; }
  Step next() const;
  /// The same with no climb or trial, and for a caller who has chosen the phase.
  Step cheapest() const { return stepOn(best(), situation_.columnsAtHand, nullptr); }
  Step forPhase(Phase phase) const;
  /// Whether a run should end, so that its systems go on with the next step.
  bool leaves(const Step& step, const Sample& soFar) const;
  /// The ledger once a run has finished or has been left.
  Ledger after(const Step& step, const Sample& sample) const;

  /// The highest rung that may yet run, as far as the figures show.
  Rung reach() const;
  /// The most vectors that the space may keep. While the operator changes, few are worth renewing.
  int room() const;
  /// What a system costs on the cheapest rung, in products of one column.
  double systemProducts() const { return cost(best()) / plainProduct(situation_.setUp); }

 private:
  Step stepOn(Rung rung, int systems, const char* reason) const {
    return {rung, rungs_.recipe(rung, systems), reason};
  }
  Step trialOf(Rung rung, const char* reason) const;
  std::optional<Step> climb() const;
  std::optional<Step> retrial() const;
  bool covers(double price) const;
  bool worthTrying(Rung rung, double trialPrice) const;
  bool harvestOrdered() const;
  bool harvestDue() const;
  /// Whether several columns wait, of which a slow one would end unsolved. No price is then too
  /// high.
  bool iterationsAtRisk() const;
  double harvestPrice(double products) const;
  bool mayHarvest() const;
  bool solvesAreShort() const;

  bool sketchWillDo(const Sample& soFar) const;
  bool loses(const Step& step, const Sample& soFar) const;
  bool outOfIterations(const Recipe& recipe, const Sample& soFar, Rung rival) const;
  bool singleIsToBlame(const Step& step, const Sample& sample) const;
  bool provedInFull(Rung rung) const {
    return ledger_.finished(rung) && ledger_.of(rung)->precision == Precision::Full;
  }
  Figure figureOf(const Recipe& recipe, const Sample& sample) const;

  /// The cheapest open rung whose figure can be relied on, or else the lowest that is open.
  Rung best() const;
  std::optional<Rung> cheapestBeside(std::optional<Rung> excluded) const;
  double pace(Rung rung) const;
  /// Of one system, for the width about to run and with the rung's upkeep.
  double cost(Rung rung, double pace) const;
  double cost(Rung rung) const { return cost(rung, pace(rung)); }
  double upkeep(Rung rung, const Recipe& recipe) const;
  double plainProduct(bool onCopies) const;

  const Options& options_;
  const Situation& situation_;
  const Ledger& ledger_;
  Rungs rungs_;
};

}  // namespace EigBiCG
