#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "eigbicg/belos/Witness.hpp"
#include "eigbicg/dense/Consensus.hpp"
#include "eigbicg/engine/Engine.hpp"
#include "eigbicg/options/KeptState.hpp"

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
  /// For a caller who shapes the engine by hand, which no inherited one must undo.
  Engine<S>& claimEngine() {
    claimed_ = true;
    return engine_;
  }
  Typed& backend() { return *backend_; }

  /// Checks the problem, and readies the engine for it. The problem is only lent, for the call.
  void prepare(const Teuchos::RCP<const Problem>& problem) {
    check(problem);
    takeTurn();
    const Teuchos::RCP<const Problem> lent = problem.create_weak();
    std::unique_ptr<Backend<S>> fresh;
    if (backend_ == nullptr || !backend_->rebind(lent)) fresh = bindAnew(lent);
    const Consensus agreed = consensus();
    engine_.prepare(std::move(fresh));
    backend_->requireApart(*problem->getLHS(), *problem->getRHS());
  }
  /// The one that an earlier solver has left, if on every rank it was for a problem of this size.
  static std::shared_ptr<Binding> inherit(KeptState& state,
                                          const Teuchos::RCP<const Problem>& problem) {
    check(problem);
    const std::shared_ptr<Binding> kept = state.take<Binding>();
    Typed next(problem);
    return next.onAnyRank(!kept || kept->backend_->rows() != next.rows()) ? nullptr : kept;
  }
  /// Whether nothing has been learned here, or been asked of it.
  bool blank() const { return turn_ == 0 && !claimed_; }
  bool worthKeeping() const { return backend_ != nullptr && !engine_.solvesAdjoints(); }

  /// To be held during all work with the engine.
  Consensus consensus() const { return Consensus(broadcast_); }

  /// The engine's work vectors serve one run at a time: that of the latest turn.
  std::uint64_t takeTurn() { return ++turn_; }
  std::uint64_t turn() const { return turn_; }

  std::vector<double> scales(const Problem& problem, int first, int count) {
    return witness_->scales(problem, engine_.options(), first, count);
  }
  /// The final check of a run that has stopped, and whose solutions are in X from `first` on.
  void confirm(const Problem& problem, int first, Refinement<S>& run) {
    const auto any = [&](const auto& test) {
      return std::any_of(run.systems().begin(), run.systems().end(), test);
    };
    if (!any([](const System<S>& system) { return system.report.converged(); })) return;
    // The norms of x are in the scales of the backward error, and spare the product with a zero.
    const bool withSolutions =
        engine_.options().criterion == Criterion::BackwardError ||
        any([](const System<S>& system) { return system.measure().solution == 0; });
    const Block work =
        delegator_ ? witnessWork_.get(*backend_, 1)
                   : engine_.workspace().block(Workspace<S>::Use::Residuals,
                                               backend_->prefersSingleColumns() ? 1 : run.size());
    run.confirm(witness_->measure(problem, first, run.size(), withSolutions, work));
  }

 private:
  /// Returns the backend for the engine.
  std::unique_ptr<Backend<S>> bindAnew(const Teuchos::RCP<const Problem>& problem) {
    std::unique_ptr<Typed> typed =
        std::make_unique<typename BackendFor<Scalar, MV, OP>::Type>(problem);
    broadcast_ = broadcastIfRanksDiffer(*typed);
    std::unique_ptr<Backend<S>> delegate = typed->makeDelegate();
    backend_ = typed.get();
    witness_.emplace(*backend_);
    witnessWork_ = {};
    delegator_.reset();
    if (!delegate) return typed;
    delegator_ = std::move(typed);
    return delegate;
  }

  static Broadcast broadcastIfRanksDiffer(Typed& backend) {
    const Broadcast broadcast = Typed::Library::broadcast(backend.prototype());
    if (!broadcast) return nullptr;
    double ofFirstRank = Consensus::fingerprint();
    broadcast(&ofFirstRank, 1);
    return backend.onAnyRank(ofFirstRank != Consensus::fingerprint()) ? broadcast : nullptr;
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
  }

  Engine<S> engine_;
  /// Owned by the engine, unless it has a delegate there.
  Typed* backend_ = nullptr;
  std::unique_ptr<Typed> delegator_;
  Scratch witnessWork_;
  std::optional<Witness<Scalar, MV, OP>> witness_;
  Broadcast broadcast_;
  std::uint64_t turn_ = 0;
  bool claimed_ = false;
};

}  // namespace EigBiCG
