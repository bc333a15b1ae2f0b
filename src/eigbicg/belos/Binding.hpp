#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "eigbicg/belos/Scales.hpp"
#include "eigbicg/belos/Witness.hpp"
#include "eigbicg/dense/BlasBuffer.hpp"
#include "eigbicg/dense/Consensus.hpp"
#include "eigbicg/engine/Engine.hpp"
#include "eigbicg/memory/AvailableMemory.hpp"

namespace EigBiCG {

/// A positive whole number that no other process is likely to draw. No result depends on it.
inline double newIdentity() {
  std::random_device source;
  return static_cast<double>(std::uniform_int_distribution<std::int64_t>(1, 1LL << 52U)(source));
}

/// Ties an engine to a Belos linear problem.
template <class Scalar, class MV, class OP, class DM>
class Binding {
 public:
  using S = FieldOf<Scalar>;
  using Problem = WithDense<Belos::LinearProblem, Scalar, MV, OP, DM>;
  using Typed = TraitsBackend<Scalar, MV, OP, DM>;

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
    const bool fits = moveTo(problem);
    takeTurn();
    std::unique_ptr<CallersOperators<S>> fresh = fits ? nullptr : bindAnew(problem.create_weak());
    const Consensus agreed = consensus();
    engine_.prepare(std::move(fresh));
    backend_->requireApart(*problem->getLHS(), *problem->getRHS());
    start_ = {engine_.transposed() ? transposedResiduals(*problem) : Teuchos::null, false};
  }
  /// Likewise in the middle of a call, whose preconditioners have been rebuilt.
  void prepareAgain(const Teuchos::RCP<const Problem>& problem) {
    const Start<MV> start{start_.transposedResiduals, true};
    prepare(problem);
    start_ = start;
  }
  /// Goes on to a problem whose rows lie on the same ranks as those of the last, or else returns
  /// false on all ranks. The last problem's communicator may have been freed, and is not touched.
  bool moveTo(const Teuchos::RCP<const Problem>& problem) {
    const Communicator ranks = ranksOf(problem);
    const double mine = ranks.rank == ranks_.rank && ranks.size == ranks_.size ? identity_ : 0;
    std::array<double, 3> largest = {mine, -mine, ranks.key == ranks_.key ? 0.0 : 1.0};
    ranks.takeLargest(largest.data(), static_cast<int>(largest.size()));
    regrouped_ = largest[0] == 0 || largest[0] != -largest[1];
    const bool moved = largest[2] > 0;
    if (regrouped_ || !backend_->rebind(problem.create_weak(), moved)) return false;
    if (!moved) return true;
    joinRanks(ranks);
    if (ranks.size > 1) engine_.changeCommunicator();
    return true;
  }
  /// It checks the problem.
  static Communicator ranksOf(const Teuchos::RCP<const Problem>& problem) {
    check(problem);
    return Typed::Library::communicatorOf(*problem->getRHS());
  }
  /// Whether nothing has been learned here, or been asked of it.
  bool blank() const { return turn_ == 0 && !claimed_; }
  bool worthKeeping() const { return backend_ != nullptr; }

  /// Does some work, and after a failed allocation does it again with less memory. The work must be
  /// able to go on from wherever it was stopped.
  void withinMemory(const std::function<void()>& work) {
    for (;;) {
      try {
        return work();
      } catch (const std::exception& error) {
        if (!isFailedAllocation(error)) throw;
        // The other ranks do not know of it, and so cannot start again.
        if (ranks_.size > 1 || !engine_.economize()) throw outOfMemory(ranks_.size > 1);
      }
    }
  }

  /// To be held during all work with the engine.
  Consensus consensus() const { return Consensus(broadcast_); }

  /// The engine's work vectors serve one run at a time: that of the latest turn.
  std::uint64_t takeTurn() { return ++turn_; }
  std::uint64_t turn() const { return turn_; }

  Scales<Scalar, MV, OP, DM> scales(const Problem& problem, int first, int count) {
    return {problem, start_, first, count, witness_->arithmetic(), *backend_, engine_};
  }
  Teuchos::RCP<const MV> initialResiduals(const Problem& problem) const {
    return start_.residualsOf(problem);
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
    const auto weigh = [&](const Block& r) {
      return run.weigh(delegator_ ? backend_->lend(Typed::view(r), 0, r.cols()) : r);
    };
    run.confirm(witness_->measure(problem, first, run.size(), withSolutions, work,
                                  engine_.transposed() ? Direction::Adjoint : Direction::Forward,
                                  weigh));
  }

 private:
  /// Returns the backend for the engine.
  std::unique_ptr<CallersOperators<S>> bindAnew(const Teuchos::RCP<const Problem>& problem) {
    std::unique_ptr<Typed> typed =
        std::make_unique<typename BackendFor<Scalar, MV, OP, DM>::Type>(problem);
    if (const std::exception_ptr fault = typed->attempt(claimBlasBuffer))
      std::rethrow_exception(fault);
    if (backend_ != nullptr && regrouped_) engine_.changeRanks();
    std::unique_ptr<CallersOperators<S>> delegate = typed->makeDelegate();
    backend_ = typed.get();
    joinRanks(ranksOf(problem));
    identity_ = ranks_.largest(newIdentity());
    engine_.setAvailableMemory(availableMemory(ranks_, typed->rows()));
    delegator_.reset();
    if (!delegate) return typed;
    delegator_ = std::move(typed);
    return delegate;
  }

  /// b - A^H x, or for guesses of zero a pointer to b that owns nothing.
  Teuchos::RCP<const MV> transposedResiduals(const Problem& problem) {
    const int columns = backend_->problemColumns();
    const std::vector<double> norms =
        witness_->arithmetic().norms(Typed::wrapAnyView(problem.getLHS()));
    if (std::count(norms.begin(), norms.end(), 0.0) == columns)
      return problem.getRHS().create_weak();
    const Block r = backend_->create(columns);
    backend_->apply(Part::Matrix, Direction::Adjoint,
                    backend_->borrow(problem.getLHS(), 0, columns), r);
    backend_->axpby(1, backend_->borrow(problem.getRHS(), 0, columns), -1, r);
    return Typed::view(r);
  }

  void joinRanks(const Communicator& ranks) {
    ranks_ = ranks;
    const double rounding = ranks.size > 1 ? Consensus::fingerprint() : 0;
    broadcast_ = ranks.largest(rounding) == -ranks.largest(-rounding) ? nullptr : ranks.broadcast;
    witness_.emplace(*backend_);
    witnessWork_ = {};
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
  Start<MV> start_;
  std::optional<Witness<Scalar, MV, OP, DM>> witness_;
  Communicator ranks_;
  /// The ranks that were bound together share this number. It is zero before that.
  double identity_ = 0;
  /// Whether the ranks of the problem at hand were not bound together.
  bool regrouped_ = false;
  Broadcast broadcast_;
  std::uint64_t turn_ = 0;
  bool claimed_ = false;
};

}  // namespace EigBiCG
