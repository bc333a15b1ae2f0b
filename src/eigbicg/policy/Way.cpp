#include "eigbicg/policy/Way.hpp"

#include <sstream>

namespace EigBiCG {
namespace {

const char* nameOf(Projection projection) {
  if (projection == Projection::Oblique) return "oblique";
  return projection == Projection::Filtered ? "filtered oblique" : "Galerkin";
}

}  // namespace

Phase Way::phase() const {
  // GCRO deflates in full while it harvests.
  if (harvest && !(method == Method::Gmres && usesSpace())) return Phase::Harvest;
  return deflates() ? Phase::Deflated : Phase::Plain;
}

std::string describe(const Way& way) {
  if (way.method == Method::Gmres) {
    if (way.harvest) return "minimal residual, with the space improved by the solve";
    if (way.usesSpace()) return "minimal residual over the space";
    return (way.flexible ? "flexible GMRES with m = " : "GMRES with m = ") +
           std::to_string(way.window.size);
  }
  std::ostringstream text;
  if (way.harvest) {
    text << (way.method == Method::GmresDR ? "harvest by GMRES-DR" : "harvest")
         << " with k = " << way.window.wanted << ", m = " << way.window.size;
  } else if (way.method == Method::GmresDR) {
    text << "GMRES-DR with m = " << way.window.size;
  } else if (way.method == Method::BiCG) {
    text << (way.usesSpace() ? "BiCG after a correction from the space" : "BiCG");
  } else {
    if (way.use == SpaceUse::None) text << "no deflation";
    if (way.use == SpaceUse::Ones) text << "patches with a vector of ones";
    if (way.use == SpaceUse::Pieces) text << "patches with the space's vectors";
    if (way.use == SpaceUse::EveryStep)
      text << nameOf(way.projection) << " projection at every step";
    if (way.use == SpaceUse::AtRestarts)
      text << nameOf(way.projection) << " correction after each drop of " << way.restartDrop;
    text << (way.precision == Precision::Single ? " in single precision" : " in full precision");
    if (way.precision != way.preconditioning && way.preconditionsRoughly())
      text << " but for the preconditioner";
  }
  if (way.method == Method::SymmetricBiCG) text << ", by symmetry with one product a step";
  if (way.scaled) text << ", on the scaled system";
  return text.str();
}

}  // namespace EigBiCG
