#pragma once

#include <optional>
#include <string>

#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/operators/Profile.hpp"
#include "eigbicg/report/Report.hpp"
#include "eigbicg/space/Projection.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG {

/// With "Hermitian" set, CG stands in for BiCGStab and BiCG. Gmres with a space is GCRO.
enum class Method { Gmres, GmresDR, BiCG, BiCGStab, SymmetricBiCG };
/// The last two are patches: with the pieces of known vectors, or of the space's.
enum class SpaceUse { None, AtRestarts, EveryStep, Known, Pieces };

/// How a cycle solves systems.
struct Recipe {
  Method method = Method::BiCGStab;
  SpaceUse use = SpaceUse::None;
  Precision precision = Precision::Full;
  /// Whether the solve also improves the space.
  bool harvest = false;
  /// How many systems advance together.
  int width = 1;
  /// For GMRES, the vectors that are kept and those of the basis.
  WindowShape window{};
  Projection projection = Projection::None;
  /// Whether the correction from the space is left out where it would raise the residual too far.
  bool guardsCorrection = true;
  /// A cycle ends once its residual has fallen by this factor. Zero sets no limit.
  double restartDrop = 0;
  /// Spread the work evenly over the cycles that `restartDrop` calls for, and end a slow one early.
  bool adaptive = true;
  /// Whether the right preconditioner may vary.
  bool flexible = false;
  /// That of the preconditioners in a plain solve. A short one bears their rounding at any
  /// accuracy.
  Precision preconditioning = Precision::Full;
  /// Whether a cycle has so few steps that one more use of the preconditioner would matter.
  bool shortCycles = false;
  /// The method as in a textbook: from zero, on the caller's own operators, with no guard.
  bool bare = false;
  /// Whether it iterates on the equilibrated system, and whether then without the preconditioners.
  bool scaled = false;
  bool unpreconditioned = false;

  bool repeats(const Recipe& other) const {
    return method == other.method && use == other.use && precision == other.precision;
  }
  bool deflates() const { return use != SpaceUse::None; }
  bool usesSpace() const { return deflates() && use != SpaceUse::Known; }
  /// Whether it deflates with whole vectors.
  bool projects() const { return deflates() && !cut(); }
  std::optional<Cut> cut() const {
    if (use == SpaceUse::Known) return Cut::Known;
    return use == SpaceUse::Pieces ? std::optional(Cut::Space) : std::nullopt;
  }
  bool minimizes() const { return method == Method::Gmres || method == Method::GmresDR; }
  bool batches() const { return method == Method::BiCGStab || method == Method::SymmetricBiCG; }
  bool preconditionsRoughly() const { return batches() && preconditioning == Precision::Single; }
  bool needsAdjoint() const { return method == Method::BiCG; }
  /// Whether it ends near the least residual of a singular system.
  bool bearsNullVectors() const { return method == Method::GmresDR; }
  Phase phase() const;
};

/// In words, for the log of decisions.
std::string describe(const Recipe& recipe);

}  // namespace EigBiCG
