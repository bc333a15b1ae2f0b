#pragma once

#include <algorithm>

#include "cli/problem/Problem.hpp"
#include "eigbicg/engine/Engine.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG::Cli {

/// Of every incremental experiment.
inline constexpr double paperTolerance = 1e-10;

inline Teuchos::ParameterList commonList() {
  return Teuchos::ParameterList()
      .set("Convergence Tolerance", paperTolerance)
      .set("Maximum Iterations", 5000);
}

/// The paper's method, one system at a time.
template <class S>
class Incremental {
 public:
  Incremental(const Bench<S>& bench, int k, int harvests, double restartTolerance) : b_(bench.b) {
    Parameters parameters;
    parameters.change(commonList()
                          .set("Deflation", "Initial Guess")
                          .set("Num Eigenvectors", k)
                          .set("Num Blocks", 40)
                          .set("Num Harvest Solves", harvests)
                          .set("Restart Tolerance", restartTolerance)
                          .set("Record History", true));
    engine_.setOptions(parameters.options());
    engine_.prepare(bench.makeOperators());
    x_ = engine_.workspace().backend().create(1);
  }

  SystemReport solve(int column, Phase phase) {
    Backend<S>& backend = engine_.workspace().backend();
    backend.zero(x_);
    engine_.prepare(nullptr);
    const auto run = engine_.start(engine_.plan(1, phase), b_.column(column), x_,
                                   backend.norms(b_.column(column)), false);
    while (!run->finished()) run->step();
    return engine_.finish(*run).front();
  }

  void restartAt(double restartTolerance) {
    Options options = engine_.options();
    options.restartTolerance = restartTolerance;
    engine_.setOptions(options);
  }

  int dimension() const { return engine_.bases().right.cols(); }

  /// The smallest residuals of the space's Ritz pairs, in order.
  std::vector<double> bestResiduals(std::size_t count) {
    const RitzVectors bases = engine_.bases();
    std::vector<double> residuals;
    const EigenRequest everything{0, Order::SmallestMagnitude, 1e200};
    for (const Eigenvalue& found :
         Eigenpairs<S>::extract(engine_.workspace(), bases.right, bases.left, everything).values) {
      residuals.push_back(found.residual);
    }
    std::sort(residuals.begin(), residuals.end());
    residuals.resize(std::min(count, residuals.size()));
    return residuals;
  }

 private:
  Block b_;
  Engine<S> engine_;
  Block x_;
};

}  // namespace EigBiCG::Cli
