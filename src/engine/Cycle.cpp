#include "eigbicg/engine/Cycle.hpp"

#include <algorithm>
#include <limits>

#include "eigbicg/krylov/BiCG.hpp"
#include "eigbicg/krylov/BiCGStab.hpp"
#include "eigbicg/krylov/CG.hpp"
#include "eigbicg/krylov/Gcro.hpp"
#include "eigbicg/krylov/SymmetricBiCG.hpp"
#include "eigbicg/policy/Sizes.hpp"

namespace EigBiCG {

template <class S>
Cycle<S>::Cycle(Workspace<S>& workspace, RecycleSpace<S>& space, const Strategy& strategy,
                RitzWindow<S>* window, const Block& residuals, double needed,
                std::uint64_t shadowSeed)
    : workspace_(workspace), epsilon_(workspace.backend().epsilon()) {
  if (strategy.projection != Projection::None && !space.empty() &&
      strategy.opening != Method::Gcro) {
    deflator_.emplace(workspace.backend(), space,
                      space.workable(workspace.backend(), strategy.projection));
    if (!deflator_->usable()) deflator_.reset();
  }
  if (deflator_) {
    start_ = strategy.guardsCorrection ? deflator_->projectHarmlessly(residuals, needed)
                                       : deflator_->project(residuals);
    if (start_.rows() == 0) deflator_.reset();
  }
  everyStep_ = deflator_ && strategy.everyStep;
  restartsWhenSlow_ = deflator_ && strategy.adaptive && strategy.restartDrop > 0;
  if (strategy.opening == Method::Gcro) {
    const int columns =
        std::max(strategy.window.wanted, space.dimension()) + strategy.window.size + 1;
    recurrence_ = std::make_unique<Gcro<S>>(workspace.backend(), space,
                                            workspace.block(Workspace<S>::Use::Basis, columns),
                                            strategy.window.wanted, residuals);
  } else {
    startRecurrence(strategy, window, residuals, shadowSeed);
  }
  for (int lane = 0; lane < residuals.cols(); ++lane)
    progress_.push_back({0, recurrence_->norm(lane), 0, recurrence_->norm(lane), 0});
}

template <class S>
void Cycle<S>::startRecurrence(const Strategy& strategy, RitzWindow<S>* window,
                               const Block& residuals, std::uint64_t shadowSeed) {
  Backend<S>& backend = workspace_.backend();
  const Deflator<S>* projector = everyStep_ ? &*deflator_ : nullptr;
  if (strategy.opening == Method::GmresDR) {
    recurrence_ = std::make_unique<GmresDR<S>>(backend, projector, residuals, strategy.window.size,
                                               strategy.window.wanted, strategy.flexible);
    return;
  }
  const LaneOperator<S> op(workspace_.batch(residuals.cols(), strategy.precision), projector);
  epsilon_ = op.batch().epsilon();
  shortRecurrence_ = true;
  // A cycle in single precision is short, and full precision makes up for one that fails. But a
  // symmetric one can miss its goal narrowly on a singular system, and then diverges.
  if (epsilon_ == backend.epsilon() || strategy.symmetric)
    checkpoints_.emplace(op.batch(), residuals.cols());
  if (backend.hermitian()) {
    recurrence_ = std::make_unique<CG<S>>(op, residuals, window);
    return;
  }
  if (strategy.symmetric) {
    const bool right =
        strategy.preconditionsCorrection && !everyStep_ && backend.has(Part::RightPreconditioner);
    recurrence_ = std::make_unique<SymmetricBiCG<S>>(op, residuals, window, right,
                                                     right ? startingCorrection() : Block());
    return;
  }
  Block shadows;
  if (shadowSeed != 0) {
    shadows = workspace_.block(Workspace<S>::Use::Update, residuals.cols());
    backend.randomize(shadows, shadowSeed);
  } else if (strategy.opening == Method::BiCG && deflator_ && !everyStep_) {
    // Otherwise the harvest would find the space's left vectors again.
    shadows = workspace_.block(Workspace<S>::Use::Update, residuals.cols());
    backend.copy(residuals, shadows);
    deflator_->projectAdjoint(shadows);
  }
  if (strategy.opening == Method::BiCG) {
    recurrence_ =
        std::make_unique<BiCG<S>>(op, residuals, shadows.empty() ? residuals : shadows, window);
  } else {
    startBiCGStab(strategy, op, residuals, shadows);
  }
}

template <class S>
void Cycle<S>::startBiCGStab(const Strategy& strategy, const LaneOperator<S>& op,
                             const Block& residuals, const Block& shadows) {
  using Right = typename BiCGStab<S>::Right;
  Right right = Right::Later;
  if (strategy.preconditionsCorrection && !everyStep_ && op.batch().separatesRight()) {
    // In single precision the lanes apply R at a fraction of what it costs outside them.
    if (strategy.precision == Precision::Single) right = Right::AtTheEnd;
    if (!deflator_ && (right == Right::Later || strategy.shortCycles)) right = Right::Throughout;
  }
  recurrence_ = std::make_unique<BiCGStab<S>>(
      op, residuals, shadows, right, right == Right::AtTheEnd ? startingCorrection() : Block());
}

template <class S>
Block Cycle<S>::startingCorrection() {
  if (!deflator_) return {};
  Block start = workspace_.block(Workspace<S>::Use::Trial, start_.cols());
  deflator_->correct(start_, 0, start);
  return start;
}

template <class S>
double Cycle<S>::attainable() const {
  // In single precision the recurrence parts from the true residual well above epsilon, and with
  // a projector rounding leaves a part that the singular operator cannot reduce.
  const bool single = epsilon_ > std::numeric_limits<double>::epsilon();
  return epsilon_ * (single || everyStep_ ? 500 : 1);
}

template <class S>
void Cycle<S>::setGoal(int lane, double goal) {
  progress_[lane].goal = goal;
  recurrence_->setGoal(lane, goal);
  if (running()[lane] && norm(lane) <= goal) halt(lane);
}

// A deflated run slows down when what the correction left of the small eigenvectors has come to
// dominate the residual. That is just when another correction helps most.
template <class S>
bool Cycle<S>::slowed(const Progress& progress, double norm) const {
  return restartsWhenSlow_ && norm < 0.05 && norm < 2 * progress.best &&
         steps_ - progress.halvedStep > 2 + 0.6 * progress.halvedStep;
}

template <class S>
bool Cycle<S>::hopeless(const Progress& progress, double norm) const {
  // Late in a run, a long pause or a steep rise is a floor, which a new cycle may get below.
  const bool single = epsilon_ > workspace_.backend().epsilon();
  const double late = std::min(100 * progress.goal, single ? 0.02 : 1e-3);
  const bool pauses = progress.best < late && steps_ > 1.3 * progress.bestStep + 10;
  const bool rises = progress.best < 1e-4 && steps_ > progress.lastLowStep + 10;
  if (checkpoints_ && (pauses || rises)) return true;
  // On a small problem GMRES needs no restart, and so no more steps than the order.
  const std::int64_t rows = workspace_.backend().rows();
  if (shortRecurrence_ && Sizes::gmresCycle(rows) == rows && steps_ > 4 * rows + 20) return true;
  // Plateaus grow with the time already spent, and end within a few times the order.
  const auto patience = std::min<std::int64_t>(single ? 300 : 1000, 4 * rows + 20);
  return steps_ > 2 * static_cast<std::int64_t>(progress.bestStep) + patience ||
         norm * epsilon_ > 0.1;
}

template <class S>
void Cycle<S>::step() {
  const LaneMask stepped = running();
  recurrence_->step();
  ++steps_;
  const LaneMask runaways = checkpoints_ ? checkpoints_->observe(*recurrence_, steps_) : LaneMask();
  for (int lane = 0; lane < static_cast<int>(progress_.size()); ++lane) {
    if (runaways[lane]) recurrence_->halt(lane, LaneState::Singular);
    if (stepped[lane] && !running()[lane]) fallBack(lane);
    if (!running()[lane]) continue;
    Progress& progress = progress_[lane];
    if (norm(lane) < 0.99 * progress.best) {
      progress.best = norm(lane);
      progress.bestStep = steps_;
    }
    if (norm(lane) < 1e3 * progress.best) progress.lastLowStep = steps_;
    if (norm(lane) < 0.5 * progress.halved) {
      progress.halved = norm(lane);
      progress.halvedStep = steps_;
    }
    if (slowed(progress, norm(lane))) progress.goal = norm(lane);
    if (norm(lane) <= progress.goal || hopeless(progress, norm(lane))) halt(lane);
  }
}

template <class S>
void Cycle<S>::halt(int lane) {
  recurrence_->halt(lane);
  fallBack(lane);
}

template <class S>
void Cycle<S>::fallBack(int lane) {
  if (!checkpoints_ || !isFinite(checkpoints_->norm(lane))) return;
  if (outcome(lane) == Outcome::Reached || outcome(lane) == Outcome::NotFinite) return;
  if (checkpoints_->runaways()[lane]) recurrence_->halt(lane, LaneState::Singular);
  progress_[lane].restored =
      outcome(lane) == Outcome::Singular || checkpoints_->norm(lane) < norm(lane);
  if (progress_[lane].restored) checkpoints_->restore(lane);
}

template <class S>
Outcome Cycle<S>::outcome(int lane) const {
  const LaneState state = recurrence_->state(lane);
  if (state == LaneState::NotFinite) return Outcome::NotFinite;
  if (state == LaneState::Singular) return Outcome::Singular;
  if (norm(lane) <= progress_[lane].goal) return Outcome::Reached;
  if (state == LaneState::Indefinite) return Outcome::Indefinite;
  return state == LaneState::Breakdown ? Outcome::Breakdown : Outcome::Stalled;
}

template <class S>
void Cycle<S>::correction(const Block& y) {
  recurrence_->correction(y);
  if (!deflator_ || preconditionsCorrection()) return;
  if (!everyStep_) return deflator_->correct(start_, 1, y);
  // The projector hid a part of K y, which the space takes back.
  const Block image = workspace_.block(Workspace<S>::Use::Residuals, y.cols());
  workspace_.backend().applyKrylovOperator(Direction::Forward, y, image);
  ++correctionProducts_;
  deflator_->correct(start_ - deflator_->coefficients(image), 1, y);
}

EIGBICG_INSTANTIATE(Cycle)

}  // namespace EigBiCG
