#include "eigbicg/engine/Refinement.hpp"

#include <algorithm>
#include <utility>

#include "eigbicg/engine/Probes.hpp"

namespace EigBiCG {
namespace {

/// A later attempt has the smaller x, and stands unless its residual is clearly worse.
template <class State>
bool worseThanAbandoned(const State& state) {
  return state.abandoned && state.measure.residual > 2 * state.abandoned->measure.residual;
}

}  // namespace

template <class S>
Refinement<S>::Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, const Plan& plan,
                          std::function<Plan()> planAgain, Systems systems)
    : workspace_(workspace),
      space_(space),
      window_(plan.window),
      strategy_(plan.strategy),
      planAgain_(std::move(planAgain)),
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
    state.estimate = state.startingResidual = state.initialResidual = state.measure.residual;
    // Plain BiCGStab from the start may do what it cannot from where other methods leave off.
    if (state.measure.solution == 0)
      state.retreats.push_back({{Block(), state.measure}, Rung::Unsymmetric});
    state.report.phase = phase();
    if (systems_.recordHistory) state.report.history.push_back(scaledEstimate(state.column));
    closeIfDone(state);
  }
}

template <class S>
void Refinement<S>::improveGuesses(EarlierSolutions<S>& earlier) {
  if (finished() || systems_.maximumIterations == 0) return;
  std::vector<double> norms;
  for (const State& state : states_) norms.push_back(state.open ? state.measure.krylovResidual : 0);
  const Matrix<S> combination = earlier.combination(backend(), residuals_.held(), norms);
  if (combination.rows() == 0) return;
  tryCorrection([&](const Block& x) { earlier.add(backend(), combination, x); });
}

template <class S>
void Refinement<S>::tryCorrection(const std::function<void(const Block&)>& correct) {
  if (finished() || systems_.maximumIterations == 0) return;
  const Block trial = workspace_.block(Use::Trial, size());
  backend().copy(systems_.x, trial);
  correct(trial);
  const std::vector<Measure> measures = measure(trial);
  for (State& state : states_) {
    const Measure& now = measures[state.column];
    if (!state.open || !now.finite() || !(now.residual < state.measure.residual)) {
      residuals_.discard(state.column);
      continue;
    }
    accept(state, trial.column(state.column), now, false);
    state.estimate = state.startingResidual = now.residual;
    if (systems_.recordHistory) state.report.history.back() = scaledEstimate(state.column);
    closeIfDone(state);
  }
}

template <class S>
Evidence Refinement<S>::evidence() const {
  Evidence evidence;
  evidence.earlyProducts = earlyProducts_;
  for (const State& state : states_) {
    const bool converged = state.report.converged();
    evidence.reports.push_back(state.report);
    evidence.singleFailures += state.recovery.blamesSinglePrecision() ? 1 : 0;
    evidence.symmetryFailures += converged && state.recovery.blamesSymmetry() ? 1 : 0;
    evidence.rescues += converged && state.recovery.rung() == Rung::Gmres ? 1 : 0;
  }
  return evidence;
}

template <class S>
double Refinement<S>::digitsWanted() const {
  double sum = 0;
  int count = 0;
  for (const State& state : states_) {
    const double digits = std::log10(state.startingResidual / (systems_.tolerance * scale(state)));
    if (state.report.iterations > 0 && isFinite(digits)) sum += digits, ++count;
  }
  return count > 0 ? sum / count : 0;
}

template <class S>
bool Refinement<S>::finished() const {
  return std::none_of(states_.begin(), states_.end(), [](auto& state) { return state.open; });
}

