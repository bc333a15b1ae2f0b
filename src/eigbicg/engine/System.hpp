#pragma once

#include <optional>

#include "eigbicg/engine/Recovery.hpp"
#include "eigbicg/engine/StopTest.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// One system on its way to an answer. Its x stays finite, and never ends worse than it began.
template <class S>
class System {
 public:
  /// `x` holds the guess, and is improved in place.
  System(Backend<S>& backend, const StopTest& test, int column, Block x, const Measure& guess);

  /// Goes on under another plan, in a column that holds its present iterate.
  void resume(int column, Block x);

  int column() const { return column_; }
  bool open() const { return open_; }
  const Block& x() const { return x_; }
  const Measure& measure() const { return measure_; }
  const StopTest& test() const { return test_; }
  /// As StopTest::worstResidual.
  double residual() const { return test_.worstResidual(measure_); }
  double scale() const { return test_.scale(measure_.solution); }
  /// The residual that an x of this norm must reach.
  double target(double solutionNorm) const { return test_.tolerance * test_.scale(solutionNorm); }
  bool meetsTolerance() const { return test_.passes(measure_); }
  /// If its residual fell by `gain` in so many more products.
  Standing standing(double gain = 1, double moreProducts = 0) const;
  bool nearRounding() const;

  /// Takes a better iterate. If it is `doubtful`, the present one is kept to go back to.
  void accept(const Block& x, const Measure& measure, bool doubtful);
  /// Each sets the present iterate aside, for the case that nothing better follows. The first is
  /// false if there has been no doubtful iterate.
  bool goBackToTrusted();
  void goBackToZero(const Measure& ofZero);
  /// Likewise before a worse iterate is accepted. False if that has been done too often.
  bool takeDetour();

  /// The stop test.
  void closeIfDone();
  void close(StopReason reason);
  /// Takes a measure from the caller's own vectors as the last word.
  void confirm(Measure last);

  SystemReport report;
  Recovery recovery;
  /// What residual() is: by the recurrence in a cycle, and true outside one.
  double estimate;
  double cycleProducts = 0;
  /// Where it stood when the plan took it up, and the digits that it lacked after its guess.
  Standing outset;
  double neededDigits = 0;
  /// Under this plan: the digits that were left at its first recovery, and the products since it
  /// left the plan's own recipe.
  double rescuedDigits = 0;
  double rescueProducts = 0;

 private:
  struct Iterate {
    Block x;
    Measure measure;
  };

  /// The reason to give if a weighted residual is all that fails, and otherwise `reason`.
  StopReason blameWeights(StopReason reason) const;
  /// Takes up the iterate that was set aside, if the present one has not beaten it.
  void keepBetter();
  void setAside(double margin);

  Backend<S>& backend_;
  StopTest test_;
  int column_;
  Block x_;
  Measure measure_;
  Measure guess_;
  bool open_ = true;
  int detours_ = 0;
  std::optional<Iterate> trusted_;
  std::optional<Iterate> aside_;
  /// A cycle on a weighted residual can raise |b - A x| above that of the guess. This is the last
  /// iterate before that.
  std::optional<Iterate> withinGuess_;
  /// A later iterate stands if its residual is within this factor of the one set aside.
  double margin_ = 1;
};

}  // namespace EigBiCG
