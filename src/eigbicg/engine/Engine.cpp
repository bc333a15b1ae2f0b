#include "eigbicg/engine/Engine.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "eigbicg/engine/Sampling.hpp"

namespace EigBiCG {

template <class S>
void Engine<S>::setOptions(const Options& options) {
  // CG and BiCG put the preconditioner in different places, so their spaces differ.
  if (options.hermitian != options_.hermitian) forget();
  if (preparer_ && options.coarseSolving != options_.coarseSolving) {
    for (const Cut cut : {Cut::Known, Cut::Space}) preparer_->dropPieces(cut);
  }
  wroteAll_ = wroteAll_ && options.writtenSystems == options_.writtenSystems &&
              options.systemsFolder == options_.systemsFolder;
  options_ = options;
  for (const Remark& remark : options.remarks) journal_.tell(remark.text, remark.notice);
}

template <class S>
void Engine<S>::forget() {
  experience_ = {};
  window_.reset();
  if (preparer_) preparer_->dropPieces(Cut::Space);
}

template <class S>
void Engine<S>::shareSpaceWith(const Engine& other) {
  if (other.options_.hermitian != options_.hermitian) {
    throw std::invalid_argument("EigBiCG: solvers that share a space must agree on \"Hermitian\"");
  }
  const SpaceKeeper<S> shared = other.experience_.keeper;
  forget();
  experience_.keeper.share(shared);
  if (!shared.space().empty()) experience_.ledger.spaceGiven = true;
}

template <class S>
void Engine<S>::changeRanks() {
  if (!experience_.keeper.space().empty())
    journal_.log("the space is dropped, because the problem has other ranks");
  experience_.keeper.drop();
}

template <class S>
void Engine<S>::changeCommunicator() {
  preparer_->changeCommunicator();
  experience_.ledger.sawOperator(true, 0);
}

template <class S>
typename MatrixHistory<S>::Distances Engine<S>::compareMatrix() {
  const std::int64_t before = operators_->products();
  const auto distances = history_.compare(*operators_);
  if (history_.started()) earlyProducts_ += static_cast<int>(operators_->products() - before);
  return distances;
}

template <class S>
void Engine<S>::bind(std::unique_ptr<CallersOperators<S>> operators) {
  window_.reset();
  preparer_.reset();
  workspace_ = std::make_unique<Workspace<S>>(PreparedOperator<S>(*operators));
  preparer_ = std::make_unique<Preparer<S>>(*workspace_, options_, journal_);
  operators_ = std::move(operators);
  history_ = {};
  wroteAll_ = false;
  experience_.ageing = {};
  experience_.testedHermitian = false;
  if (experience_.keeper.space().empty()) experience_.ledger = {};
  experience_.earlier = {};
}

template <class S>
void Engine<S>::prepare(std::unique_ptr<CallersOperators<S>> operators) {
  reportedTime_ = std::chrono::steady_clock::now();
  unfinished_.clear();
  if (operators) bind(std::move(operators));
  if (experience_.keeper.dropIfUnfit(backend())) {
    experience_.ledger = {};
    journal_.log("the space is dropped, because the vectors have another size or distribution");
  }
  sharing_ = {};
  reportedProducts_ = operators_->products() - std::exchange(earlyProducts_, 0);
  operators_->beginCall({options_.blockSize > 1, options_.operatorCost == automatic});
  preparer_->beginCall();
  experience_.ageing.beginCall();
  experience_.ledger.solvedBeforeCall = experience_.ledger.solved;
  experience_.ledger.begun = 0;

  // From so many columns on, a signature costs little and shows whether solves are short.
  constexpr int many = 4;
  if (transposed() || options_.shapesHarvest() || experience_.keeper.seeded() ||
      options_.innerPrecision == InnerPrecision::Single) {
    planner().examine();
  } else if (operators_->problemColumns() >= many || earlier().helped() ||
             options_.criterion == Criterion::BackwardError) {
    planner().verify();
  }
  // The test takes as long as a few steps, so a later operator has it only if a solve fails, or if
  // the answer rests on it.
  if (options_.hermitian && (!experience_.testedHermitian || options_.transposed))
    requireHermitian();
  if (preparer_->sound()) obeyOptions();
  preparer_->turn(transposed());
}

template <class S>
void Engine<S>::requireHermitian() {
  planner().verify();
  if (!preparer_->sound()) return;
  experience_.testedHermitian = false;
  preparer_->requireHermitian();
  experience_.testedHermitian = true;
}

template <class S>
void Engine<S>::obeyOptions() {
  if (options_.deflation == Deflation::Patches) warnOfNoPatches();
  if (experience_.keeper.seeded()) {
    experience_.keeper.plant(*workspace_);
    preparer_->dropPieces(Cut::Space);
    experience_.ledger = {};
    experience_.ledger.spaceGiven = !bases().right.empty();
    experience_.earlier = {};
  }
  // The user may have lowered the limit.
  if (options_.spaceSize != automatic)
    experience_.keeper.space().compress(workspace_->op(), options_.spaceSize);
}

template <class S>
void Engine<S>::useModes(const Block& modes) {
  const int before = modes_.count();
  if (!modes_.take(backend(), modes)) return;
  preparer_->dropPieces(Cut::Known);
  // As many modes as before are likely to be those of a mesh that has moved a little.
  if (modes_.count() != before) experience_.ledger.entries = {};
}

template <class S>
void Engine<S>::warnOfNoPatches() {
  if (planner().ladder().rungs().recipe(Rung::Space, 1).cut() ||
      preparer_->known().cutFailed[indexOf(Cut::Space)])
    return;
  journal_.tell(std::string("whole vectors deflate in place of patches, because those need ") +
                    (preparer_->profile().cuttable || !planner().ladder().rungs().sizes().copies
                         ? "a linear preconditioner and room within Memory Limit"
                         : "a Tpetra::CrsMatrix, and a build with Amesos2"),
                true);
}

template <class S>
bool Engine<S>::economize() {
  if (!preparer_) return false;
  const double least = planner().ladder().rungs().sizes().bytes(Rung::Batches, 1, Precision::Full);
  const double planned = std::max(std::exchange(plannedBytes_, 0), least);
  // A plan exceeds the memory only if it has nothing more to give up.
  const bool exhausted = planned > memory();
  ceiling_ = exhausted ? HUGE_VAL : planned / 2;
  if (exhausted) return false;
  journal_.log("an allocation has failed, so the solver goes on with less memory");
  unfinished_.clear();
  sharing_ = {};
  window_.reset();
  experience_.earlier = {};
  preparer_->releaseAll();
  return true;
}

template <class S>
void Engine<S>::writeSystems(const Block& b) {
  const WriteOutcome outcome =
      operators_->writeSystems(b, options_.systemsFolder, options_.writtenSystems);
  wroteAll_ = outcome.last;
  if (!outcome.fault.empty()) journal_.tell(outcome.fault, true);
}

template <class S>
double Engine<S>::memoryBound(int columns) {
  planner().examine();
  columnsAtHand_ = columns;
  Planner<S> planning = planner();
  const Ladder ladder = planning.ladder();
  Sizes sizes = ladder.rungs().sizes();
  sizes.directions = std::min(sizes.directions, columns - 1);
  const Rung top = ladder.reach();
  const auto bytes = [&](Precision precision) {
    return sizes.bytes(top, std::min(columns, ladder.rungs().sizes().lanes(top, precision)),
                       precision);
  };
  return std::max(bytes(Precision::Full), bytes(Precision::Single));
}

template <class S>
Plan Engine<S>::plan(int columnsAtHand, std::optional<Phase> phase) {
  columnsAtHand_ = sharing_.checking() ? sharing_.uncheckedColumns() : columnsAtHand;
  Plan plan = planOnce(phase);
  if (plan.step.aside) {
    runAside(plan);
    // If that has shown nothing, the step takes a column after all.
    plan = planOnce(phase);
    plan.step.aside = false;
  }
  if (phase) plan.width = columnsAtHand;
  return plan;
}

template <class S>
Plan Engine<S>::planOnce(std::optional<Phase> phase) {
  Planner<S> planning = planner();
  if (phase) planning.examine();
  return planning.plan([&](const Ladder& ladder) {
    // Little or nothing is left to do for columns that a shared basis has served.
    const Step step = phase                 ? ladder.forPhase(*phase)
                      : sharing_.checking() ? ladder.cheapest()
                                            : ladder.next();
    plannedBytes_ =
        ladder.rungs().sizes().bytes(step.rung, step.recipe.width, step.recipe.precision);
    return step;
  });
}

// A real right-hand side is in the range even if the matrix is singular. Its solution is dropped.
template <class S>
void Engine<S>::runAside(const Plan& plan) {
  std::deque<System<S>> waiting = std::exchange(unfinished_, {});
  const Block b = backend().clone(operators_->firstRightHandSide());
  const Block x = backend().create(1);
  backend().zero(x);
  const auto run = start(plan, b, x, backend().norms(b), false);
  while (!run->finished()) advance(*run);
  enter(*run);
  unfinished_ = std::move(waiting);
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::start(const Plan& plan, const Block& b, const Block& x,
                                                const std::vector<double>& scales, bool heldOpen,
                                                const std::vector<ByWeight>& weighted) {
  const double norm = options_.criterion == Criterion::BackwardError ? preparer_->matrixNorm() : 0;
  constexpr double slack = Equilibration<S>::slack;
  // The scaled matrix has entries of size 1, and at least the matrix's norm over its largest entry.
  const double scaledNorm =
      norm > 0 && testsRows() ? std::max(norm / equilibration()->rows().largest, 1.0) : 0;
  std::vector<StopTest> tests;
  for (std::size_t j = 0; j < scales.size(); ++j) {
    StopTest test{options_.tolerance, options_.maximumIterations, {scales[j], norm}, {}, heldOpen};
    if (!weighted.empty()) {
      test.weighted[byLeft] = {weighted[j][byLeft]};
      test.weighted[byRows] = {slack * weighted[j][byRows], slack * scaledNorm};
    }
    tests.push_back(test);
  }
  return begin(plan, {b, x, std::move(tests), equilibration(), options_.recordHistory});
}

template <class S>
std::vector<double> Engine<S>::weightedNorms(Weight weight, const Block& columns) {
  const Block weighted = workspace_->block(Workspace<S>::Use::Residuals, columns.cols());
  if (weight == byLeft) {
    workspace_->op().apply(Part::LeftPreconditioner, Direction::Forward, columns, weighted);
  } else {
    backend().rescale(Rescale::Divide, equilibration()->rows().sizes, columns, weighted);
  }
  return backend().norms(weighted);
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::begin(const Plan& plan, const Systems<S>& systems) {
  // The basis of GMRES, the window and the wide batches take turns with their memory.
  const Recipe& recipe = plan.recipe();
  const bool windowed = recipe.harvest && !recipe.minimizes();
  if (recipe.harvest) workspace_->releaseWideBatches();
  if (windowed || plan.width > 1) {
    workspace_->release(Workspace<S>::Use::Basis);
    workspace_->release(Workspace<S>::Use::Directions);
  }
  if (!windowed) {
    window_.reset();
  } else if (window_) {
    window_->reset(recipe.window);
  } else {
    window_ = std::make_unique<RitzWindow<S>>(*workspace_, recipe.window);
  }
  const bool guessed = static_cast<int>(unfinished_.size()) >= plan.width;
  auto run = std::make_unique<Refinement<S>>(*workspace_, experience_.keeper.space(), plan,
                                             window_.get(), systems, &unfinished_);
  experience_.ageing.beginRun();
  steps_ = 0;
  seen_.clear();
  nextQuestion_ = 2;
  if (sharing_.checking()) {
    run->tryCorrection([&](const Block& x) { sharing_.correct(backend(), x); });
  } else if (!guessed && !plan.step.aside && options_.storedSolutions != 0) {
    run->improveGuesses(earlier());
  }
  return run;
}

template <class S>
void Engine<S>::advance(Refinement<S>& run) {
  const int attempt = run.attempt();
  run.step();
  if (run.finished() || (++steps_ < nextQuestion_ && run.attempt() == attempt)) return;
  nextQuestion_ = steps_ + 1 + steps_ / 4;
  Sample now = sampleOf(run);
  for (const Sample& earlier : seen_) {
    if (2 * earlier.products <= now.products) now.gainedByHalf = earlier.gained;
  }
  seen_.push_back(now);
  const Step& step = run.plan().step;
  Ageing& ageing = experience_.ageing;
  if (now.systems == 0) return;
  if (ageing.interrupts(step.rung, now, meanOverRanks()) ||
      (!ageing.explains(step.rung, now) && planner().leaves(step, now)))
    run.suspend();
}

template <class S>
void Engine<S>::share(const Block& residuals, const std::function<std::vector<double>()>& scales) {
  const int capacity = planner().ladder().rungs().sizes().directions;
  if (options_.maximumIterations == 0 || options_.harvestSolves > 0 ||
      !SharedBasis<S>::promising(backend(), residuals, options_.tolerance, capacity))
    return;
  // Columns that agree in the large rows may still differ in all the others.
  if (equilibration()->rowsDifferWidely() || preparer_->scaled()) return;
  std::vector<double> targets = scales();
  for (double& target : targets) target = options_.tolerance * (target == 0 ? 1 : target);
  sharing_ = Sharing<S>(SharedBasis<S>(backend(), residuals, targets, capacity));
  if (sharing_.directions() == 0) return;
  experience_.ledger.spared += residuals.cols() - sharing_.directions();
  journal_.log(std::to_string(residuals.cols()) + " columns are combinations of " +
               std::to_string(sharing_.directions()) +
               " directions, which are solved in their place");
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::startDirections(const Plan& plan) {
  const Block x = backend().create(plan.width);
  backend().zero(x);
  for (int j = 0; j < std::min<int>(plan.width, unfinished_.size()); ++j)
    backend().copy(unfinished_[j].x(), x.column(j));
  std::vector<StopTest> tests;
  for (const double accuracy : sharing_.basis().accuracies(plan.width))
    tests.push_back(
        {options_.tolerance, options_.maximumIterations, {accuracy / options_.tolerance}});
  return begin(plan, {sharing_.basis().unsolved().leading(plan.width), x, tests, equilibration()});
}

template <class S>
void Engine<S>::finishDirections(const Refinement<S>& run) {
  bool converged = true;
  for (const SystemReport& report : learnFrom(run)) {
    sharing_.addCost(report);
    converged = converged && report.converged();
  }
  if (run.suspended() || awaitsRebuild()) return;
  sharing_.basis().takeSolutions(backend(), run.solutions());
  // The columns themselves will show what is wrong.
  if (!converged) sharing_.basis().dropUnsolved();
}

template <class S>
bool Engine<S>::owesHarvest() const {
  if (experience_.ledger.onlySketched()) return true;
  return experience_.ledger.solved > 0 && experience_.ledger.harvests == 0 &&
         bases().right.empty() && options_.spaceSize != 0 &&
         options_.deflation != Deflation::None && options_.harvestSolves == automatic &&
         options_.expectedSystems != 1;
}

template <class S>
void Engine<S>::supplySpace(bool forEigenpairs) {
  preparer_->turn(false);
  planner().examine();
  planner().refreshSpace();
  RecycleSpace<S>& space = experience_.keeper.space();
  const bool lacksLeft = forEigenpairs && experience_.keeper.rebuilt() && !space.empty() &&
                         !space.hasLeft() && options_.leftVectors != Choice::No;
  const Ledger& ledger = experience_.ledger;
  const bool rough = forEigenpairs && ledger.harvests > 0 && ledger.wholeHarvests == 0;
  if (!preparer_->sound() || !(owesHarvest() || rough || lacksLeft)) return;
  preparer_->probeAdjoint();
  if (!lacksLeft && preparer_->known().linear)
    harvestRandomSystems(ledger.harvests > 0 ? "the space is asked for, and its harvest was brief"
                                             : "the space is asked for and has not been built");
  if (!lacksLeft || !preparer_->known().hasAdjoint.value_or(false)) return;
  const RecycleSpace<S> rightOnly = space;
  space.clear();
  try {
    harvestRandomSystems("left eigenvectors are asked for");
    space.append(*workspace_, rightOnly.right(), rightOnly.right());
  } catch (...) {
    space = rightOnly;
    throw;
  }
}

template <class S>
void Engine<S>::harvestRandomSystems(const std::string& why) {
  journal_.log("two random systems are harvested, because " + why);
  const Block vectors = backend().create(2);
  for (const std::uint64_t seed : {11, 12}) {
    backend().randomize(vectors.column(1), seed);
    // A right-hand side in the range can be solved even if the matrix is singular.
    workspace_->op().apply(Part::Matrix, Direction::Forward, vectors.column(1), vectors.column(0));
    backend().zero(vectors.column(1));
    const auto run = start(plan(1, Phase::Harvest), vectors.column(0), vectors.column(1),
                           backend().norms(vectors.column(0)), false);
    while (!run->finished()) run->step();
    finish(*run);
  }
}

template <class S>
std::vector<SystemReport> Engine<S>::finish(const Refinement<S>& run) {
  std::vector<SystemReport> reports = learnFrom(run);
  if (sharing_.checking() && !awaitsRebuild()) sharing_.charge(reports);
  return reports;
}

template <class S>
void Engine<S>::storeSolutions(const Refinement<S>& run) {
  std::vector<int> solved;
  for (const System<S>& system : run.systems()) {
    if (system.report.converged() && system.report.iterations > 0)
      solved.push_back(system.column());
  }
  Planner<S> planning = planner();
  const Ladder ladder = planning.ladder();
  const double products = ladder.systemProducts();
  // The two directions share the room.
  const int directions = experience_.earlier[transposed() ? 0 : 1].empty() ? 1 : 2;
  earlier().settle(products * run.size(), products * run.digitsGuessed() / ladder.rungs().digits());
  if (!run.suspended() && (options_.storedSolutions != automatic || earlier().pays()))
    earlier().remember(workspace_->op(), run.solutions(), solved,
                       (ladder.rungs().sizes().solutions + directions - 1) / directions);
}

template <class S>
void Engine<S>::enter(const Refinement<S>& run) {
  Ledger& ledger = experience_.ledger;
  const Recipe& recipe = run.plan().recipe();
  const Sample sample = run.suspended() ? seen_.back() : sampleOf(run);
  if (!preparer_->verified()) experience_.ageing.operatorChanged();
  experience_.ageing.endRun(run.plan().step, sample, hasFailed(run), meanOverRanks());
  if (sample.systems > 0 && !sharing_.checking() && !awaitsRebuild())
    ledger = planner().ladder().after(run.plan().step, sample);
  if (recipe.harvest) {
    SpaceKeeper<S>& keeper = experience_.keeper;
    Planner<S> planning = planner();
    const Sizes sizes = planning.ladder().rungs().sizes();
    const int held = options_.spaceSize == automatic ? keeper.space().dimension() : 0;
    if (recipe.method == Method::Gmres) keeper.markRebuilt();
    keeper.absorb(*workspace_, run.harvest(), sizes.window.wanted, std::max(sizes.space, held));
    preparer_->dropPieces(Cut::Space);
  }
  if (neededScaling(run)) preparer_->chooseScaling(true);
}

template <class S>
std::vector<SystemReport> Engine<S>::learnFrom(const Refinement<S>& run) {
  enter(run);
  journal_.logRoutes(operators_->takeNotes());
  if (awaitsRebuild()) {
    journal_.log("the preconditioner is rebuilt within a solve, because it has become too old");
    earlyProducts_ = static_cast<int>(operators_->products() - reportedProducts_);
    return {};
  }
  if (options_.hermitian && hasFailed(run)) requireHermitian();
  storeSolutions(run);
  if (run.suspended()) {
    for (int j = run.size() - 1; j >= 0; --j) unfinished_.push_front(run.systems()[j]);
    return {};
  }
  experience_.ledger.solved += run.size();
  return reportOn(run);
}

template <class S>
std::vector<SystemReport> Engine<S>::reportOn(const Refinement<S>& run) {
  const auto time = std::chrono::steady_clock::now();
  const std::chrono::duration<double> elapsed = time - std::exchange(reportedTime_, time);
  std::vector<SystemReport> reports;
  for (const System<S>& system : run.systems()) {
    reports.emplace_back(system.report).seconds = elapsed.count() / run.size();
    reportedProducts_ += system.report.products;
  }
  std::int64_t setUpProducts = operators_->products() - reportedProducts_;
  for (const System<S>& system : unfinished_) setUpProducts -= system.report.products;
  reports.front().products += setUpProducts;
  reportedProducts_ += setUpProducts;
  return reports;
}

template <class S>
std::vector<std::string> Engine<S>::decisions() const {
  std::vector<std::string> lines(journal_.decisions().begin(), journal_.decisions().end());
  for (const Rung rung : allRungs) {
    const std::optional<Figure>& figure = experience_.ledger.of(rung);
    if (!figure) continue;
    std::ostringstream line;
    line << "products for a digit with " << toString(rung) << ": " << std::fixed
         << std::setprecision(1) << figure->pace()
         << (figure->finished ? "" : ", in a run that was left early");
    lines.push_back(line.str());
  }
  return lines;
}

EIGBICG_INSTANTIATE(Engine)

}  // namespace EigBiCG
