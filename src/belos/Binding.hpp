#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/engine/Engine.hpp"

namespace EigBiCG {

/// Ties an engine to a Belos linear problem.
template <class Scalar, class MV, class OP>
class Binding {
 public:
  using S = FieldOf<Scalar>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Typed = TraitsBackend<Scalar, MV, OP>;

  Engine<S>& engine() { return engine_; }
  const Engine<S>& engine() const { return engine_; }
  Typed& backend() { return *backend_; }

  /// Checks the problem, and readies the engine for it.
  void prepare(const Teuchos::RCP<const Problem>& problem) {
    check(problem);
    std::unique_ptr<Typed> fresh;
    if (backend_ == nullptr || !backend_->rebind(problem)) {
      fresh = std::make_unique<typename BackendFor<Scalar, MV, OP>::Type>(problem);
      backend_ = fresh.get();
    }
    engine_.prepare(std::move(fresh));
  }

  /// What the residuals of some adjacent columns are divided by.
  std::vector<double> scales(const Problem& problem, int first, int count) {
    const Options& options = engine_.options();
    std::vector<Scaling> named = {options.explicitScaling};
    for (const Scaling scaling : {options.implicitScaling, options.scaling}) {
      const bool preconditioned = scaling == Scaling::PreconditionedInitialResidual;
      named.push_back(preconditioned ? Scaling::InitialResidual : scaling);
    }
    named.erase(std::remove(named.begin(), named.end(), Scaling::Auto), named.end());
    if (named.empty()) named = {Scaling::InitialResidual};
    if (options.criterion == Criterion::BackwardError) named = {Scaling::Rhs};

    std::vector<double> strictest(count, std::numeric_limits<double>::infinity());
    for (const Scaling scaling : named) {
      std::vector<double> norms(count, 1);
      if (scaling != Scaling::None) {
        norms = backend_->norms(Typed::wrap(reference(problem, scaling)).columns(first, count));
      }
      for (int j = 0; j < count; ++j) strictest[j] = std::min(strictest[j], norms[j]);
    }
    return strictest;
  }

 private:
  static Teuchos::RCP<const MV> reference(const Problem& problem, Scaling scaling) {
    if (scaling == Scaling::Rhs) return problem.getRHS();
    return scaling == Scaling::InitialResidual ? problem.getInitResVec()
                                               : problem.getInitPrecResVec();
  }

  static void check(const Teuchos::RCP<const Problem>& problem) {
    if (problem.is_null() || !problem->isProblemSet()) {
      throw std::invalid_argument(
          "EigBiCG: the linear problem is not ready. Give the solver a problem, and call the "
          "problem's setProblem() after each change to it.");
    }
    const auto shape = [](const MV& x) {
      return std::to_string(Typed::Traits::GetGlobalLength(x)) + " x " +
             std::to_string(Typed::Traits::GetNumberVecs(x));
    };
    if (shape(*problem->getLHS()) != shape(*problem->getRHS())) {
      throw std::invalid_argument("EigBiCG: X is " + shape(*problem->getLHS()) + " but B is " +
                                  shape(*problem->getRHS()) + "; they must have the same shape");
    }
    if (problem->getLHS().get() == problem->getRHS().get()) {
      throw std::invalid_argument("EigBiCG: X and B are the same object");
    }
  }

  Engine<S> engine_;
  /// Owned by the engine.
  Typed* backend_ = nullptr;
};

}  // namespace EigBiCG
