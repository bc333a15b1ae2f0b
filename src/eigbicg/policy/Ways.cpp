#include "eigbicg/policy/Ways.hpp"

#include <algorithm>

#include "eigbicg/policy/Sizes.hpp"

namespace EigBiCG {
namespace {

/// A correction is only as good as the space's vectors, which seldom have more digits than this.
constexpr double usualRestartDrop = 1e-3;
/// No small eigenvalue holds up a solve that takes so few products for a digit. Of the products
/// beyond those, each use of the space leaves this share.
constexpr double briskPace = 1.5;
constexpr std::array leftByDeflation = {1.0, 0.45, 0.33, 0.35, 0.17};
/// Where patches work, a digit takes no more products than this, however fine the mesh.
constexpr std::array<double, cutCount> patchedPace = {4, 2.6};

bool choosesMethod(const Options& options) {
  return options.deflation == Deflation::Auto && !options.hermitian;
}

Projection projectionFor(const Way& way, const Options& options, const Situation& situation) {
  if (!way.projects()) return Projection::None;
  if (way.method == Method::Gmres) return Projection::MinimumResidual;
  if (options.deflation == Deflation::InitialGuess) return Projection::Oblique;
  if (way.use == SpaceUse::EveryStep)
    return way.method == Method::SymmetricBiCG ? Projection::Oblique : Projection::Galerkin;
  // An oblique projector magnifies the errors that a change of the operator brings.
  const bool oblique =
      options.deflation == Deflation::Auto && situation.oblique && !situation.changing;
  return oblique ? Projection::Filtered : Projection::Galerkin;
}

bool hasSpace(const Situation& situation) {
  return situation.spaceDimension > 0 && situation.linear;
}

/// The uses of whole vectors.
std::vector<SpaceUse> usesFor(const Options& options, const Situation& situation) {
  if (!hasSpace(situation) || options.deflation == Deflation::None) return {SpaceUse::None};
  if (options.deflation == Deflation::Auto)
    return {SpaceUse::None, SpaceUse::AtRestarts, SpaceUse::EveryStep};
  return {options.deflation == Deflation::Projected ? SpaceUse::EveryStep : SpaceUse::AtRestarts};
}

/// With fewer pieces than a space has vectors, a cut has nothing that whole vectors lack.
bool isFine(const PatchProfile& cut, const Situation& situation) {
  constexpr double fewestPieces = 64;
  const double likely = static_cast<double>(situation.rows) / (2 * PatchBudget::rowsPerPiece);
  return (cut.vectors > 0 ? static_cast<double>(cut.pieces) : likely) >= fewestPieces;
}

std::vector<SpaceUse> patchesFor(const Options& options, const Situation& situation) {
  std::vector<SpaceUse> uses;
  if (!situation.profile.cuttable || !Sizes::choose(options, situation).patches) return uses;
  const bool chooses = options.deflation == Deflation::Auto;
  const auto open = [&](const PatchProfile& cut) {
    return !cut.failed && (!chooses || isFine(cut, situation));
  };
  if (hasSpace(situation) && open(situation.profile.of(Cut::Space)))
    uses.push_back(SpaceUse::Pieces);
  if ((chooses || !hasSpace(situation)) && open(situation.profile.of(Cut::Ones)))
    uses.push_back(SpaceUse::Ones);
  return uses;
}

bool restarts(const Way& way) {
  return way.method == Method::Gmres && !way.usesSpace() && !way.harvest;
}

double relativeProducts(const Way& way) {
  // In the order of Method
  constexpr std::array ofMethod = {1.0, 1.0, 1.9, 1.5, 1.1};
  // Single precision must restart, which a correction does anyway.
  const double cycles = way.precision == Precision::Single && !way.deflates() ? 1.2 : 1;
  return ofMethod.at(static_cast<int>(way.method)) * cycles;
}

}  // namespace

Way wayFor(const Way::Key& key, const Options& options, const Situation& situation) {
  Way way = Way::of(key);
  way.projection = projectionFor(way, options, situation);
  way.guardsCorrection = options.deflation != Deflation::InitialGuess;
  way.adaptive = options.restartTolerance == automatic;
  way.flexible = situation.flexible;
  way.scaled =
      situation.scaled && !way.projects() && (way.method == Method::BiCGStab || way.flexible);
  if (way.batches()) {
    way.width = std::min(situation.columnsAtHand, Sizes::choose(options, situation).width);
    if (way.projects())
      way.restartDrop =
          orElse(options.restartTolerance, way.use == SpaceUse::AtRestarts ? usualRestartDrop : 0);
  } else if (way.method == Method::GmresDR) {
    way.window = {Sizes::gmresCycle(situation.rows) / 4, Sizes::gmresCycle(situation.rows)};
  } else if (way.method == Method::Gmres) {
    way.window = way.usesSpace() ? Sizes::minimalResidual(options, situation)
                                 : WindowShape{0, Sizes::gmresBasis(options, situation)};
    if (!way.usesSpace()) way.preconditioning = leastPreconditioning(options, situation);
  }
  return way;
}

Precision leastPreconditioning(const Options& options, const Situation& situation) {
  const bool fits = situation.singleFits && situation.profile.stagePasses > 0 && !options.hermitian;
  return fits && options.innerPrecision != InnerPrecision::Full ? Precision::Single
                                                                : Precision::Full;
}

std::vector<Way> openWays(const Options& options, const Situation& situation,
                          const Accounts& accounts) {
  std::vector<Way> ways;
  const auto add = [&](const Way::Key& key, bool open) {
    if (open || accounts.find(key)) ways.push_back(wayFor(key, options, situation));
  };
  if (situation.flexible) {
    add({Method::Gmres, SpaceUse::None, Precision::Full}, true);
    return ways;
  }
  if (situation.scaled) {
    add({Method::BiCGStab, SpaceUse::None, Precision::Full}, true);
    // Patches rest on a preconditioner that makes up for the scaling.
    for (const SpaceUse use : patchesFor(options, situation))
      if (situation.preconditioned) add({Method::BiCGStab, use, Precision::Full}, true);
    return ways;
  }
  const bool symmetric = choosesMethod(options) && situation.symmetric;
  const bool stabilized =
      !symmetric || accounts.find({Method::BiCGStab, SpaceUse::None, Precision::Full});
  const bool mustSingle = options.innerPrecision == InnerPrecision::Single &&
                          situation.singleFits && !accounts.hasFailedIn(Precision::Single);
  // A long solve of unknown length may need all the iterations that single precision would waste.
  const bool known = !accounts.records().empty() || situation.sureProducts < farthestSight;
  const bool maySingle = options.innerPrecision == InnerPrecision::Auto && situation.singleFits &&
                         options.deflation != Deflation::InitialGuess;
  for (const SpaceUse use : patchesFor(options, situation)) {
    add({Method::BiCGStab, use, Precision::Full}, !mustSingle);
    if (mustSingle || maySingle) add({Method::BiCGStab, use, Precision::Single}, true);
  }
  if (options.deflation == Deflation::Patches && !ways.empty()) return ways;
  for (const SpaceUse use : usesFor(options, situation)) {
    // A projector keeps the symmetry only with left vectors that mirror the right ones.
    const bool mirrors = symmetric && !(use == SpaceUse::EveryStep && situation.preconditioned &&
                                        situation.changing);
    for (const Method method : {Method::SymmetricBiCG, Method::BiCGStab}) {
      if (method == Method::SymmetricBiCG ? !mirrors : mirrors && !stabilized) continue;
      add({method, use, Precision::Full}, !mustSingle);
      if (mustSingle || (maySingle && known && use != SpaceUse::EveryStep))
        add({method, use, Precision::Single}, true);
    }
    if (!choosesMethod(options) || mustSingle) continue;
    if (use != SpaceUse::AtRestarts)
      add({Method::Gmres, use, Precision::Full},
          options.replaced != Replaced::CG || accounts.solved() > 0);
    if (situation.hasAdjoint) add({Method::BiCG, use, Precision::Full}, false);
    add({Method::GmresDR, use, Precision::Full}, false);
  }
  return ways;
}

Way harvestFor(Method best, double plainProducts, const Options& options,
               const Situation& situation) {
  // The paper's two checks of the window need both its bases, and GCRO keeps no left vectors.
  const bool free =
      choosesMethod(options) && !options.rebiorthogonalize && options.biorthogonalityTolerance <= 0;
  Method method = situation.hasAdjoint ? Method::BiCG : Method::GmresDR;
  if (free && best == Method::SymmetricBiCG) method = best;
  if (free && Way{best}.minimizes() && options.harvestSolves == automatic &&
      options.leftVectors != Choice::Yes)
    method = Method::Gmres;
  // Projecting keeps a harvest from finding the same vectors again. GMRES gains little without.
  const bool projects = options.deflation == Deflation::Projected || Way{method}.minimizes();
  SpaceUse use = projects ? SpaceUse::EveryStep : SpaceUse::AtRestarts;
  if (situation.spaceDimension == 0) use = SpaceUse::None;

  Way way = wayFor({method, use, Precision::Full}, options, situation);
  way.harvest = true;
  way.preconditioning = Precision::Full;
  way.width = 1;
  way.restartDrop = 0;
  way.window = method == Method::Gmres ? Sizes::minimalResidual(options, situation)
                                       : Sizes::harvestWindow(options, situation, plainProducts);
  way.window.mirrored = method == Method::SymmetricBiCG;
  return way;
}

double productsFor(const Way& way, double ofGmres, double digits) {
  const double floor = std::min(ofGmres, briskPace * digits);
  double products = floor + (ofGmres - floor) * leftByDeflation.at(static_cast<int>(way.use));
  if (restarts(way)) products = std::max(products, products * products / (2 * way.window.size));
  if (way.cut()) products = std::min(products, patchedPace.at(indexOf(*way.cut())) * digits);
  return products * relativeProducts(way);
}

double slackOf(const Way& way, double products, double digits) {
  return std::max(1 - briskPace * digits * relativeProducts(way) / products, 0.0);
}

double gmresProductsFor(const Way& way, double products, double digits) {
  products /= relativeProducts(way);
  if (restarts(way)) products = std::min(products, std::sqrt(2 * way.window.size * products));
  const double floor = std::min(products, briskPace * digits);
  return floor + (products - floor) / leftByDeflation.at(static_cast<int>(way.use));
}

}  // namespace EigBiCG
