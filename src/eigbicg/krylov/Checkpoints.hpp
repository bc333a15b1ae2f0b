#pragma once

#include <limits>

#include "eigbicg/krylov/Recurrence.hpp"

namespace EigBiCG {

/// Keeps a good earlier y of each lane. The residuals of BiCG and BiCGStab can rise without bound
/// after their best, as they do on a singular system that is consistent only to rounding.
template <class S>
class Checkpoints {
 public:
  Checkpoints(Batch<S>& batch, int lanes) : batch_(batch), lanes_(lanes) {
    batch_.zero(Slot::best);
  }

  /// Takes in a step. It returns the lanes whose y runs away while their residual does not fall.
  LaneMask observe(const Recurrence<S>& recurrence, int steps) {
    if (steps < firstStep) return {};
    LaneMask better;
    LaneMask stalled;
    bool due = false;
    for (int lane = 0; lane < lanes_; ++lane) {
      if (!recurrence.running()[lane]) continue;
      better[lane] = recurrence.norm(lane) < norms_[lane];
      stalled[lane] = steps - stepOf_[lane] >= watchInterval;
      due = due || recurrence.norm(lane) < worthKeeping * norms_[lane];
    }
    if (due) {
      copyLanes(Slot::y, Slot::best, better);
      for (int lane = 0; lane < lanes_; ++lane) {
        if (better[lane]) norms_[lane] = recurrence.norm(lane), stepOf_[lane] = steps;
      }
      return {};
    }
    return stalled.any() && steps % watchInterval == 0 ? stalled & runaways() : LaneMask();
  }

  /// The residual of a lane's checkpoint, which is infinite before the first.
  double norm(int lane) const { return norms_[lane]; }
  /// The lanes whose y has outgrown its checkpoint as only a null vector lets it.
  LaneMask runaways() {
    const Lanes<Dots<S>> dots =
        batch_.dots(Slot::y, Slot::best, {Slot::best, Against::xx | Against::yy});
    LaneMask found;
    for (int lane = 0; lane < lanes_; ++lane)
      found[lane] = dots[lane].yy > 0 && dots[lane].xx * batch_.epsilon() > dots[lane].yy;
    return found;
  }
  void restore(int lane) { copyLanes(Slot::best, Slot::y, LaneMask().set(lane)); }

 private:
  /// Shorter runs lose little if they fail.
  static constexpr int firstStep = 8;
  static constexpr int watchInterval = 16;
  static constexpr double worthKeeping = 0.25;

  void copyLanes(Slot from, Slot to, LaneMask lanes) {
    Lanes<S> taken{};
    for (int lane = 0; lane < lanes_; ++lane) taken[lane] = lanes[lane] ? 1 : 0;
    batch_.axpby(taken, from, mapLanes(taken, [](S share) { return S(1) - share; }), to);
  }

  Batch<S>& batch_;
  int lanes_;
  Lanes<double> norms_ = inEveryLane(std::numeric_limits<double>::infinity());
  Lanes<int> stepOf_{};
};

}  // namespace EigBiCG
