#pragma once

#include "eigbicg/krylov/Recipe.hpp"
#include "eigbicg/memory/Sizes.hpp"
#include "eigbicg/policy/Ledger.hpp"

namespace EigBiCG {

/// Which rungs the options, the operator and the memory leave open, and the recipe of each.
class Rungs {
 public:
  Rungs(const Options& options, const Situation& situation, const Ledger& ledger)
      : options_(options), situation_(situation), ledger_(ledger), sizes_(options, situation) {}

  const Sizes& sizes() const { return sizes_; }
  bool open(Rung rung) const;
  /// For up to so many systems at once.
  Recipe recipe(Rung rung, int systems) const;
  /// A batch on the space's whole vectors, or a plain one if there is no space.
  Recipe onWholeVectors(int systems) const {
    return hasSpace() ? batchOf(Rung::Space, wholeVectors(), systems)
                      : batchOf(Rung::Batches, SpaceUse::None, systems);
  }
  /// By GCRO or the symmetric recurrence where they suit, unless it is to be `byBiCG`.
  Recipe harvest(bool byBiCG) const;
  bool hasSpace() const {
    return situation_.spaceDimension > 0 && situation_.linear &&
           options_.deflation != Deflation::None;
  }
  /// Those that a system has to gain.
  double digits() const;
  /// The products of a system without deflation, or 0 if none has been seen.
  double plainProducts() const;
  /// Whether a system that is clearly slower than this pace, or the rung's, would end unsolved.
  bool shortOfIterations(double pace) const;
  bool shortOfIterations(Rung rung) const {
    return ledger_.of(rung) && shortOfIterations(ledger_.of(rung)->pace());
  }

 private:
  bool opensWithGmres() const;
  SpaceUse wholeVectors() const;
  Recipe recipeOf(Method method, SpaceUse use) const;
  Recipe batchOf(Rung rung, SpaceUse use, int systems) const;
  Precision precisionOf(Rung rung, const Recipe& recipe, int systems) const;
  Precision leastPreconditioning() const;

  const Options& options_;
  const Situation& situation_;
  const Ledger& ledger_;
  Sizes sizes_;
};

}  // namespace EigBiCG
