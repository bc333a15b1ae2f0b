#include "eigbicg/engine/Refinement.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "eigbicg/operators/Probes.hpp"

namespace EigBiCG {
namespace {

/// A cycle has gained clearly if its residual has fallen by this factor.
constexpr double clearGain = 0.01;

}  // namespace

template <class S>
Refinement<S>::Refinement(Workspace<S>& workspace, RecycleSpace<S>& space, Plan plan,
                          RitzWindow<S>* window, const Systems<S>& systems,
                          std::deque<System<S>>* unfinished)
    : workspace_(workspace),
      space_(space),
      plan_(std::move(plan)),
      window_(window),
      b_(systems.b),
      x_(systems.x),
      test_(systems.tests.front()),
      equilibration_(systems.equilibration),
      recordHistory_(systems.recordHistory),
      residuals_(workspace, systems.b) {
  std::vector<int> columns(b_.cols());
  std::iota(columns.begin(), columns.end(), 0);
  if (equilibration_->rowsDiffer()) residuals_.weighRowsBy(equilibration_->rows().sizes);
  std::vector<Measure> guesses = residuals_.measure(x_, columns);
  systems_.reserve(columns.size());
  for (const int j : columns) {
    const StopTest& test = systems.tests[j];
    if (unfinished != nullptr && !unfinished->empty()) {
      systems_.emplace_back(std::move(unfinished->front())).resume(j, x_.column(j));
      unfinished->pop_front();
    } else {
      const int products =
          test.meetsCriterion(guesses[j]) ? findRounding(test, x_.column(j), guesses[j]) : 0;
      systems_.emplace_back(backend(), test, j, x_.column(j), guesses[j]).report.products =
          products;
      if (recordHistory_) systems_[j].report.history.push_back(scaledEstimate(j));
    }
    members_.push_back(&systems_[j]);
    systems_[j].report.products += guesses[j].multiplied ? 1 : 0;
    takeUp(systems_[j]);
  }
}

template <class S>
void Refinement<S>::takeUp(System<S>& system) {
  system.outset = system.standing();
  if (!system.open()) return;
  if (system.report.iterations == 0) system.neededDigits = system.outset.digits;
  system.recovery.begin(0, system.outset);
  system.report.phase = plan_.recipe().phase();
  system.closeIfDone();
}

template <class S>
void Refinement<S>::improveGuesses(EarlierSolutions<S>& earlier) {
  if (finished()) return;
  std::vector<double> norms;
  for (const System<S>& system : systems_)
    norms.push_back(system.open() ? system.measure().residual : 0);
  const Matrix<S> combination = earlier.combination(op(), residuals_.held(), norms);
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
    const double residual = system.test().worstResidual(now);
    if (!system.open() || !now.finite() || !(residual < system.estimate)) {
      residuals_.discard(system.column());
      continue;
    }
    // A solve gains its first digit in very few steps.
    digitsGuessed_ += std::clamp(std::log10(system.estimate / residual) - 1, 0.0,
                                 std::max(system.outset.digits, 0.0));
    system.accept(trial.column(system.column()), now, false);
    if (recordHistory_) system.report.history.back() = scaledEstimate(system.column());
    takeUp(system);
  }
}

template <class S>
bool Refinement<S>::finished() const {
  return suspended_ ||
         std::none_of(systems_.begin(), systems_.end(), [](auto& system) { return system.open(); });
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
    system.estimate = system.residual() * cycle_->norm(lane);
    if (recordHistory_) system.report.history.push_back(scaledEstimate(system.column()));
    if (cycle_->running()[lane] && overBudget(lane)) cycle_->halt(lane);
  }
  // The backward error's target moves with |x|, which is too costly to follow at every step.
  constexpr int stepsBetweenAims = 8;
  if (test_.plain.perSolution > 0 && iterations() % stepsBetweenAims == 0) {
    const std::vector<double> norms = backend().norms(trialSolutions());
    for (int lane = 0; lane < static_cast<int>(norms.size()); ++lane) aim(lane, norms[lane]);
  }
  if (cycle_->running().none()) endCycle();
}

template <class S>
Standing Refinement<S>::standingOf(const System<S>& system) const {
  const auto member = std::find(members_.begin(), members_.end(), &system);
  if (!cycle_ || member == members_.end()) return system.standing();
  const auto lane = static_cast<int>(member - members_.begin());
  return system.standing(std::min(cycle_->bestNorm(lane), 1.0), cycle_->products(lane));
}

template <class S>
bool Refinement<S>::overBudget(int lane) const {
  const System<S>& system = *members_[lane];
  return system.recovery.overBudget(plan_, standingOf(system), test_.maximumIterations);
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
        static_cast<int>(members_.size()) < recipe().width)
      members_.push_back(&system);
  }
  if (!recipe().needsAdjoint() || attempt_ == 0) return;
  if (!hasAdjoint_) hasAdjoint_ = !Probes<S>(workspace_).adjointFault();
  if (*hasAdjoint_) return;
  int next = attempt_ + 1;
  while (plan_.attempts[next].recipe.scaled) ++next;
  members_[0]->recovery.begin(next, members_[0]->standing());
  chooseMembers();
}

