#include "eigbicg/engine/Refinement.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "eigbicg/engine/Probes.hpp"

namespace EigBiCG {

template <class S>
Refinement<S>::Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, Plan plan,
                          RitzWindow<S>* window, Review review, const Systems& systems)
    : workspace_(workspace),
      space_(space),
      plan_(std::move(plan)),
      window_(window),
      review_(std::move(review)),
      b_(systems.b),
      x_(systems.x),
      test_(systems.test),
      recordHistory_(systems.recordHistory),
      residuals_(workspace, systems.b) {
  std::vector<int> columns(b_.cols());
  std::iota(columns.begin(), columns.end(), 0);
  const std::vector<Measure> guesses = residuals_.measure(x_, columns);
  systems_.reserve(columns.size());
  for (const int j : columns) {
    System<S>& system =
        systems_.emplace_back(backend(), test_, j, x_.column(j), systems.scales[j], guesses[j]);
    members_.push_back(&system);
    system.report.products = guesses[j].multiplied ? 1 : 0;
    if (recordHistory_) system.report.history.push_back(scaledEstimate(j));
    system.closeIfDone();
  }
  takeUp();
}

template <class S>
void Refinement<S>::takeUp() {
  for (System<S>& system : systems_) {
    system.outset = system.standing();
    system.recovery.begin(0, system.outset);
    system.report.phase = plan_.way().phase();
  }
}

template <class S>
void Refinement<S>::improveGuesses(EarlierSolutions<S>& earlier) {
  if (finished()) return;
  std::vector<double> norms;
  for (const System<S>& system : systems_) norms.push_back(system.open() ? system.estimate : 0);
  const Matrix<S> combination = earlier.combination(backend(), residuals_.held(), norms);
  if (combination.rows() > 0)
    tryCorrection([&](const Block& x) { earlier.add(backend(), combination, x); });
}

template <class S>
void Refinement<S>::tryCorrection(const std::function<void(const Block&)>& correct) {
  if (finished()) return;
  const Block trial = workspace_.block(Use::Trial, size());
  backend().copy(x_, trial);
  correct(trial);
  const std::vector<Measure> measures = measure(trial);
  for (System<S>& system : systems_) {
    const Measure& now = measures[system.column()];
    if (!system.open() || !now.finite() || !(now.residual < system.estimate)) {
      residuals_.discard(system.column());
      continue;
    }
    digitsGuessed_ += std::min(std::log10(system.estimate / now.residual), system.outset.digits);
    system.accept(trial.column(system.column()), now, false);
    if (recordHistory_) system.report.history.back() = scaledEstimate(system.column());
    system.closeIfDone();
  }
  takeUp();
}

template <class S>
bool Refinement<S>::finished() const {
  return std::none_of(systems_.begin(), systems_.end(), [](auto& system) { return system.open(); });
}

template <class S>
int Refinement<S>::iterations() const {
  int most = 0;
  for (const System<S>& system : systems_) most = std::max(most, system.report.iterations);
  return most;
}

template <class S>
void Refinement<S>::step() {
  if (finished()) return;
  if (!cycle_) beginCycle();
  const LaneMask advanced = cycle_->running();
  if (advanced.any()) cycle_->step();
  for (int lane = 0; lane < static_cast<int>(members_.size()); ++lane) {
    if (!advanced[lane]) continue;
    System<S>& system = *members_[lane];
    ++system.report.iterations;
    system.estimate = system.measure().residual * cycle_->norm(lane);
    if (recordHistory_) system.report.history.push_back(scaledEstimate(system.column()));
    if (cycle_->running()[lane] && overBudget(lane)) cycle_->halt(lane);
  }
  // The backward error's target moves with |x|, which is too costly to follow at every step.
  constexpr int stepsBetweenAims = 8;
  if (test_.operatorNorm > 0 && iterations() % stepsBetweenAims == 0) {
    const std::vector<double> norms = backend().norms(trialSolutions());
    for (int lane = 0; lane < static_cast<int>(norms.size()); ++lane) aim(lane, norms[lane]);
  }
  if (cycle_->running().none()) return endCycle();
  if (plan_.provisional && attempt_ == 0 && iterations() >= nextReview_) review();
}