template <class S>
bool Refinement<S>::anyConverged() const {
  return std::any_of(states_.begin(), states_.end(),
                     [](auto& state) { return state.report.converged(); });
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

template <class S>
int Refinement<S>::iterationLimit() const {
  return iterationLimitOf(cycleStrategy_, systems_.maximumIterations, backend().rows());
}

// An undeflated solve may spend over half its products before its residual moves at all.
template <class S>
bool Refinement<S>::behind(const State& state, int lane) const {
  constexpr double plateau = 0.6;
  constexpr double fewProducts = 50;
  const double wanted = std::log(state.initialResidual / (systems_.tolerance * scale(state)));
  if (cycleStrategy_.plainProducts == 0 || !(wanted > 0)) return false;
  const double best = state.measure.residual * std::min(cycle_->bestNorm(lane), 1.0);
  const double done = std::log(state.initialResidual / best) / wanted;
  return static_cast<double>(state.report.products + cycle_->products(lane)) >
         fewProducts + cycleStrategy_.plainProducts * plateau * (1 + done);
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
    const bool spent = ++state.report.iterations >= iterationLimit() || behind(state, lane);
    if (spent && cycle_->running()[lane]) cycle_->halt(lane);
  }
  if (cycles_ == 1 && earlyProducts_ == 0 && cycle_->norm(0) <= 1e-3)
    earlyProducts_ = cycle_->products(0);
  // The backward error's target moves with |x|, which is too costly to follow at every step.
  constexpr int stepsBetweenAims = 8;
  if (systems_.operatorNorm > 0 && iterations() % stepsBetweenAims == 0) {
    const std::vector<double> norms = backend().norms(trialSolutions());
    for (int lane = 0; lane < static_cast<int>(norms.size()); ++lane) aim(lane, norms[lane]);
  }
  if (cycle_->running().none()) return endCycle();
  if (strategy_.lookAhead > 0 && provesLong()) changePlan();
}

template <class S>
bool Refinement<S>::provesLong() const {
  constexpr int fewestSteps = 6;
  const State& state = *members_[0];
  const double gained =
      std::log(state.initialResidual / state.measure.residual / cycle_->bestNorm(0));
  const double wanted = std::log(state.initialResidual / (systems_.tolerance * scale(state)));
  constexpr double goodStart = 0.2;
  if (strategy_.latestChange > 0 &&
      (gained < goodStart * wanted || state.report.iterations > strategy_.latestChange))
    return false;
  // Close to the end, nothing is left to gain.
  return state.report.iterations >= fewestSteps && gained < 0.75 * wanted &&
         state.report.iterations * wanted > strategy_.lookAhead * gained;
}

template <class S>
void Refinement<S>::changePlan() {
  endCycle();
  if (finished()) return;
  const Plan plan = planAgain_();
  const bool allowed = strategy_.preconditionsCorrection;
  strategy_ = plan.strategy;
  strategy_.preconditionsCorrection = allowed;
  strategy_.width = 1;
  window_ = plan.window;
  states_[0].report.phase = phase();
  cycles_ = earlyProducts_ = 0;
}

template <class S>
void Refinement<S>::beginCycle() {
  Rung rung = Rung::GivenUp;
  for (const State& state : states_)
    rung = state.open ? std::min(rung, state.recovery.rung()) : rung;
  // The operator may have been replaced by one without an adjoint since the last harvest.
  if (rung == Rung::BiCG && Probes<S>(workspace_).adjointFault()) {
    rung = Rung::Gmres;
    for (State& state : states_) state.recovery.climbTo(std::max(state.recovery.rung(), rung));
  }
  const bool opening = cycles_++ == 0;
  const int width = rung >= Rung::BiCG ? 1 : strategy_.width;

  members_.clear();
  bool newShadow = false;
  double needed = 1;
  for (State& state : states_) {
    const int lane = static_cast<int>(members_.size());
    if (!state.open || state.recovery.rung() != rung || lane == width) continue;
    newShadow = newShadow || state.recovery.needsNewShadow();
    needed = std::min(needed, systems_.tolerance * scale(state) / state.measure.residual);
    members_.push_back(&state);
  }
  cycleStrategy_ = opening ? strategy_ : strategyOn(rung, strategy_, backend().rows(), needed);
  const int lanes = static_cast<int>(members_.size());
  cycle_.emplace(workspace_, space_, cycleStrategy_, opening ? window_ : nullptr, memberResiduals(),
                 needed, newShadow ? cycles_ : 0);
  for (int lane = 0; lane < lanes; ++lane) {
    State& state = *members_[lane];
    aim(lane, state.measure.solution);
    // A retreat would only repeat this cycle.
    if (state.measure.solution == 0 && isPlain(cycleStrategy_) && !newShadow &&
        strategy_.lookAhead == 0)
      state.retreats.clear();
  }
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
  strategy_.preconditionsCorrection = false;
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
    const CycleResult result{
        now.finite() ? cycle_->outcome(lane) : Outcome::NotFinite,
        gain,
        cycle_->norm(lane),
        state.report.iterations,
        state.report.iterations >= iterationLimit(),
        behind(state, lane),
        state.report.iterations >= lastCallForGmres(systems_.maximumIterations, backend().rows())};
    if (gain < 1) {
      accept(state, trial.column(lane), now, isDoubtful(cycleStrategy_, result));
    } else {
      residuals_.discard(state.column);
    }
    state.report.products += cycle_->products(lane);
    ++state.report.cycles;
    closeIfDone(state);
    // A lane that still runs was cut short from outside, which is no failure of the method.
    if (state.open && !cycle_->running()[lane]) judge(state, result);
    state.estimate = state.measure.residual;
  }
  const bool harvested = cycles_ == 1 && strategy_.phase == Phase::Harvest;
  if (harvested && cycle_->outcome(0) != Outcome::NotFinite) harvest_ = cycle_->ritzVectors();
  if (cycle_->outcome(0) != Outcome::NotFinite && measures[0].finite()) cycle_->improveSpace();
  cycle_.reset();
}

