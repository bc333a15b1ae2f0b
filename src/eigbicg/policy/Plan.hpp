#pragma once

#include <limits>
#include <string>
#include <vector>

#include "eigbicg/policy/Outlook.hpp"

namespace EigBiCG {

/// An entry of the recovery list: a way, and the budget that it has for one system.
struct Attempt {
  Way way;
  /// The system's iteration at which the way must hand it on.
  int lastIteration = std::numeric_limits<int>::max();
  /// The products that it may take for a digit. Zero sets no limit.
  double products = 0;
  /// On trial, the iterations that it must leave to the best way for each digit yet to gain.
  double reserve = 0;
  /// A residual may rest before it falls, so this share of the products comes before any gain.
  double advance = usualAdvance;

  static constexpr double usualAdvance = 0.7;
  /// The products for a digit once this share of the digits has been gained.
  double budget(double done) const {
    return products * (advance + (2 * usualAdvance - advance) * done);
  }
};

/// How the next systems are solved.
struct Plan {
  /// The recovery list. A system starts with the first entry, and moves down when one fails.
  std::vector<Attempt> attempts;
  /// The systems that it is for.
  int width = 1;
  /// Whether the first way is on trial against the second.
  bool trial = false;
  /// Whether nothing is known of these systems yet, so that the plan may change as they show more.
  bool provisional = false;
  std::string reason{};

  const Way& way() const { return attempts.front().way; }
};

/// Patches gain from their first steps, so their trial gets only half of what they promise ahead.
double advanceOfTrial(const Way& way, const Outlook& outlook);

/// A way for `width` systems, with the recovery list behind it.
Plan planWith(const Way& way, int width, bool trial, const Outlook& outlook);

/// What a way has taken on some systems.
struct Sample {
  Way way;
  int systems = 0;
  int failures = 0;
  /// In all, without the true residuals.
  double products = 0;
  double digits = 0;
  /// Those of the digits that were left to later entries of the list.
  double rescued = 0;
};

/// What a plan has come to. Systems that took no step, or that were stopped from outside or by a
/// NaN, are in no sample.
struct Evidence {
  int systems = 0;
  /// Of the first way, with the recoveries that it needed.
  Sample planned;
  /// Of the last resorts, where they did most of a system's work.
  std::vector<Sample> rescues;
  /// What earlier solutions gained, in all.
  double digitsGuessed = 0;
};

}  // namespace EigBiCG