template <class S>
bool Refinement<S>::overBudget(int lane) const {
  const System<S>& system = *members_[lane];
  return system.recovery.overBudget(
      plan_, system.standing(std::min(cycle_->bestNorm(lane), 1.0), cycle_->products(lane)),
      test_.maximumIterations);
}

template <class S>
void Refinement<S>::review() {
  nextReview_ += 1 + nextReview_ / 4;
  const System<S>& system = *members_[0];
  const Standing now = system.standing(cycle_->bestNorm(0), cycle_->products(0));
  // The latest pace is carried forward, but only so far, since a slow spell says little.
  const Standing last = std::exchange(reviewed_, now).value_or(system.outset);
  const double pace = (last.digits - now.digits) / (now.products - last.products);
  const double spent = now.products - system.outset.products;
  const double sure =
      std::clamp(pace > 0 ? spent + now.digits / pace : HUGE_VAL, spent, spent * farthestSight);
  std::optional<Plan> plan = review_(plan_, sure, spent);
  if (!plan) return;
  endCycle();
  // The accounts are to show what the new plan takes.
  backend().takeWork();
  plan_ = *std::move(plan);
  reviewed_.reset();
  if (!finished()) takeUp();
}

template <class S>
void Refinement<S>::chooseMembers() {
  attempt_ = static_cast<int>(plan_.attempts.size());
  for (const System<S>& system : systems_) {
    if (system.open()) attempt_ = std::min(attempt_, system.recovery.attempt());
  }
  members_.clear();
  for (System<S>& system : systems_) {
    if (system.open() && system.recovery.attempt() == attempt_ &&
        static_cast<int>(members_.size()) < way().width)
      members_.push_back(&system);
  }
  if (way().method != Method::BiCG || attempt_ == 0) return;
  if (!hasAdjoint_) hasAdjoint_ = !Probes<S>(workspace_).adjointFault();
  if (*hasAdjoint_) return;
  members_[0]->recovery.begin(attempt_ + 1, members_[0]->standing());
  chooseMembers();
}

template <class S>
void Refinement<S>::beginCycle() {
  chooseMembers();
  CycleSettings<S> settings{way(), cycles_++ == 0 ? window_ : nullptr, mayPrecondition_};
  // Where BiCGStab has failed, the residual is likely to be a poor shadow for BiCG too.
  const bool lastResort = way().method == Method::BiCG && !way().harvest;
  for (const System<S>* system : members_) {
    if (lastResort || (system->recovery.needsNewShadow() && !way().bare))
      settings.shadowSeed = cycles_;
    settings.needed = std::min(settings.needed, std::pow(10, -system->standing().digits));
  }
  cycle_.emplace(workspace_, space_, settings,
                 memberResiduals(Cycle<S>::seesLeftPreconditioner(backend(), settings)));
  for (int lane = 0; lane < static_cast<int>(members_.size()); ++lane)
    aim(lane, members_[lane]->measure().solution);
}

template <class S>
void Refinement<S>::aim(int lane, double solutionNorm) {
  const System<S>& system = *members_[lane];
  cycle_->aim(lane, test_.heldOpen ? 0 : system.target(solutionNorm) / system.measure().residual);
}

template <class S>
Block Refinement<S>::trialSolutions() {
  Block trial = workspace_.block(Use::Trial, static_cast<int>(members_.size()));
  cycle_->preconditionedCorrection(trial);
  for (int lane = 0; lane < trial.cols(); ++lane)
    backend().axpby(1, members_[lane]->x(), givenNorms_[lane], trial.column(lane));
  return trial;
}

template <class S>
Block Refinement<S>::pendingUpdate() {
  mayPrecondition_ = false;
  if (cycle_ && cycle_->preconditionsCorrection()) endCycle();
  Block update = backend().create(size());
  backend().zero(update);
  if (!cycle_) return update;
  const Block y = workspace_.block(Use::Update, static_cast<int>(members_.size()));
  cycle_->correction(y);
  for (int lane = 0; lane < y.cols(); ++lane)
    backend().axpby(givenNorms_[lane], y.column(lane), 0, update.column(members_[lane]->column()));
  return update;
}

template <class S>
std::vector<int> Refinement<S>::memberColumns() const {
  std::vector<int> columns;
  for (const System<S>* system : members_) columns.push_back(system->column());
  return columns;
}

