#include "eigbicg/policy/Strategy.hpp"

#include <sstream>

namespace EigBiCG {
namespace {

const char* nameOf(Projection projection) {
  if (projection == Projection::Oblique) return "oblique";
  if (projection == Projection::MinimumResidual) return "least-squares";
  return projection == Projection::Filtered ? "filtered oblique" : "Galerkin";
}

}  // namespace

std::string describe(const Strategy& strategy) {
  std::ostringstream text;
  const char* symmetry = strategy.symmetric ? ", by symmetry with one product a step" : "";
  if (strategy.phase == Phase::Harvest) {
    text << (strategy.opening == Method::GmresDR ? "harvest by GMRES-DR" : "harvest")
         << " with k = " << strategy.window.wanted << ", m = " << strategy.window.size << symmetry;
    return text.str();
  }
  if (strategy.opening == Method::Gcro)
    return "minimal residual, with the space improved by every solve";
  if (strategy.flexible) {
    text << "flexible GMRES with m = " << strategy.window.size;
  } else if (strategy.opening == Method::GmresDR) {
    text << "GMRES-DR with m = " << strategy.window.size;
  } else if (strategy.projection == Projection::None) {
    text << "no deflation";
  } else if (strategy.everyStep) {
    text << nameOf(strategy.projection) << " projection at every step";
  } else {
    text << nameOf(strategy.projection) << " correction after each drop of "
         << strategy.restartDrop;
  }
  text << (strategy.precision == Precision::Single ? " in single precision" : " in full precision")
       << symmetry;
  return text.str();
}

}  // namespace EigBiCG
