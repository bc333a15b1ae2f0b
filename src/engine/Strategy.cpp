#include "eigbicg/engine/Strategy.hpp"

#include <sstream>

namespace EigBiCG {

std::string describe(const Strategy& strategy) {
  std::ostringstream text;
  const char* projection = strategy.projection == Projection::Oblique    ? "oblique"
                           : strategy.projection == Projection::Filtered ? "filtered oblique"
                                                                         : "Galerkin";
  if (strategy.phase == Phase::Harvest) {
    text << (strategy.opening == Method::GmresDR ? "harvest by GMRES-DR" : "harvest")
         << " with k = " << strategy.window.wanted << ", m = " << strategy.window.size;
    return text.str();
  }
  if (strategy.projection == Projection::None) {
    text << "no deflation";
  } else if (strategy.everyStep) {
    text << projection << " projection at every step";
  } else {
    text << projection << " correction after each drop of " << strategy.restartDrop;
  }
  text << (strategy.precision == Precision::Single ? " in single precision" : " in full precision");
  return text.str();
}

}  // namespace EigBiCG
