#include "eigbicg/engine/Refinement.hpp"

#include <algorithm>
#include <utility>

#include "eigbicg/engine/Probes.hpp"

namespace EigBiCG {

template <class S>
Refinement<S>::Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, RitzWindow<S>* window,
                          const Strategy& strategy, Systems systems)
    : workspace_(workspace),
      space_(space),
      window_(window),
      strategy_(strategy),
      systems_(std::move(systems)),
      states_(systems_.b.cols()),
      residuals_(workspace, systems_.b) {
  for (int j = 0; j < size(); ++j) {
    states_[j].column = j;
    members_.push_back(&states_[j]);
  }
  const std::vector<Measure> measures = measure(systems_.x);
  for (State& state : states_) {
    state.measure = measures[state.column];
    state.estimate = state.measure.residual;
    state.report.phase = strategy.phase;
    if (systems_.recordHistory) state.report.history.push_back(scaledEstimate(state.column));
    closeIfDone(state);
  }
}

template <class S>
bool Refinement<S>::finished() const {
  return std::none_of(states_.begin(), states_.end(), [](auto& state) { return state.open; });
}

template <class S>
int Refinement<S>::iterations() const {
  int most = 0;
  for (const State& state : states_) most = std::max(most, state.report.iterations);
  return most;
}

template <class S>
double Refinement<S>::scale(const State& state, double solutionNorm) const {
  const double share = systems_.operatorNorm > 0 ? systems_.operatorNorm * solutionNorm : 0;
  const double sum = systems_.scales[state.column] + share;
  // As in Belos, a zero scale makes the tolerance absolute.
  return sum == 0 ? 1 : sum;
}

template <class S>
bool Refinement<S>::meetsTolerance(const State& state) const {
  return state.measure.finite() && isFinite(scale(state)) &&
         state.measure.residual / scale(state) <= systems_.tolerance;
}

// Single precision may need more iterations, and must leave enough for full precision to finish.
template <class S>
int Refinement<S>::iterationLimit() const {
  const int limit =
      systems_.maximumIterations / (cycleStrategy_.precision == Precision::Single ? 3 : 1);
  return cycleStrategy_.handOver > 0 ? std::min(limit, cycleStrategy_.handOver) : limit;
}

template <class S>
void Refinement<S>::step() {
  if (finished()) return;
  if (!cycle_) beginCycle();
  const LaneMask advanced = cycle_->running();
  if (advanced.any()) cycle_->step();
  for (int lane = 0; lane < static_cast<int>(members_.size()); ++lane) {
    if (!advanced[lane]) continue;
    State& state = *members_[lane];
    state.estimate = state.measure.residual * cycle_->norm(lane);
    if (systems_.recordHistory) state.report.history.push_back(scaledEstimate(state.column));
    if (++state.report.iterations >= iterationLimit() && cycle_->running()[lane])
      cycle_->halt(lane);
  }
  if (cycles_ == 1 && earlyProducts_ == 0 && cycle_->norm(0) <= 1e-3)
    earlyProducts_ = cycle_->products(0);
  // The backward error's target moves with |x|, which is too costly to follow at every step.
  constexpr int stepsBetweenAims = 8;
  if (systems_.operatorNorm > 0 && iterations() % stepsBetweenAims == 0) {
    const std::vector<double> norms = backend().norms(trialSolutions());
    for (int lane = 0; lane < static_cast<int>(norms.size()); ++lane) aim(lane, norms[lane]);
  }
  if (cycle_->running().none()) endCycle();
}

