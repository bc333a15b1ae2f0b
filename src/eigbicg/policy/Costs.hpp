#pragma once

#include <algorithm>

#include "eigbicg/krylov/Recipe.hpp"
#include "eigbicg/operators/Situation.hpp"
#include "eigbicg/policy/Constants.hpp"

namespace EigBiCG {

/// What one lane of a recipe moves for each row in so many products, in bytes, with each call
/// counted as bytes too. It follows from the stages and not from a clock, so that a run repeats.
inline double costOf(const Recipe& recipe, double products, const Situation& situation,
                     bool onCopies) {
  using namespace Constants;
  const OperatorProfile& profile = situation.profile;
  const bool fused = onCopies && profile.fused;
  const double slowness = fused ? 1 : unfusedFactor;
  const double full = situation.bytesPerEntry;
  const double number = recipe.precision == Precision::Single ? full / 2 : full;
  const double call =
      callBytes * profile.ranks / std::max(static_cast<double>(situation.rows), 1.0);
  // Lanes share the reading of an entry, and each gathers a number for it.
  const auto entry = [](double bytes, int lanes) {
    return (bytes + sizeof(int)) / lanes + cachedShare * bytes;
  };

  double each = slowness * (stepPasses * number + call / recipe.width);
  if (situation.operatorCost > 0) {
    each += situation.operatorCost * entry(full, 1);
  } else if (fused) {
    const double staged = recipe.preconditioning == Precision::Single ? full / 2 : number;
    const double ofStages = std::max(profile.entriesPerRow - profile.matrixEntriesPerRow, 0.0);
    // GMRES multiplies by the caller's matrix.
    each += (profile.entriesPerRow - ofStages) * entry(number, recipe.width) *
                (recipe.batches() ? 1 : unfusedFactor) +
            ofStages * entry(staged, recipe.width) + profile.stagePasses * staged;
  } else {
    each += slowness * profile.entriesPerRow * entry(full, 1);
  }
  if (recipe.cut()) {
    const auto& made = situation.patches[indexOf(*recipe.cut())].made;
    each += (made ? made->entries : 0) * entry(number, recipe.width) + stepPasses * number;
  }
  // Each vector of a basis or a space is read twice where a product is orthogonalized against it.
  if (recipe.minimizes()) each += slowness * std::min<double>(products, recipe.window.size) * full;
  if (recipe.harvest && !recipe.minimizes()) each += recipe.window.wanted * (full + call) / 2;
  const double projection =
      recipe.projects() ? 2 * situation.spaceDimension * entry(full, recipe.width) : 0;
  return products * each + projection * (recipe.use == SpaceUse::EveryStep ? products : headStart);
}

}  // namespace EigBiCG
