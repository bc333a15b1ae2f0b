#include "eigbicg/policy/Rungs.hpp"

namespace EigBiCG {

double Rungs::digits() const {
  const double all = -std::log10(std::clamp(options_.tolerance, 1e-15, 0.1));
  return std::max(ledger_.digits > 0 ? std::min(ledger_.digits, all) : all, Constants::headStart);
}

double Rungs::plainProducts() const {
  const auto& plain = ledger_.of(ledger_.of(Rung::Batches) ? Rung::Batches : Rung::Opening);
  return plain ? plain->pace() * digits() : 0;
}

// An iteration is two products.
bool Rungs::shortOfIterations(double pace) const {
  return Constants::clearFactor * pace * digits() / 2 > options_.maximumIterations;
}

bool Rungs::opensWithGmres() const {
  return situation_.flexible || sizes_.minimizes() ||
         (options_.choosesMethod() && options_.replaced != Replaced::CG && !situation_.scaled &&
          options_.innerPrecision != InnerPrecision::Single);
}

bool Rungs::open(Rung rung) const {
  const bool chooses = options_.deflation == Deflation::Auto;
  const bool uncopied = situation_.profile.copyable && !situation_.setUp;
  // Patches on a badly scaled matrix rest on a preconditioner that makes up for the scaling.
  const auto cuts = [&](Cut cut) {
    return sizes_.mayCut(cut) && (!situation_.scaled || situation_.preconditioned);
  };
  switch (rung) {
    case Rung::Opening:
      // Half a scaled solve is a poor start for the next rung, since its large rows are far off.
      return opensWithGmres() || (uncopied && !situation_.scaled && open(Rung::Batches));
    case Rung::Batches:
      // Only the copies can show that a preconditioner does not vary, or that it is cheap.
      if (situation_.flexible || sizes_.minimizes()) return uncopied && !situation_.everCopied;
      return chooses || !(open(Rung::Known) || open(Rung::Space));
    case Rung::Known: return cuts(Cut::Known) && sizes_.fits(rung) && (chooses || !hasSpace());
    case Rung::Space: break;
  }
  return hasSpace() && !situation_.flexible && (!situation_.scaled || cuts(Cut::Space));
}

Recipe Rungs::recipe(Rung rung, int systems) const {
  if (rung == Rung::Opening && opensWithGmres()) return recipeOf(Method::Gmres, SpaceUse::None);
  const bool rescued =
      !ledger_.outdated(ledger_.rescuedAt) && options_.choosesMethod() && !situation_.scaled;
  if (rung == Rung::Batches && rescued &&
      (situation_.hasAdjoint || ledger_.rescuer != Method::BiCG))
    return recipeOf(ledger_.rescuer, SpaceUse::None);
  if (rung != Rung::Space)
    return batchOf(rung, rung == Rung::Known ? SpaceUse::Known : SpaceUse::None, systems);
  if (sizes_.minimizes()) return harvest(false);
  return batchOf(rung, sizes_.pieces ? SpaceUse::Pieces : wholeVectors(), systems);
}

SpaceUse Rungs::wholeVectors() const {
  const bool costly = options_.deflation == Deflation::Auto && situation_.costly;
  return costly || options_.deflation == Deflation::Projected ? SpaceUse::EveryStep
                                                              : SpaceUse::AtRestarts;
}

Recipe Rungs::recipeOf(Method method, SpaceUse use) const {
  Recipe recipe{method, use};
  const bool paper = options_.deflation == Deflation::InitialGuess;
  // An oblique projector magnifies the errors that a change of the operator brings.
  const bool filters =
      options_.deflation == Deflation::Auto && situation_.oblique && !ledger_.changing();
  if (recipe.projects())
    recipe.projection =
        filters && use == SpaceUse::AtRestarts ? Projection::Filtered : Projection::Galerkin;
  if (recipe.projects() &&
      (paper || (use == SpaceUse::EveryStep && method == Method::SymmetricBiCG)))
    recipe.projection = Projection::Oblique;
  recipe.guardsCorrection = !paper;
  recipe.adaptive = options_.restartTolerance == automatic;
  recipe.flexible = situation_.flexible;
  recipe.scaled =
      situation_.scaled && !recipe.projects() && (method == Method::BiCGStab || recipe.flexible);
  if (method == Method::GmresDR) recipe.window = {sizes_.basis / 4, sizes_.basis};
  if (method != Method::Gmres) return recipe;
  recipe.window = {0, sizes_.basis};
  recipe.preconditioning = leastPreconditioning();
  return recipe;
}

Recipe Rungs::batchOf(Rung rung, SpaceUse use, int systems) const {
  // A projector keeps the symmetry only with left vectors that mirror the right ones.
  const bool mirrors =
      use != SpaceUse::EveryStep || !situation_.preconditioned || !ledger_.changing();
  const bool symmetric = options_.choosesMethod() && situation_.symmetric && mirrors &&
                         !situation_.scaled && (use < SpaceUse::Known || situation_.selfAdjoint);
  Recipe recipe = recipeOf(symmetric ? Method::SymmetricBiCG : Method::BiCGStab, use);
  // A correction is only as good as the space's vectors, which seldom have more digits than this.
  constexpr double usualRestartDrop = 1e-3;
  if (recipe.projects())
    recipe.restartDrop =
        orElse(options_.restartTolerance, use == SpaceUse::AtRestarts ? usualRestartDrop : 0);
  const auto& figure = ledger_.of(ledger_.of(rung) ? rung : Rung::Opening);
  recipe.shortCycles = !figure || figure->lenientPace() < Constants::briskPace;
  recipe.precision =
      precisionOf(rung, recipe, std::min(systems, sizes_.lanes(rung, Precision::Single)));
  recipe.width = std::min(systems, sizes_.lanes(rung, recipe.precision));
  const bool knownShort =
      recipe.shortCycles && (recipe.precision == Precision::Single || (figure && figure->finished));
  if (knownShort && !recipe.deflates() && !recipe.scaled &&
      options_.deflation != Deflation::InitialGuess)
    recipe.preconditioning = leastPreconditioning();
  return recipe;
}

Precision Rungs::precisionOf(Rung rung, const Recipe& recipe, int systems) const {
  const int failedAt = ledger_.entries[indexOf(rung)].singleFailedAt;
  const bool forgiven = ledger_.changing() && ledger_.outdated(failedAt);
  if (!situation_.singleFits || !options_.allowsSingle() || situation_.scaled ||
      rung == Rung::Opening || (failedAt > 0 && !forgiven))
    return Precision::Full;
  if (options_.innerPrecision == InnerPrecision::Single) return Precision::Single;
  const auto& figure = ledger_.of(rung);
  // One lane gains little. So it measures a new rung in full, and spares a short solve the restart.
  const bool alone =
      systems == 1 && (!ledger_.finished(rung) || (recipe.shortCycles && !recipe.deflates()));
  // Without deflation its restarts may spoil a long solve, which only several batches can repay.
  const bool risky = figure && !recipe.shortCycles && !recipe.deflates() &&
                     !(figure->finished && figure->precision == Precision::Single) &&
                     ledger_.systemsAhead(situation_.columnsAtHand, options_.expectedSystems) <=
                         Constants::payback * systems;
  // Its restarts take iterations.
  const bool full = shortOfIterations(rung) || alone || risky || recipe.use == SpaceUse::EveryStep;
  return full ? Precision::Full : Precision::Single;
}

Precision Rungs::leastPreconditioning() const {
  const bool fits =
      situation_.singleFits && situation_.profile.stagePasses > 0 && !options_.hermitian;
  return fits && options_.innerPrecision != InnerPrecision::Full ? Precision::Single
                                                                 : Precision::Full;
}

Recipe Rungs::harvest(bool byBiCG) const {
  Method method = situation_.hasAdjoint ? Method::BiCG : Method::GmresDR;
  const bool checksWindow = options_.rebiorthogonalize || options_.biorthogonalityTolerance > 0;
  if (!byBiCG && options_.choosesMethod() && situation_.symmetric && !checksWindow)
    method = Method::SymmetricBiCG;
  if (!byBiCG && sizes_.minimizes()) method = Method::Gmres;
  // Projecting keeps a harvest from finding the same vectors again. GMRES gains little without.
  const bool projects = options_.deflation == Deflation::Projected || Recipe{method}.minimizes();
  const SpaceUse use = projects ? SpaceUse::EveryStep : SpaceUse::AtRestarts;
  Recipe recipe = recipeOf(method, situation_.spaceDimension > 0 ? use : SpaceUse::None);
  if (method == Method::Gmres && recipe.projects()) recipe.projection = Projection::MinimumResidual;
  recipe.harvest = true;
  recipe.preconditioning = Precision::Full;
  recipe.window =
      method == Method::Gmres ? sizes_.minimalResidual() : sizes_.harvestWindow(plainProducts());
  recipe.window.mirrored = method == Method::SymmetricBiCG;
  return recipe;
}

}  // namespace EigBiCG
