// The methods that the paper measures eigBiCG against, and eigBiCG itself in their terms.
#pragma once

#include <vector>

#include "eigbicg/harvest/RitzVectors.hpp"
#include "eigbicg/space/Eigenpairs.hpp"
#include "eigbicg/space/RecycleSpace.hpp"

namespace EigBiCG::Cli {

/// Ritz values with the true residual norms of their unit right vectors. None is filtered out.
struct RitzList {
  std::vector<Complex> values;
  std::vector<double> residuals;
};

struct EigenRun {
  RitzList ritz;
  int iterations = 0;
  /// If they are tracked: after each restart, its iteration, |I - W^H V| and the Ritz pairs.
  struct Snapshot {
    int iteration;
    double biorthogonalityLoss;
    RitzList ritz;
  };
  std::vector<Snapshot> snapshots;
};

struct SolveRun {
  double products = 0;
  double seconds = 0;
  double residual = 0;
};

template <class S>
class Yardsticks {
 public:
  enum class Variant { Plain, Tracked, Biorthogonalized };

  explicit Yardsticks(CallersOperators<S>& operators)
      : backend_(operators.backend()), workspace_(PreparedOperator<S>::onKernels(operators)) {}

  /// eigBiCG to this backward error, or biortho-eigBiCG for exactly `steps` steps.
  EigenRun eigBiCG(const Block& b, const WindowShape& shape, Variant variant, double backwardError,
                   int steps = 0);
  /// Unrestarted bi-Lanczos by its own three-term recurrence.
  EigenRun biLanczos(const Block& b, int steps, int wanted, bool biorthogonalize);
  /// The products of BiCG without a window.
  int plainBiCG(const Block& b, double tolerance);
  /// GMRES-DR(m, k) on the first column, and GMRES(m - k)-Proj(k) on the others.
  std::vector<SolveRun> gmresDRThenProj(const Block& b, int m, int k, double tolerance,
                                        RitzList& ritz);

  RitzList verify(const std::vector<Complex>& values, const Block& right);

 private:
  SolveRun gmresProj(const Block& b, RecycleSpace<S>& space, int m, double tolerance);
  double relativeResidual(const Block& b, const Block& x, const Block& r);

  const PreparedOperator<S>& op() const { return workspace_.op(); }

  Backend<S>& backend_;
  Workspace<S> workspace_;
};

}  // namespace EigBiCG::Cli
