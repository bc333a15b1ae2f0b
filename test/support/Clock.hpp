// The clock that the solver sees in the tests. It stands still unless a test moves it.
#pragma once

#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG::Test {

struct Clock {
  static void install() {
    costClock = [] { return now += tick; };
  }

  static inline double now = 0;
  /// What each reading adds.
  static inline double tick = 0;
};

}  // namespace EigBiCG::Test
