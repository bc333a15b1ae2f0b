#include "eigbicg/krylov/Recipe.hpp"

#include <sstream>

namespace EigBiCG {
namespace {

const char* nameOf(Projection projection) {
  if (projection == Projection::Oblique) return "oblique";
  return projection == Projection::Filtered ? "filtered oblique" : "Galerkin";
}

}  // namespace

Phase Recipe::phase() const {
  // GCRO deflates in full while it harvests.
  if (harvest && !(method == Method::Gmres && usesSpace())) return Phase::Harvest;
  return deflates() ? Phase::Deflated : Phase::Plain;
}

std::string describe(const Recipe& recipe) {
  if (recipe.method == Method::Gmres) {
    if (recipe.harvest) return "minimal residual, with the space improved by the solve";
    if (recipe.usesSpace()) return "minimal residual over the space";
    return (recipe.flexible ? "flexible GMRES with m = " : "GMRES with m = ") +
           std::to_string(recipe.window.size);
  }
  std::ostringstream text;
  if (recipe.harvest) {
    text << (recipe.method == Method::GmresDR ? "harvest by GMRES-DR" : "harvest")
         << " with k = " << recipe.window.wanted << ", m = " << recipe.window.size;
  } else {
    if (recipe.use == SpaceUse::None) text << "no deflation";
    if (recipe.use == SpaceUse::Known) text << "patches with known vectors";
    if (recipe.use == SpaceUse::Pieces) text << "patches with the space's vectors";
    if (recipe.use == SpaceUse::EveryStep)
      text << nameOf(recipe.projection) << " projection at every step";
    if (recipe.use == SpaceUse::AtRestarts)
      text << nameOf(recipe.projection) << " correction after each drop of " << recipe.restartDrop;
    text << (recipe.precision == Precision::Single ? " in single precision" : " in full precision");
    if (recipe.precision != recipe.preconditioning && recipe.preconditionsRoughly())
      text << " but for the preconditioner";
  }
  if (recipe.method == Method::SymmetricBiCG) text << ", by symmetry with one product a step";
  if (recipe.scaled) text << ", on the scaled system";
  if (recipe.width > 1) text << ", in " << recipe.width << " lanes";
  return text.str();
}

}  // namespace EigBiCG
