#include "eigbicg/policy/Advice.hpp"

#include <algorithm>

namespace EigBiCG {
namespace {

/// A size costs much if the solves take this many times as long with it.
constexpr double much = 1.3;

/// The time of all the systems, with a space that some harvests have filled.
double totalCost(const Forecast& forecast, const Options& options) {
  constexpr int usualHarvests = 3;
  Forecast other{options, forecast.situation, forecast.ledger, forecast.drift, forecast.current};
  other.situation.columnsAtHand = other.situation.columnsInCall;
  const Strategy harvest = other.harvest();
  const int dimension = std::max(forecast.situation.spaceDimension, 1);
  const int grown = std::clamp(usualHarvests * harvest.window.wanted, 1, std::max(other.room(), 1));
  const double baseline = forecast.ledger.baseline();
  const double systems =
      static_cast<double>(forecast.ledger.solved()) + forecast.remainingSystems();
  if (!rowOf(forecast.current).usesSpace) return systems * other.cost(forecast.current);
  return forecast.ledger.harvests() * CostModel(options, other.situation)
                                          .harvest(harvest, baseline / stabilizedShare, grown) +
         systems *
             other.cost(forecast.current, grown, shareAfterGrowth(baseline, dimension, grown));
}

}  // namespace

std::string adviceOn(const Forecast& forecast) {
  std::string advice;
  if (forecast.ledger.baseline() == 0 || forecast.situation.flexible) return advice;
  for (const auto& [name, size] : {std::pair("Block Size", &Options::blockSize),
                                   {"Num Blocks", &Options::windowSize},
                                   {"Num Recycled Blocks", &Options::spaceSize}}) {
    if (forecast.options.*size == automatic) continue;
    Options unset = forecast.options;
    unset.*size = automatic;
    if (totalCost(forecast, forecast.options) <= much * totalCost(forecast, unset)) continue;
    advice += std::string("; ") + name + " = " + std::to_string(forecast.options.*size) +
              " is obeyed, but probably costs much: try leaving it unset";
  }
  return advice;
}

}  // namespace EigBiCG
