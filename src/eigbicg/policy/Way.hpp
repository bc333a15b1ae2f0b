#pragma once

#include <optional>
#include <string>
#include <tuple>

#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/report/Report.hpp"
#include "eigbicg/space/Projection.hpp"
#include "eigbicg/operators/Profile.hpp"

namespace EigBiCG {

/// With "Hermitian" set, CG stands in for BiCGStab and BiCG. Gmres with a space is GCRO.
enum class Method { Gmres, GmresDR, BiCG, BiCGStab, SymmetricBiCG };
/// The last two are patches: with the pieces of a vector of ones, or of the space's vectors.
enum class SpaceUse { None, AtRestarts, EveryStep, Ones, Pieces };

/// A way to solve systems. The first three members tell one way from another.
struct Way {
  using Key = std::tuple<Method, SpaceUse, Precision>;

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

  static Way of(const Key& key) { return {std::get<0>(key), std::get<1>(key), std::get<2>(key)}; }
  Key key() const { return {method, use, precision}; }
  bool deflates() const { return use != SpaceUse::None; }
  bool usesSpace() const { return deflates() && use != SpaceUse::Ones; }
  /// Whether it deflates with whole vectors.
  bool projects() const { return deflates() && !cut(); }
  std::optional<Cut> cut() const {
    if (use == SpaceUse::Ones) return Cut::Ones;
    return use == SpaceUse::Pieces ? std::optional(Cut::Space) : std::nullopt;
  }
  bool minimizes() const { return method == Method::Gmres || method == Method::GmresDR; }
  bool batches() const { return method == Method::BiCGStab || method == Method::SymmetricBiCG; }
  bool preconditionsRoughly() const { return batches() && preconditioning == Precision::Single; }
  Phase phase() const;
};

/// In words, for the log of decisions.
std::string describe(const Way& way);

}  // namespace EigBiCG