template <class S>
void Refinement<S>::beginCycle() {
  Rung rung = Rung::GivenUp;
  for (const State& state : states_) rung = state.open ? std::min(rung, state.rung) : rung;
  // The operator may have been replaced by one without an adjoint since the last harvest.
  if (rung == Rung::BiCG && Probes<S>(workspace_).adjointFault()) {
    rung = Rung::Gmres;
    for (State& state : states_) state.rung = std::max(state.rung, rung);
  }
  const bool opening = cycles_++ == 0;
  cycleStrategy_ = opening ? strategy_ : strategyOn(rung, strategy_, backend().rows());

  members_.clear();
  bool newShadow = false;
  for (State& state : states_) {
    const int lane = static_cast<int>(members_.size());
    if (!state.open || state.rung != rung || lane == cycleStrategy_.width) continue;
    newShadow = newShadow || state.newShadow;
    members_.push_back(&state);
  }
  const int lanes = static_cast<int>(members_.size());
  cycle_.emplace(workspace_, space_, cycleStrategy_, opening ? window_ : nullptr, memberResiduals(),
                 newShadow ? cycles_ : 0);
  for (int lane = 0; lane < lanes; ++lane) aim(lane, members_[lane]->measure.solution);
}

template <class S>
void Refinement<S>::aim(int lane, double solutionNorm) {
  const State& state = *members_[lane];
  const double target = systems_.heldOpen ? 0 : systems_.tolerance * scale(state, solutionNorm);
  // A margin spares one more cycle for the last digit that the recurrence gets wrong, and a cycle
  // that is to show progress must ask for some.
  const double needed = std::min(0.9 * target / state.measure.residual, 0.5);
  const double allowed = std::max(cycleStrategy_.restartDrop, cycle_->attainable());
  double goal = std::max(needed, allowed);
  if (cycleStrategy_.adaptive && needed > backend().epsilon() && needed < allowed) {
    goal = std::pow(needed, 1 / std::ceil(std::log(needed) / std::log(allowed)));
  }
  cycle_->setGoal(lane, goal);
}

template <class S>
Block Refinement<S>::trialSolutions() {
  const int lanes = static_cast<int>(members_.size());
  Block trial = workspace_.block(Use::Trial, lanes);
  if (backend().inKrylovOperator(Part::RightPreconditioner) && !cycle_->preconditionsCorrection()) {
    const Block y = workspace_.block(Use::Update, lanes);
    cycle_->correction(y);
    backend().apply(Part::RightPreconditioner, Direction::Forward, y, trial);
  } else {
    cycle_->correction(trial);
  }
  for (int lane = 0; lane < lanes; ++lane) {
    const State& state = *members_[lane];
    backend().axpby(1, systems_.x.column(state.column), state.measure.krylovResidual,
                    trial.column(lane));
  }
  return trial;
}

template <class S>
Block Refinement<S>::pendingUpdate() {
  // The caller will apply R, so from now on the cycles must not.
  strategy_.keepDirections = false;
  if (cycle_ && cycle_->preconditionsCorrection()) endCycle();
  Block update = backend().create(size());
  backend().zero(update);
  if (!cycle_) return update;
  const Block y = workspace_.block(Use::Update, static_cast<int>(members_.size()));
  cycle_->correction(y);
  for (int lane = 0; lane < y.cols(); ++lane) {
    const State& state = *members_[lane];
    backend().axpby(state.measure.krylovResidual, y.column(lane), 0, update.column(state.column));
  }
  return update;
}

template <class S>
std::vector<int> Refinement<S>::memberColumns() const {
  std::vector<int> columns;
  for (const State* state : members_) columns.push_back(state->column);
  return columns;
}

template <class S>
std::vector<Measure> Refinement<S>::measure(const Block& x) {
  std::vector<Measure> measures = residuals_.measure(x, memberColumns());
  for (int j = 0; j < x.cols(); ++j) members_[j]->report.products += measures[j].multiplied ? 1 : 0;
  return measures;
}

template <class S>
Block Refinement<S>::memberResiduals() {
  const std::vector<int> columns = memberColumns();
  // That happens only after a failed cycle.
  if (!residuals_.holds(columns)) {
    const Block x = workspace_.block(Use::Trial, static_cast<int>(columns.size()));
    for (int j = 0; j < x.cols(); ++j) backend().copy(systems_.x.column(columns[j]), x.column(j));
    measure(x);
  }
  std::vector<double> norms;
  for (const State* state : members_) norms.push_back(state->measure.krylovResidual);
  return residuals_.take(columns, norms);
}

