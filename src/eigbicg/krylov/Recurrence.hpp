#pragma once

#include "eigbicg/harvest/RitzVectors.hpp"
#include "eigbicg/operators/Batch.hpp"

namespace EigBiCG {

enum class LaneState { Running, Halted, Breakdown, NotFinite, Indefinite, Singular };

/// A Krylov method that solves K y = r from y = 0, for one or more residuals, a step at a time.
/// Its owner decides when a lane has gone far enough. A step never throws on a numerical fault.
template <class S>
class Recurrence {
 public:
  virtual ~Recurrence() = default;

  /// Advances every running lane by one iteration.
  virtual void step() = 0;
  /// Writes the current y of each lane into a column.
  virtual void correction(const Block& y) = 0;
  /// Whether correction() gives R y instead, with the right preconditioner already applied.
  virtual bool preconditionsCorrection() const { return false; }
  /// The harvest so far, if this method makes one.
  virtual RitzVectors ritzVectors() { return {}; }
  /// For a method that improves the space itself. No correction can be had afterwards.
  virtual void improveSpace() {}

  LaneMask running() const { return running_; }
  LaneState state(int lane) const { return states_[lane]; }
  /// The norm of the residual by the recurrence.
  double norm(int lane) const { return norms_[lane]; }
  int products(int lane) const { return products_[lane]; }
  /// The norm at which the owner will halt a lane. A method may use it to end a step early.
  void setGoal(int lane, double goal) { goals_[lane] = goal; }
  void halt(int lane, LaneState state = LaneState::Halted) {
    running_.reset(lane);
    states_[lane] = state;
  }

 protected:
  explicit Recurrence(int lanes) : lanes_(lanes), running_(firstLanes(lanes)) {}

  int lanes() const { return lanes_; }
  double goal(int lane) const { return goals_[lane]; }
  /// Records the norm, and halts a lane in which it is not a number.
  void setNorm(int lane, double norm) {
    if (isFinite(norm)) {
      norms_[lane] = norm;
    } else {
      halt(lane, LaneState::NotFinite);
    }
  }
  void countProduct() {
    for (int lane = 0; lane < lanes_; ++lane) products_[lane] += running_[lane] ? 1 : 0;
  }

 private:
  int lanes_;
  LaneMask running_;
  Lanes<LaneState> states_{};
  Lanes<double> norms_{};
  Lanes<double> goals_{};
  Lanes<int> products_{};
};

/// Whether the step r - alpha v is so long that rounding would swamp the residual. This judges a
/// vanishing denominator of alpha relative to the norms.
template <class S>
bool stepSwampsResidual(S alpha, double normV, double normR, double epsilon) {
  return !(std::abs(alpha) * normV * (16 * epsilon) <= normR);
}

}  // namespace EigBiCG