template <class S>
void Refinement<S>::accept(State& state, const Block& x, const Measure& measure, bool doubtful) {
  const Block solution = systems_.x.column(state.column);
  const bool grows = measure.solution > 2 * state.measure.solution;
  if (doubtful && grows && !std::exchange(state.doubted, true)) {
    const bool last = isPlain(cycleStrategy_) || state.recovery.rung() == Rung::Gmres;
    state.retreats.push_back(
        {{backend().clone(solution), state.measure}, last ? Rung::Gmres : Rung::Unsymmetric});
  }
  backend().copy(x, solution);
  state.measure = measure;
}

template <class S>
void Refinement<S>::judge(State& state, const CycleResult& result) {
  const std::optional<StopReason> reason = state.recovery.judge(cycleStrategy_, result);
  state.report.recoveries = state.recovery.count();
  const bool roundingHidesGains = result.outcome == Outcome::Reached && result.gain > 0.9 &&
                                  cycleStrategy_.precision == Precision::Full;
  // What a symmetric cycle leaves in penalty rows makes a residual that BiCGStab cannot start from.
  const bool leavesSymmetry = cycleStrategy_.symmetric && state.recovery.blamesSymmetry();
  const bool stuck =
      reason ? *reason != StopReason::NotFinite && *reason != StopReason::NotPositiveDefinite
             : roundingHidesGains || leavesSymmetry;
  const bool farFromRounding =
      state.measure.residual > 1e6 * backend().epsilon() * state.initialResidual;
  // Only the end of the ladder justifies throwing all the work away.
  const bool mayRetreat =
      !state.retreats.empty() && (reason || !state.retreats.back().to.x.empty());
  if (stuck && farFromRounding && mayRetreat) return retreat(state);
  if (reason) close(state, *reason);
}

template <class S>
void Refinement<S>::retreat(State& state) {
  if (!worseThanAbandoned(state))
    state.abandoned = {backend().clone(systems_.x.column(state.column)), state.measure};
  takeUp(state, state.retreats.back().to);
  state.recovery.climbTo(state.retreats.back().rung);
  state.retreats.pop_back();
}

template <class S>
void Refinement<S>::takeUp(State& state, const Iterate& iterate) {
  const Block solution = systems_.x.column(state.column);
  if (iterate.x.empty()) {
    backend().zero(solution);
  } else {
    backend().copy(iterate.x, solution);
  }
  state.measure = iterate.measure;
  residuals_.discard(state.column);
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
  if (reason != StopReason::Converged && worseThanAbandoned(state)) {
    takeUp(state, *state.abandoned);
    if (reason != StopReason::StatusTest) reason = StopReason::LossOfAccuracy;
  }
  state.open = false;
  state.report.reason = state.recovery.explain(reason);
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

template <class S>
bool Refinement<S>::needsSolutionNorms() const {
  return systems_.operatorNorm > 0 || std::any_of(states_.begin(), states_.end(), [](auto& state) {
           return state.measure.solution == 0;
         });
}

template <class S>
void Refinement<S>::confirm(const std::vector<Measure>& measures) {
  for (State& state : states_) {
    const Measure& last = measures[state.column];
    state.report.products += last.multiplied ? 1 : 0;
    if (!state.report.converged()) continue;
    state.measure = last;
    state.report.residual = last.residual / scale(state);
    if (!meetsTolerance(state))
      state.report.reason = last.finite() ? StopReason::LossOfAccuracy : StopReason::NotFinite;
  }
}

EIGBICG_INSTANTIATE(Refinement)

}  // namespace EigBiCG