template <class S>
void Refinement<S>::beginCycle() {
  chooseMembers();
  CycleSettings<S> settings{recipe(), cycles_++ == 0 ? window_ : nullptr, mayPrecondition_};
  // Where one recurrence has failed, the residual is likely to be a poor shadow for the next too.
  const bool lastResort = recipe().needsAdjoint() && !recipe().harvest;
  for (const System<S>* system : members_) {
    if (lastResort || (system->recovery.needsNewShadow() && !recipe().bare))
      settings.shadowSeed = cycles_;
    settings.needed = std::min(settings.needed, std::pow(10, -system->standing().digits));
  }
  if (recipe().scaled) {
    settings.scaled = equilibration_->system(op().preconditioned() && !recipe().unpreconditioned);
    residuals_.weighRowsBy(settings.scaled->rowSizes);
  }
  cycle_.emplace(workspace_, space_, settings, memberResiduals(Cycle<S>::weightOf(op(), settings)));
  for (int lane = 0; lane < static_cast<int>(members_.size()); ++lane)
    aim(lane, members_[lane]->measure().solution);
}

template <class S>
void Refinement<S>::aim(int lane, double solutionNorm) {
  const System<S>& system = *members_[lane];
  const StopTest& test = system.test();
  double needed = system.target(solutionNorm) / system.residual();
  // The slack is for rows that happen to fall a little short, and not for those that need the work.
  const double rowScale = test.weighted[byRows].at(solutionNorm) / Equilibration<S>::slack;
  if (rowScale > 0 && (recipe().scaled || test.laggard(system.measure()) == byRows))
    needed = std::min(needed, test.tolerance * rowScale / system.measure().weighted[byRows]);
  // The other residuals follow the scaled one only roughly.
  if (recipe().scaled && rowScale > 0 && test.rowsPass(system.measure())) needed *= clearGain;
  cycle_->aim(lane, test.heldOpen ? 0 : needed);
}

template <class S>
Block Refinement<S>::trialSolutions() {
  Block trial = workspace_.block(Use::Trial, static_cast<int>(members_.size()));
  cycle_->preconditionedCorrection(trial);
  for (int lane = 0; lane < trial.cols(); ++lane) {
    backend().axpby(1, starts_.empty() ? members_[lane]->x() : starts_.column(lane),
                    givenNorms_[lane], trial.column(lane));
  }
  return trial;
}

template <class S>
void Refinement<S>::showIterates() {
  const Block trial = trialSolutions();
  const bool first = starts_.empty();
  if (first) starts_ = backend().create(trial.cols());
  for (int lane = 0; lane < trial.cols(); ++lane) {
    if (first) backend().copy(members_[lane]->x(), starts_.column(lane));
    backend().copy(trial.column(lane), members_[lane]->x());
  }
}

