#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "eigbicg/krylov/Recipe.hpp"
#include "eigbicg/policy/Constants.hpp"
#include "eigbicg/report/Rung.hpp"

namespace EigBiCG {

/// What a rung has taken for a system.
struct Figure {
  double products = 0;
  double digits = 0;
  /// If not, the run was left before its end, and the rung may well be slower than this.
  bool finished = false;
  Precision precision = Precision::Full;
  /// The number of the run that it comes from.
  int run = 0;

  /// Products for a digit: with the head start, and as the best guess for a whole system.
  double lenientPace() const { return products / std::max(digits, Constants::headStart); }
  double pace() const { return finished ? lenientPace() : products / std::max(digits, 1.0); }
};

/// What the solver has measured and counted. It decides nothing, and outlives the operator.
struct Ledger {
  struct Entry {
    std::optional<Figure> figure;
    /// The rung's pace when the other figures were last known to hold.
    double benchmark = 0;
    /// The run in which single precision last failed on this rung, or 0.
    int singleFailedAt = 0;
  };
  std::array<Entry, allRungs.size()> entries;
  int runs = 0;
  bool spaceGiven = false;
  /// The digits that the latest systems had to gain after their guesses, or 0.
  double digits = 0;
  /// How much is done of the systems that a run has left unfinished, in whole systems.
  double begun = 0;

  /// All harvests, those that have run to their end, and those since the figures were last erased.
  int harvests = 0;
  int wholeHarvests = 0;
  int recentHarvests = 0;
  /// Whether one was only a *sketch*: its first steps, from which inverse iteration goes on.
  bool sketched = false;
  double paceBeforeHarvest = 0;
  /// The method of the recovery list that last had to finish the plain batches' systems, and in
  /// which run, or 0.
  Method rescuer = Method::BiCGStab;
  int rescuedAt = 0;

  /// The systems that are done, those of earlier calls, and those solved by way of others.
  std::int64_t solved = 0;
  std::int64_t solvedBeforeCall = 0;
  std::int64_t spared = 0;

  const std::optional<Figure>& of(Rung rung) const { return entries[indexOf(rung)].figure; }
  bool finished(Rung rung) const { return of(rung) && of(rung)->finished; }
  bool onlySketched() const { return sketched && wholeHarvests == 0; }
  /// Whether what was learned in this run is so old that it should be tried again.
  bool outdated(int run) const {
    return runs >= Constants::clearFactor * Constants::clearFactor * run;
  }
  /// If the rung's pace has doubled or halved, the problem is another, and the rest is erased.
  void enter(Rung rung, Figure figure, int systems);
  /// Counts a harvest that has taken this much. From time to time the space is then measured anew.
  void enterHarvest(const Figure& figure);
  /// A signature has shown whether the operator of a call with so many columns is a new one.
  void sawOperator(bool changed, int columns);

  /// Those at hand, and what a hint promises or else as many as earlier calls have brought.
  double systemsAhead(int atHand, int expected) const;
  bool changing() const { return lastLifetime_ > 0; }
  /// The systems that one operator serves.
  double lifetime() const {
    return static_cast<double>(std::max(lastLifetime_, solved - changedAt_));
  }

 private:
  /// What `solved` was at the last change, and the systems known to have had the operator since.
  std::int64_t changedAt_ = 0;
  std::int64_t confirmed_ = 0;
  std::int64_t lastLifetime_ = 0;
};

}  // namespace EigBiCG
