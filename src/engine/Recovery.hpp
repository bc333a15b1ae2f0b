#pragma once

#include <algorithm>
#include <cstdint>

#include "eigbicg/policy/Strategy.hpp"

namespace EigBiCG {

/// The ladder that a system climbs while its cycles fail. Each rung is slower and sturdier.
enum class Rung { Planned, FullPrecision, Undeflated, BiCG, Gmres, GivenUp };

/// The strategy of a cycle on this rung, after the opening one.
inline Strategy strategyOn(Rung rung, Strategy strategy, std::int64_t rows) {
  strategy.opening = Method::BiCGStab;
  if (rung >= Rung::FullPrecision) strategy.precision = Precision::Full;
  if (rung >= Rung::Undeflated) {
    strategy.projection = Projection::None;
    strategy.restartDrop = 0;
  }
  if (rung >= Rung::BiCG) strategy.handOver = 0;
  if (rung == Rung::BiCG) {
    strategy.opening = Method::BiCG;
    strategy.width = 1;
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

/// The rung above, for a system that has had these iterations and whose last cycle had this
/// strategy.
inline Rung nextRung(Rung rung, const Strategy& last, int iterations) {
  if (rung < Rung::BiCG && last.handOver > 0 && iterations >= last.handOver) return Rung::BiCG;
  if (rung == Rung::Planned && last.precision == Precision::Full) return Rung::Undeflated;
  if (rung == Rung::Undeflated && last.handOver == 0) return Rung::Gmres;
  return static_cast<Rung>(static_cast<int>(rung) + 1);
}

}  // namespace EigBiCG
