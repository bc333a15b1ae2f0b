#pragma once

#include <algorithm>
#include <cstdint>

#include "eigbicg/engine/Strategy.hpp"

namespace EigBiCG {

/// The ladder that a system climbs while its cycles fail. Each rung is slower and sturdier.
enum class Rung { Planned, FullPrecision, Undeflated, Gmres, GivenUp };

/// The strategy of a cycle on this rung, after the opening one.
inline Strategy strategyOn(Rung rung, Strategy strategy, std::int64_t rows) {
  strategy.opening = Method::BiCGStab;
  if (rung >= Rung::FullPrecision) strategy.precision = Precision::Full;
  if (rung >= Rung::Undeflated) {
    strategy.projection = Projection::None;
    strategy.restartDrop = 0;
  }
  if (rung >= Rung::Gmres) {
    // Long cycles are what makes GMRES sturdy, and a small problem can afford them.
    constexpr std::int64_t entries = 1 << 22;
    strategy.opening = Method::GmresDR;
    strategy.window.size =
        static_cast<int>(std::min(rows, std::clamp<std::int64_t>(entries / rows, 60, 300)));
    strategy.window.wanted = strategy.window.size / 4;
    strategy.width = 1;
  }
  return strategy;
}

/// The rung above, given the precision in which the last cycle ran.
inline Rung nextRung(Rung rung, Precision precision) {
  if (rung == Rung::Planned && precision == Precision::Full) return Rung::Undeflated;
  return static_cast<Rung>(static_cast<int>(rung) + 1);
}

}  // namespace EigBiCG
