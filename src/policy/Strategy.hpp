#pragma once

#include <string>

#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/policy/Report.hpp"
#include "eigbicg/space/Projection.hpp"
#include "eigbicg/vectors/Profile.hpp"

namespace EigBiCG {

/// A Hermitian problem uses CG in place of BiCG and BiCGStab.
enum class Method { BiCG, BiCGStab, GmresDR, Gcro };

/// How some systems are to be solved.
struct Strategy {
  Phase phase = Phase::Plain;
  /// The method of the first cycle. Later ones use BiCGStab, unless a recovery needs more.
  Method opening = Method::BiCGStab;
  /// Whether SymmetricBiCG stands in for BiCG and BiCGStab.
  bool symmetric = false;
  /// For Gcro, the vectors that the space keeps and those of the basis.
  WindowShape window;
  Projection projection = Projection::None;
  /// Project after every product, not only at the start of a cycle.
  bool everyStep = false;
  /// Whether the correction from the space is left out where it would raise the residual too far.
  bool guardsCorrection = true;
  /// A cycle ends once its residual has fallen by this factor. Zero sets no limit.
  double restartDrop = 0;
  /// Spread the work evenly over the cycles that `restartDrop` calls for, and end a slow one early.
  bool adaptive = true;
  /// The iterations after which BiCG takes a system over from BiCGStab. Zero if it cannot.
  int handOver = 0;
  /// The products of an undeflated solve, if deflation is to be given up once it falls behind that.
  double plainProducts = 0;
  /// If positive, plan again as soon as the solve seems to need more iterations than this. A
  /// shorter one is finished as it began, and spares a harvest or the copies of the operator.
  int lookAhead = 0;
  /// If positive, the solve must also have made a good start within this many iterations.
  int latestChange = 0;
  /// Whether the right preconditioner may vary, so that only flexible GMRES can use it.
  bool flexible = false;
  /// Whether a cycle may apply the right preconditioner to its correction itself.
  bool preconditionsCorrection = true;
  /// Whether a cycle has so few steps that one more use of the preconditioner would matter.
  bool shortCycles = false;
  Precision precision = Precision::Full;
  /// How many systems advance together.
  int width = 1;
};

/// In words, for the log of decisions.
std::string describe(const Strategy& strategy);

}  // namespace EigBiCG
