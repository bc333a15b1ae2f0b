#include "eigbicg/krylov/Cycle.hpp"

#include <algorithm>
#include <limits>

#include "eigbicg/krylov/BiCG.hpp"
#include "eigbicg/krylov/BiCGStab.hpp"
#include "eigbicg/krylov/CG.hpp"
#include "eigbicg/krylov/Gcro.hpp"
#include "eigbicg/krylov/Gmres.hpp"
#include "eigbicg/krylov/SymmetricBiCG.hpp"
#include "eigbicg/operators/ColumnBatch.hpp"

namespace EigBiCG {

template <class S>
bool Cycle<S>::flexible(const PreparedOperator<S>& op, const CycleSettings<S>& settings) {
  const Recipe& recipe = settings.recipe;
  return recipe.method == Method::Gmres && !recipe.usesSpace() && !recipe.harvest &&
         op.preconditioned() && (recipe.flexible || settings.mayPrecondition);
}

template <class S>
std::optional<Cut> Cycle<S>::cutOf(const CycleSettings<S>& settings) {
  return settings.mayPrecondition ? settings.recipe.cut() : std::nullopt;
}

template <class S>
std::optional<Weight> Cycle<S>::weightOf(const PreparedOperator<S>& op,
                                         const CycleSettings<S>& settings) {
  if (settings.scaled) return byRows;
  const bool left = op.inKrylovOperator(Part::LeftPreconditioner) && !flexible(op, settings) &&
                    !cutOf(settings) && !rough(settings);
  return left ? std::optional(byLeft) : std::nullopt;
}

template <class S>
Cycle<S>::Cycle(Workspace<S>& workspace, RecycleSpace<S>& space, const CycleSettings<S>& settings,
                const Block& residuals)
    : workspace_(workspace),
      op_(workspace.op()),
      backend_(workspace.backend()),
      settings_(settings),
      epsilon_(backend_.epsilon()) {
  if (recipe().projects() && !space.empty() && recipe().method != Method::Gmres) {
    deflator_.emplace(backend_, space, space.workable(op_, recipe().projection));
    if (deflator_->usable()) {
      start_ = recipe().guardsCorrection ? deflator_->projectHarmlessly(residuals, settings.needed)
                                         : deflator_->project(residuals);
    }
    if (start_.rows() == 0) deflator_.reset();
  }
  recurrence_ =
      recipe().minimizes() ? startGmres(space, residuals) : startShortRecurrence(residuals);
  for (int lane = 0; lane < residuals.cols(); ++lane) lanes_.emplace_back(recurrence_->norm(lane));
}

template <class S>
std::unique_ptr<Recurrence<S>> Cycle<S>::startGmres(RecycleSpace<S>& space, const Block& residual) {
  const WindowShape& shape = recipe().window;
  if (recipe().method == Method::GmresDR) {
    return std::make_unique<GmresDR<S>>(op_, everyStep() ? &*deflator_ : nullptr, residual,
                                        shape.size, shape.wanted);
  }
  if (!recipe().usesSpace() && !recipe().harvest)
    return std::make_unique<Gmres<S>>(workspace_, residual, shape.size, flexible(op_, settings_),
                                      recipe().preconditioning, settings_.scaled);
  const int limit = recipe().harvest ? shape.wanted : 0;
  const int columns = std::max({shape.wanted, space.dimension()}) + shape.size + 1;
  workspace_.release(Workspace<S>::Use::Directions);
  return std::make_unique<Gcro<S>>(op_, space, workspace_.block(Workspace<S>::Use::Basis, columns),
                                   limit, residual);
}

template <class S>
std::unique_ptr<Recurrence<S>> Cycle<S>::startShortRecurrence(const Block& residuals) {
  Batch<S>& batch =
      recipe().bare
          ? *(bareBatch_ = std::make_unique<ColumnBatch<S>>(op_.withoutCopies(), residuals.cols()))
          : workspace_.batch(residuals.cols(), recipe().precision);
  const std::optional<Cut> cut = cutOf(settings_);
  const LaneOperator<S> op(batch, everyStep() ? &*deflator_ : nullptr,
                           cut ? op_.known().coarseSpaces[indexOf(*cut)] : nullptr,
                           rough(settings_), settings_.scaled);
  epsilon_ = batch.epsilon();
  // A cycle in single precision is short, and full precision makes up for one that fails. But a
  // symmetric one can miss its goal narrowly on a singular system, and then diverges.
  const bool symmetric = recipe().method == Method::SymmetricBiCG;
  if ((!single() || symmetric) && !recipe().bare) checkpoints_.emplace(batch, residuals.cols());
  using Right = typename BiCGStab<S>::Right;
  if (op.joint() && !symmetric)
    return std::make_unique<BiCGStab<S>>(op, residuals, shadowsFor(residuals), Right::Throughout);
  if (op_.hermitian()) return std::make_unique<CG<S>>(op, residuals, settings_.window);
  const bool mayPrecondition = settings_.mayPrecondition && !everyStep();
  if (symmetric) {
    const bool right = op.joint() || (mayPrecondition && op_.has(Part::RightPreconditioner));
    return std::make_unique<SymmetricBiCG<S>>(op, residuals, settings_.window, right,
                                              right ? startingCorrection() : Block());
  }
  const Block shadows = shadowsFor(residuals);
  if (recipe().method == Method::BiCG)
    return std::make_unique<BiCG<S>>(op, residuals, shadows.empty() ? residuals : shadows,
                                     settings_.window);
  Right right = Right::Later;
  if (mayPrecondition && batch.separatesRight()) {
    // In single precision the lanes apply R at a fraction of what it costs outside them.
    if (single()) right = Right::AtTheEnd;
    if (!deflator_ && (!single() || recipe().shortCycles)) right = Right::Throughout;
  }
  return std::make_unique<BiCGStab<S>>(op, residuals, shadows, right,
                                       right == Right::AtTheEnd ? startingCorrection() : Block());
}

template <class S>
Block Cycle<S>::shadowsFor(const Block& residuals) {
  const bool deflated = settings_.window && deflator_ && !everyStep();
  if (settings_.shadowSeed == 0 && !deflated) return {};
  Block shadows = workspace_.block(Workspace<S>::Use::Update, residuals.cols());
  if (deflated) {
    // Otherwise the harvest would find the space's left vectors again.
    backend_.copy(residuals, shadows);
    deflator_->projectAdjoint(shadows);
  } else {
    backend_.randomize(shadows, settings_.shadowSeed);
  }
  return shadows;
}

template <class S>
Block Cycle<S>::startingCorrection() {
  if (!deflator_) return {};
  Block start = workspace_.block(Workspace<S>::Use::Trial, start_.cols());
  deflator_->correct(start_, 0, start);
  return start;
}

template <class S>
void Cycle<S>::aim(int lane, double needed) {
  // A margin spares one more cycle for the last digit that the recurrence gets wrong, and a cycle
  // that is to show progress must ask for some.
  constexpr double margin = 0.9;
  constexpr double leastProgress = 0.5;
  needed = std::min(margin * needed, leastProgress);
  // In single precision the recurrence parts from the true residual well above epsilon, and with
  // a projector rounding leaves a part that the singular operator cannot reduce.
  constexpr double roughFloor = 500;
  const bool rough = epsilon_ > std::numeric_limits<double>::epsilon() || everyStep();
  const double allowed = std::max(recipe().restartDrop, epsilon_ * (rough ? roughFloor : 1));
  double goal = std::max(needed, allowed);
  if (recipe().adaptive && needed > backend_.epsilon() && needed < allowed)
    goal = std::pow(needed, 1 / std::ceil(std::log(needed) / std::log(allowed)));
  lanes_[lane].goal = goal;
  recurrence_->setGoal(lane, goal);
  if (running()[lane] && norm(lane) <= goal) halt(lane);
}

template <class S>
bool Cycle<S>::hopeless(const Lane& lane) const {
  return (checkpoints_ && lane.atFloor(single())) || lane.stalled(single(), backend_.rows()) ||
         lane.diverged(epsilon_);
}

template <class S>
void Cycle<S>::step() {
  const LaneMask stepped = running();
  recurrence_->step();
  ++steps_;
  const LaneMask runaways = checkpoints_ ? checkpoints_->observe(*recurrence_, steps_) : LaneMask();
  const bool restartsWhenSlow = deflator_ && recipe().adaptive && recipe().restartDrop > 0;
  for (int j = 0; j < static_cast<int>(lanes_.size()); ++j) {
    if (runaways[j]) recurrence_->halt(j, LaneState::Singular);
    if (stepped[j] && !running()[j]) fallBack(j);
    if (!running()[j]) continue;
    Lane& lane = lanes_[j];
    lane.observe(norm(j));
    if (restartsWhenSlow && lane.slowed()) lane.goal = norm(j);
    if (norm(j) <= lane.goal || hopeless(lane)) halt(j);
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
  lanes_[lane].restored =
      outcome(lane) == Outcome::Singular || checkpoints_->norm(lane) < norm(lane);
  if (lanes_[lane].restored) checkpoints_->restore(lane);
}

template <class S>
Outcome Cycle<S>::outcome(int lane) const {
  const LaneState state = recurrence_->state(lane);
  if (state == LaneState::NotFinite) return Outcome::NotFinite;
  if (state == LaneState::Singular) return Outcome::Singular;
  if (norm(lane) <= lanes_[lane].goal) return Outcome::Reached;
  if (state == LaneState::Indefinite) return Outcome::Indefinite;
  return state == LaneState::Breakdown ? Outcome::Breakdown : Outcome::Stalled;
}

template <class S>
void Cycle<S>::correction(const Block& y) {
  recurrence_->correction(y);
  if (!deflator_ || preconditionsCorrection()) return;
  if (!everyStep()) return deflator_->correct(start_, 1, y);
  // The projector hid a part of K y, which the space takes back.
  const Block image = workspace_.block(Workspace<S>::Use::Residuals, y.cols());
  op_.applyKrylovOperator(Direction::Forward, y, image);
  ++correctionProducts_;
  deflator_->correct(start_ - deflator_->coefficients(image), 1, y);
}

template <class S>
void Cycle<S>::preconditionedCorrection(const Block& x) {
  const bool outside =
      op_.inKrylovOperator(Part::RightPreconditioner) && !preconditionsCorrection();
  const Block y = outside ? workspace_.block(Workspace<S>::Use::Update, x.cols()) : x;
  correction(y);
  if (outside) op_.apply(Part::RightPreconditioner, Direction::Forward, y, x);
}

EIGBICG_INSTANTIATE(Cycle)

}  // namespace EigBiCG