template <class S>
Block Refinement<S>::pendingUpdate() {
  mayPrecondition_ = false;
  Block update = backend().create(size());
  backend().zero(update);
  if (!cycle_) return update;
  if (cycle_->preconditionsCorrection()) {
    // The next cycle can leave the preconditioner to the caller, unless it is one of these.
    recipe().scaled || recipe().flexible ? showIterates() : endCycle();
    return update;
  }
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
int Refinement<S>::findRounding(const StopTest& test, const Block& x, Measure& measure) {
  if (!measure.finite() || !test.laggard(measure) || test.passes(measure)) return 0;
  measure.rounding = residuals_.rounding(x);
  return Residuals<S>::roundingProducts;
}

template <class S>
bool Refinement<S>::onlyLargeRowsLeft(const System<S>& system) const {
  return recipe().scaled && system.test().rowsPass(system.measure()) &&
         !system.test().meetsCriterion(system.measure());
}

template <class S>
Block Refinement<S>::memberResiduals(std::optional<Weight> weight) {
  const std::vector<int> columns = memberColumns();
  // That happens only after a failed cycle.
  if (!residuals_.holds(columns)) {
    const Block x = workspace_.block(Use::Trial, static_cast<int>(columns.size()));
    for (int j = 0; j < x.cols(); ++j) backend().copy(members_[j]->x(), x.column(j));
    measure(x);
  }
  // Once the scaled residual is small, its rounding errors can hide the large rows that keep
  // |b - A x| high. So the cycle is not given the rows that are done.
  for (const System<S>* system : members_) {
    if (!onlyLargeRowsLeft(*system)) continue;
    const Measure& now = system->measure();
    residuals_.neglect(system->column(),
                       now.residual / system->residual() * system->target(now.solution) / 2);
  }
  givenNorms_.clear();
  for (const System<S>* system : members_) givenNorms_.push_back(system->measure().residual);
  return residuals_.take(columns, weight, givenNorms_);
}

template <class S>
CycleResult Refinement<S>::resultOf(int lane, const Measure& now) {
  const System<S>& system = *members_[lane];
  CycleResult result{Outcome::NotFinite, 1, cycle_->norm(lane), overBudget(lane),
                     system.nearRounding()};
  if (!now.finite()) return result;
  result.outcome = cycle_->outcome(lane);
  result.gain = system.test().worstResidual(now) / system.residual();
  const std::optional<Weight> weight = cycle_->weight();
  const double ownGain = (weight ? now.weighted[*weight] : now.residual) / givenNorms_[lane];
  // A scaled cycle goes on to the large rows next, and the other residuals may follow then.
  const bool unfinished = recipe().scaled && !system.test().meetsCriterion(now);
  const std::optional<Weight> laggard = unfinished ? std::nullopt : system.test().laggard(now);
  if (laggard != weight && ownGain < clearGain && result.gain > std::sqrt(ownGain))
    result.lagging = laggard;
  // The residual that the cycle saw may have fallen while another has not yet.
  if (!result.lagging) result.gain = std::min(result.gain, ownGain);
  return result;
}

template <class S>
void Refinement<S>::endCycle() {
  if (!cycle_) return;
  const Block trial = trialSolutions();
  for (int lane = 0; lane < starts_.cols(); ++lane)
    backend().copy(starts_.column(lane), members_[lane]->x());
  starts_ = {};
  std::vector<Measure> measures = measure(trial);
  for (int lane = 0; lane < trial.cols(); ++lane) {
    System<S>& system = *members_[lane];
    // As long as the residuals still fall, rounding is not what holds them up.
    constexpr double stillFalling = 0.5;
    if (!(system.test().worstResidual(measures[lane]) < stillFalling * system.residual()))
      system.report.products += findRounding(system.test(), trial.column(lane), measures[lane]);
    CycleResult result = resultOf(lane, measures[lane]);
    // Solving some large rows can spoil still larger ones, which the next cycle mends.
    if (result.gain >= stillFalling && result.outcome == Outcome::Reached &&
        onlyLargeRowsLeft(system) && system.takeDetour())
      result.gain = result.promisedGain;
    if (result.gain < 1) {
      system.accept(trial.column(lane), measures[lane], isDoubtful(recipe(), result));
    } else {
      residuals_.discard(system.column());
    }
    system.cycleProducts += cycle_->products(lane);
    system.rescueProducts += attempt_ >= plan_.ownAttempts ? cycle_->products(lane) : 0;
    system.report.products += cycle_->products(lane);
    ++system.report.cycles;
    system.closeIfDone();
    // A lane that still runs was cut short from outside, which is no failure of the method.
    if (system.open() && !cycle_->running()[lane]) recover(system, result);
    system.estimate = system.residual();
  }
  if (recipe().harvest && cycle_->outcome(0) != Outcome::NotFinite && measures[0].finite()) {
    if (cycles_ == 1) harvest_ = cycle_->ritzVectors();
    cycle_->improveSpace();
  }
  cycle_.reset();
}

template <class S>
void Refinement<S>::recover(System<S>& system, const CycleResult& result) {
  const auto scalingAtFault = [&] {
    // If the last resort has met a null vector, that may be the preconditioner's.
    if (result.outcome == Outcome::Singular && recipe().bearsNullVectors() && attempt_ > 0 &&
        equilibration_->known())
      return true;
    // A cycle that did its part, or one at the end of a solve, may only have seen the wrong rows.
    // In single precision, rounding is the likelier cause.
    const bool didItsPart =
        result.outcome == Outcome::Reached && recipe().precision == Precision::Full;
    const bool blind = result.lagging == byRows || didItsPart || result.nearRounding;
    return (blind && equilibration_->rowsDiffer()) || equilibration_->poor();
  };
  if (const auto reason = system.recovery.judge(plan_, result, system.standing(), scalingAtFault))
    return system.close(*reason);
  const int attempt = system.recovery.attempt();
  if (attempt == attempt_) return;
  ++system.report.recoveries;
  if (attempt_ == 0) system.rescuedDigits = system.standing().digits;
  const Recipe& next = plan_.attempts[attempt].recipe;
  // Rounding hides the gains of a sound cycle only if x holds a huge null vector.
  const bool hidden = result.outcome == Outcome::Reached && recipe().precision == Precision::Full;
  if (next.bare) {
    const Block b = b_.column(system.column());
    system.goBackToZero({backend().norms(b)[0], 0, false, residuals_.weigh(b)[0]});
  } else if (result.nearRounding || result.lagging || !(hidden || next.bearsNullVectors()) ||
             !system.goBackToTrusted()) {
    return;
  }
  residuals_.discard(system.column());
  system.recovery.begin(attempt, system.standing());
}

template <class S>
void Refinement<S>::suspend() {
  endCycle();
  suspended_ = !finished();
}

template <class S>
void Refinement<S>::stop(StopReason reason, bool mayConverge) {
  if (suspended_) return;
  endCycle();
  for (System<S>& system : systems_) {
    if (system.open())
      system.close(mayConverge && system.meetsTolerance() ? StopReason::Converged : reason);
  }
}

template <class S>
void Refinement<S>::confirm(const std::vector<Measure>& measures) {
  for (System<S>& system : systems_) system.confirm(measures[system.column()]);
}

EIGBICG_INSTANTIATE(Refinement)

}  // namespace EigBiCG