template <class S>
void Refinement<S>::endCycle() {
  if (!cycle_) return;
  const Block trial = trialSolutions();
  const std::vector<Measure> measures = measure(trial);
  for (int lane = 0; lane < trial.cols(); ++lane) {
    State& state = *members_[lane];
    const Measure& now = measures[lane];
    double gain = 1;
    if (now.finite()) {
      gain = std::min(now.residual / state.measure.residual,
                      now.krylovResidual / state.measure.krylovResidual);
    }
    if (gain < 1) {
      backend().copy(trial.column(lane), systems_.x.column(state.column));
      state.measure = now;
    } else {
      residuals_.discard(state.column);
    }
    state.estimate = state.measure.residual;
    state.report.products += cycle_->products(lane);
    ++state.report.cycles;
    closeIfDone(state);
    // A lane that still runs was cut short from outside, which is no failure of the method.
    if (state.open && !cycle_->running()[lane]) {
      judge(state, now.finite() ? cycle_->outcome(lane) : Outcome::NotFinite, gain,
            cycle_->norm(lane));
    }
  }
  const bool harvested = cycles_ == 1 && strategy_.phase == Phase::Harvest;
  if (harvested && cycle_->outcome(0) != Outcome::NotFinite) harvest_ = cycle_->ritzVectors();
  cycle_.reset();
}

template <class S>
void Refinement<S>::judge(State& state, Outcome outcome, double gain, double promisedGain) {
  if (outcome == Outcome::Indefinite && cycleStrategy_.precision == Precision::Full &&
      !(cycleStrategy_.everyStep && cycleStrategy_.projection != Projection::None)) {
    return close(state, StopReason::NotPositiveDefinite);
  }
  const bool reached = outcome == Outcome::Reached;
  const bool single = cycleStrategy_.precision == Precision::Single;
  // Single precision must keep most of its promise. Otherwise clear progress is enough.
  const double enough = single ? std::max(std::sqrt(promisedGain), 0.03) : 0.75;
  state.newShadow = !reached;
  if (gain <= (reached ? enough : 0.1) && state.report.iterations < iterationLimit()) {
    state.futileCycles = 0;
    return;
  }
  if (reached && state.rung >= Rung::Undeflated && ++state.futileCycles >= 2) {
    return close(state, StopReason::LossOfAccuracy);
  }
  ++state.report.recoveries;
  if (single) ++singleFailures_;
  state.rung = nextRung(state.rung, cycleStrategy_, state.report.iterations);
  if (state.rung != Rung::GivenUp) return;
  switch (outcome) {
    case Outcome::Reached: return close(state, StopReason::LossOfAccuracy);
    case Outcome::NotFinite: return close(state, StopReason::NotFinite);
    case Outcome::Breakdown: return close(state, StopReason::Breakdown);
    default: return close(state, StopReason::Stagnation);
  }
}

template <class S>
void Refinement<S>::closeIfDone(State& state) {
  if (!state.measure.finite() || !isFinite(scale(state))) {
    close(state, StopReason::NotFinite);
  } else if (meetsTolerance(state) && (!systems_.heldOpen || state.measure.residual == 0)) {
    close(state, StopReason::Converged);
  } else if (state.report.iterations >= systems_.maximumIterations) {
    close(state, StopReason::MaximumIterations);
  } else if (!isFinite(1 / state.measure.krylovResidual)) {
    close(state, StopReason::Breakdown);
  }
}

template <class S>
void Refinement<S>::close(State& state, StopReason reason) {
  state.open = false;
  state.report.reason = reason;
  state.report.residual = state.measure.residual / scale(state);
}

template <class S>
void Refinement<S>::stop(StopReason reason, bool mayConverge) {
  endCycle();
  for (State& state : states_) {
    if (state.open)
      close(state, mayConverge && meetsTolerance(state) ? StopReason::Converged : reason);
  }
}

EIGBICG_INSTANTIATE(Refinement)

}  // namespace EigBiCG
