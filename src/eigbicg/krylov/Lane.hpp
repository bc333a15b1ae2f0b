#pragma once

#include <algorithm>
#include <cstdint>

namespace EigBiCG {

/// The history of one lane's residual in a cycle, and the signs in it that the cycle should end.
class Lane {
 public:
  explicit Lane(double norm) : norm_(norm), best_(norm), halved_(norm) {}

  void observe(double norm) {
    norm_ = norm;
    ++steps_;
    if (norm < newBest * best_) best_ = norm, bestStep_ = steps_;
    if (norm < steepRise * best_) lastLowStep_ = steps_;
    if (norm < 0.5 * halved_) halved_ = norm, halvedStep_ = steps_;
  }
  double best() const { return best_; }

  /// A deflated run slows down when what the correction left of the small eigenvectors has come to
  /// dominate the residual. That is just when another correction helps most.
  bool slowed() const {
    constexpr double worthARestart = 0.05;
    constexpr double slowHalving = 0.6;
    return norm_ < worthARestart && norm_ < 2 * best_ &&
           steps_ - halvedStep_ > 2 + slowHalving * halvedStep_;
  }
  /// Late in a run, a long pause or a steep rise is a floor, which a new cycle may get below.
  bool atFloor(bool single) const {
    constexpr double nearGoal = 100;
    constexpr double longPause = 1.3;
    constexpr double lateForARise = 1e-4;
    const double underWay = single ? 0.02 : 1e-3;
    const double lateForAPause = std::min(nearGoal * goal, underWay);
    return (best_ < lateForAPause && steps_ > longPause * bestStep_ + fewSteps) ||
           (best_ < lateForARise && steps_ > lastLowStep_ + fewSteps);
  }
  /// Plateaus grow with the time already spent, and end within a few times the order.
  bool stalled(bool single, std::int64_t rows) const {
    const double longestPlateau = single ? 300 : 1000;
    const double pastTheOrder = 4 * static_cast<double>(rows) + 2 * fewSteps;
    return steps_ > 2 * bestStep_ + std::min(longestPlateau, pastTheOrder);
  }
  /// Whether rounding has swamped all that the cycle could still gain.
  bool diverged(double epsilon) const { return norm_ * epsilon > 0.1; }

  double goal = 0;
  /// Whether the lane has gone back to its checkpoint.
  bool restored = false;

 private:
  /// A short recurrence's norm is erratic, so a gain must be clear, and a rise steep and lasting.
  static constexpr double newBest = 0.99;
  static constexpr double steepRise = 1e3;
  static constexpr double fewSteps = 10;

  double steps_ = 0;
  double norm_;
  double best_;
  double bestStep_ = 0;
  /// The norm at the last halving, and its step.
  double halved_;
  double halvedStep_ = 0;
  /// The last step at which the norm was within sight of its best.
  double lastLowStep_ = 0;
};

}  // namespace EigBiCG
