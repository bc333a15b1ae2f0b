#pragma once

#include <optional>

#include "eigbicg/engine/Recovery.hpp"
#include "eigbicg/engine/Residuals.hpp"

namespace EigBiCG {

/// When a system counts as solved: |b - A x| <= tolerance * scale.
struct StopTest {
  double tolerance = 0;
  int maximumIterations = 0;
  /// If positive, this times |x| is added to each scale.
  double operatorNorm = 0;
  /// Go on past the tolerance until the system is stopped from outside.
  bool heldOpen = false;
};

/// One system on its way to an answer. Its x stays finite, and never ends worse than it began.
template <class S>
class System {
 public:
  /// `x` holds the guess, and is improved in place.
  System(Backend<S>& backend, const StopTest& test, int column, Block x, double scale,
         const Measure& guess);

  int column() const { return column_; }
  bool open() const { return open_; }
  const Block& x() const { return x_; }
  const Measure& measure() const { return measure_; }
  double scale() const { return scale(measure_.solution); }
  /// The residual that an x of this norm must reach.
  double target(double solutionNorm) const { return test_.tolerance * scale(solutionNorm); }
  bool meetsTolerance() const;
  /// If its residual fell by `gain` in so many more products.
  Standing standing(double gain = 1, double moreProducts = 0) const;
  bool nearRounding() const;

  /// Takes a better iterate. If it is `doubtful`, the present one is kept to go back to.
  void accept(const Block& x, const Measure& measure, bool doubtful);
  /// Each sets the present iterate aside, for the case that nothing better follows. The first is
  /// false if there has been no doubtful iterate.
  bool goBackToTrusted();
  void goBackToZero(const Measure& ofZero);

  /// The stop test.
  void closeIfDone();
  void close(StopReason reason);
  /// Takes a measure from the caller's own vectors as the last word.
  void confirm(const Measure& last);

  SystemReport report;
  Recovery recovery;
  /// The norm of the residual: by the recurrence in a cycle, and true outside one.
  double estimate;
  double cycleProducts = 0;
  /// Those that were left to gain at its first recovery.
  double rescuedDigits = 0;
  /// Where it stood when the plan took it up.
  Standing outset;

 private:
  struct Iterate {
    Block x;
    Measure measure;
  };

  double scale(double solutionNorm) const;
  /// Takes up the iterate that was set aside, if the present one has not beaten it.
  void keepBetter();
  void setAside(double margin);

  Backend<S>& backend_;
  StopTest test_;
  int column_;
  Block x_;
  double scale_;
  Measure measure_;
  double initialResidual_;
  bool open_ = true;
  std::optional<Iterate> trusted_;
  std::optional<Iterate> aside_;
  /// A later iterate stands if its residual is within this factor of the one set aside.
  double margin_ = 1;
};

}  // namespace EigBiCG