template <class S>
std::vector<Measure> Refinement<S>::measure(const Block& x) {
  std::vector<Measure> measures = residuals_.measure(x, memberColumns());
  for (int j = 0; j < x.cols(); ++j) members_[j]->report.products += measures[j].multiplied ? 1 : 0;
  return measures;
}

template <class S>
Block Refinement<S>::memberResiduals(bool left) {
  const std::vector<int> columns = memberColumns();
  // That happens only after a failed cycle.
  if (!residuals_.holds(columns)) {
    const Block x = workspace_.block(Use::Trial, static_cast<int>(columns.size()));
    for (int j = 0; j < x.cols(); ++j) backend().copy(members_[j]->x(), x.column(j));
    measure(x);
  }
  givenNorms_.clear();
  for (const System<S>* system : members_) givenNorms_.push_back(system->measure().residual);
  return residuals_.take(columns, left, givenNorms_);
}

template <class S>
CycleResult Refinement<S>::resultOf(int lane, const Measure& now) {
  const System<S>& system = *members_[lane];
  CycleResult result{Outcome::NotFinite, 1, cycle_->norm(lane), overBudget(lane),
                     system.nearRounding()};
  if (!now.finite()) return result;
  result.outcome = cycle_->outcome(lane);
  result.gain = now.residual / system.measure().residual;
  // The residual that the cycle saw may have fallen while the true one has not yet.
  constexpr double clearGain = 0.01;
  if (cycle_->seesLeftPreconditioner() && result.gain > clearGain &&
      now.residual > system.target(now.solution))
    result.gain =
        std::min(result.gain, residuals_.preconditionedNorm(system.column()) / givenNorms_[lane]);
  return result;
}

template <class S>
void Refinement<S>::endCycle() {
  if (!cycle_) return;
  const Block trial = trialSolutions();
  const std::vector<Measure> measures = measure(trial);
  for (int lane = 0; lane < trial.cols(); ++lane) {
    System<S>& system = *members_[lane];
    const CycleResult result = resultOf(lane, measures[lane]);
    if (result.gain < 1) {
      system.accept(trial.column(lane), measures[lane], isDoubtful(way(), result));
    } else {
      residuals_.discard(system.column());
    }
    system.cycleProducts += cycle_->products(lane);
    system.report.products += cycle_->products(lane);
    ++system.report.cycles;
    system.closeIfDone();
    // A lane that still runs was cut short from outside, which is no failure of the method.
    if (system.open() && !cycle_->running()[lane]) recover(system, result);
    system.estimate = system.measure().residual;
  }
  if (way().harvest && cycle_->outcome(0) != Outcome::NotFinite && measures[0].finite()) {
    if (cycles_ == 1) harvest_ = cycle_->ritzVectors();
    cycle_->improveSpace();
  }
  cycle_.reset();
}

template <class S>
void Refinement<S>::recover(System<S>& system, const CycleResult& result) {
  if (const auto reason = system.recovery.judge(plan_, result, system.standing()))
    return system.close(*reason);
  const int attempt = system.recovery.attempt();
  if (attempt == attempt_) return;
  if (system.report.recoveries++ == 0) system.rescuedDigits = system.standing().digits;
  const Way& next = plan_.attempts[attempt].way;
  // Rounding hides the gains of a sound cycle only if x holds a huge null vector.
  const bool hidden = result.outcome == Outcome::Reached && way().precision == Precision::Full;
  if (next.bare) {
    system.goBackToZero({backend().norms(b_.column(system.column()))[0], 0});
  } else if (result.nearRounding || !(hidden || next.method == Method::GmresDR) ||
             !system.goBackToTrusted()) {
    return;
  }
  residuals_.discard(system.column());
  system.recovery.begin(attempt, system.standing());
}

template <class S>
void Refinement<S>::stop(StopReason reason, bool mayConverge) {
  endCycle();
  for (System<S>& system : systems_) {
    if (system.open())
      system.close(mayConverge && system.meetsTolerance() ? StopReason::Converged : reason);
  }
}

template <class S>
void Refinement<S>::confirm(const std::vector<Measure>& measures) {
  for (System<S>& system : systems_) system.confirm(measures[system.column()]);
  backend().work().matrixProducts += size();
}

EIGBICG_INSTANTIATE(Refinement)

}  // namespace EigBiCG
