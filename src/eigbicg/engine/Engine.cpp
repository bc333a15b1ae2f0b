#include "eigbicg/engine/Engine.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "eigbicg/engine/Evidence.hpp"
#include "eigbicg/policy/Bookkeeping.hpp"

namespace EigBiCG {

template <class S>
void Engine<S>::setOptions(const Options& options) {
  // CG and BiCG put the preconditioner in different places, so their spaces differ.
  if (options.hermitian != options_.hermitian) forget();
  if (backend_ && options.coarseSolving != options_.coarseSolving) {
    for (const Cut cut : {Cut::Ones, Cut::Space}) backend_->dropPieces(cut);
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
  if (backend_) backend_->dropPieces(Cut::Space);
}

template <class S>
void Engine<S>::shareSpaceWith(const Engine& other) {
  if (other.options_.hermitian != options_.hermitian) {
    throw std::invalid_argument("EigBiCG: solvers that share a space must agree on \"Hermitian\"");
  }
  const SpaceKeeper<S> shared = other.experience_.keeper;
  forget();
  experience_.keeper.share(shared);
  if (!shared.space().empty()) experience_.accounts.spaceGiven();
}

template <class S>
void Engine<S>::changeRanks() {
  if (!experience_.keeper.space().empty())
    journal_.log("the space is dropped, because the problem has other ranks");
  experience_.keeper.drop();
}

template <class S>
void Engine<S>::changeCommunicator() {
  survey_.forget(*workspace_, options_, survey_.signature());
  experience_.accounts.operatorChanged();
}

template <class S>
typename MatrixHistory<S>::Distances Engine<S>::compareMatrix() {
  const std::int64_t before = backend_->products();
  const auto distances = history_.compare(*backend_);
  if (history_.started()) earlyProducts_ += static_cast<int>(backend_->products() - before);
  return distances;
}

template <class S>
void Engine<S>::prepare(std::unique_ptr<Backend<S>> backend) {
  reportedTime_ = std::chrono::steady_clock::now();
  if (backend) {
    window_.reset();
    workspace_ = std::make_unique<Workspace<S>>(*backend);
    backend_ = std::move(backend);
    survey_ = {};
    history_ = {};
    wroteAll_ = false;
    if (experience_.keeper.space().empty()) experience_.accounts = {};
    experience_.earlier = {};
  }
  if (experience_.keeper.dropIfUnfit(*backend_)) {
    experience_.accounts = {};
    journal_.log("the space is dropped, because the vectors have another size or distribution");
  }
  sharing_ = {};
  reportedProducts_ = backend_->products() - std::exchange(earlyProducts_, 0);
  backend_->takeWork();
  backend_->setHermitian(options_.hermitian);
  backend_->beginCall({options_.blockSize > 1, options_.operatorCost == automatic});
  survey_.beginCall(*workspace_, options_, adjoint_);
  experience_.accounts.beginCall();

  // From so many columns on, a signature costs little and shows whether solves are short.
  constexpr int many = 4;
  if (adjoint_ || options_.hermitian || options_.shapesHarvest() || experience_.keeper.seeded() ||
      options_.innerPrecision == InnerPrecision::Single) {
    planner().examine();
  } else if (backend_->problemColumns() >= many || experience_.earlier.helped() ||
             options_.criterion == Criterion::BackwardError) {
    planner().verify();
  }
  // The signature shows nothing of the adjoints, and here the answer depends on them.
  if (adjoint_) survey_.reverseOperators(*workspace_, journal_);
  if (!survey_.sound()) return;
  if (options_.hermitian) survey_.requireHermitian(*workspace_);
  if (options_.deflation == Deflation::Patches && !sizes().patches) {
    journal_.tell(
        std::string("whole vectors deflate in place of patches, because those need ") +
            (backend_->profile().cuttable ? "a linear preconditioner and room within Memory Limit"
                                          : "a Tpetra::CrsMatrix, and a build with Amesos2"),
        true);
  }
  if (experience_.keeper.seeded()) {
    experience_.keeper.plant(*workspace_, survey_);
    backend_->dropPieces(Cut::Space);
    experience_.accounts = {};
    experience_.earlier = {};
    if (!bases().right.empty()) experience_.accounts.spaceGiven();
  }
  // The user may have lowered the limit.
  if (options_.spaceSize != automatic)
    experience_.keeper.space().compress(*backend_, options_.spaceSize);
  planner().takeCost();
}

template <class S>
void Engine<S>::writeSystems(const Block& b) {
  const WriteOutcome outcome =
      backend_->writeSystems(b, options_.systemsFolder, options_.writtenSystems);
  wroteAll_ = outcome.last;
  if (!outcome.fault.empty()) journal_.tell(outcome.fault, true);
}

template <class S>
double Engine<S>::memoryBound(int columns) {
  planner().examine();
  Sizes bound = sizes();
  bound.width = std::min(bound.width, columns);
  if (columns == 1) bound.directions = 0;
  return bound.bytes(planner().situation());
}

template <class S>
Plan Engine<S>::plan(int columnsAtHand, std::optional<Phase> phase) {
  Planner<S> planning = planner(sharing_.checking() ? sharing_.uncheckedColumns() : columnsAtHand);
  if (phase) planning.examine();
  Plan plan = planning.plan([&](const Policy& policy) {
    if (phase) return policy.forPhase(*phase);
    // Little or nothing is left to do for columns that a shared basis has served.
    return sharing_.checking() ? policy.cheapest() : policy.next();
  });
  planned_ = planning.situation();
  return plan;
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::start(const Plan& plan, const Block& b, const Block& x,
                                                const std::vector<double>& scales, bool heldOpen,
                                                const std::vector<ByWeight>& weighted) {
  const double norm =
      options_.criterion == Criterion::BackwardError ? survey_.matrixNorm(*workspace_) : 0;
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
    backend_->apply(Part::LeftPreconditioner, Direction::Forward, columns, weighted);
  } else {
    backend_->rescale(Rescale::Divide, equilibration()->rows().sizes, columns, weighted);
  }
  return backend_->norms(weighted);
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::begin(const Plan& plan, const Systems<S>& systems) {
  // GMRES and the window take turns with their memory.
  const Way& way = plan.way();
  if (!way.harvest || way.minimizes()) {
    window_.reset();
  } else if (window_) {
    window_->reset(way.window);
  } else {
    workspace_->release(Workspace<S>::Use::Basis);
    workspace_->release(Workspace<S>::Use::Directions);
    window_ = std::make_unique<RitzWindow<S>>(*workspace_, way.window);
  }
  const auto review = [this](const Plan& begun, double sure, double spent) {
    Planner<S> planning = planner(planned_.columnsAtHand);
    std::optional<Plan> revised = planning.review(begun, sure, spent);
    planned_ = planning.situation();
    return revised;
  };
  auto run = std::make_unique<Refinement<S>>(*workspace_, experience_.keeper.space(), plan,
                                             window_.get(), review, systems);
  if (sharing_.checking()) {
    run->tryCorrection([&](const Block& x) { sharing_.correct(*backend_, x); });
  } else if (sizes().solutions > 0) {
    const Work before = backend_->takeWork();
    run->improveGuesses(experience_.earlier);
    experience_.accounts.charge(Investment::Solutions, planner().takeCost());
    backend_->work() = before;
  }
  return run;
}

template <class S>
void Engine<S>::share(const Block& residuals, const std::function<std::vector<double>()>& scales) {
  const int capacity = sizes().directions;
  if (options_.maximumIterations == 0 || options_.harvestSolves > 0 ||
      !SharedBasis<S>::promising(*backend_, residuals, options_.tolerance, capacity))
    return;
  // Columns that agree in the large rows may still differ in all the others.
  if (equilibration()->rowsDifferWidely() || survey_.scaled()) return;
  std::vector<double> targets = scales();
  for (double& target : targets) target = options_.tolerance * (target == 0 ? 1 : target);
  sharing_ = Sharing<S>(SharedBasis<S>(*backend_, residuals, targets, capacity));
  if (sharing_.directions() == 0) return;
  experience_.accounts.spare(residuals.cols() - sharing_.directions());
  journal_.log(std::to_string(residuals.cols()) + " columns are combinations of " +
               std::to_string(sharing_.directions()) +
               " directions, which are solved in their place");
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::startDirections(const Plan& plan) {
  const Block x = backend_->create(plan.width);
  backend_->zero(x);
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
  sharing_.basis().takeSolutions(*backend_, run.solutions());
  // The columns themselves will show what is wrong.
  if (!converged) sharing_.basis().dropUnsolved();
}

template <class S>
bool Engine<S>::owesHarvest() const {
  return experience_.accounts.solved() > 0 && experience_.accounts.harvests.all == 0 &&
         bases().right.empty() && options_.spaceSize != 0 &&
         options_.deflation != Deflation::None && options_.harvestSolves == automatic &&
         options_.expectedSystems != 1;
}

template <class S>
void Engine<S>::supplySpace(bool withLeft) {
  planner().examine();
  planner().refreshSpace();
  RecycleSpace<S>& space = experience_.keeper.space();
  const bool lacksLeft = withLeft && experience_.keeper.rebuilt() && !space.empty() &&
                         !space.hasLeft() && options_.leftVectors != Choice::No;
  if (!survey_.sound() || !(owesHarvest() || lacksLeft)) return;
  survey_.probeAdjoint(*workspace_, journal_);
  if (!lacksLeft && survey_.linear())
    harvestRandomSystems("the space is asked for and has not been built");
  if (!lacksLeft || !survey_.provedAdjoint()) return;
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
  const Block vectors = backend_->create(2);
  for (const std::uint64_t seed : {11, 12}) {
    backend_->randomize(vectors.column(1), seed);
    // A right-hand side in the range can be solved even if the matrix is singular.
    backend_->apply(Part::Matrix, Direction::Forward, vectors.column(1), vectors.column(0));
    backend_->zero(vectors.column(1));
    const auto run = start(plan(1, Phase::Harvest), vectors.column(0), vectors.column(1),
                           backend_->norms(vectors.column(0)), false);
    while (!run->finished()) run->step();
    finish(*run);
  }
}

template <class S>
std::vector<SystemReport> Engine<S>::finish(const Refinement<S>& run) {
  std::vector<SystemReport> reports = learnFrom(run);
  if (sharing_.checking()) sharing_.charge(reports);
  return reports;
}

template <class S>
void Engine<S>::storeSolutions(const Refinement<S>& run) {
  std::vector<int> solved;
  for (const System<S>& system : run.systems()) {
    if (system.report.converged() && system.report.iterations > 0)
      solved.push_back(system.column());
  }
  if (!planner().policy().storesSolutions()) return;
  experience_.earlier.remember(*backend_, run.solutions(), solved, sizes().solutions);
  experience_.accounts.charge(Investment::Solutions, planner().takeCost());
}

template <class S>
std::vector<SystemReport> Engine<S>::learnFrom(const Refinement<S>& run) {
  if (run.plan().way().harvest) {
    experience_.keeper.absorb(*workspace_, survey_, run.plan().way(), run.harvest(), sizes(),
                              options_.spaceSize == automatic);
    backend_->dropPieces(Cut::Space);
  }
  const double cost = planner().takeCost();
  if (!sharing_.checking())
    book(experience_.accounts, options_, planned_, run.plan(), evidenceOf(run), cost);
  if (neededScaling(run)) planner().chooseScaling(true);
  storeSolutions(run);
  journal_.logRoutes(backend_->takeNotes());

  std::vector<SystemReport> reports;
  for (const System<S>& system : run.systems()) reports.push_back(system.report);
  const auto time = std::chrono::steady_clock::now();
  const std::chrono::duration<double> elapsed = time - std::exchange(reportedTime_, time);
  std::int64_t setUpProducts =
      backend_->products() - std::exchange(reportedProducts_, backend_->products());
  for (SystemReport& report : reports) {
    report.seconds = elapsed.count() / run.size();
    setUpProducts -= report.products;
  }
  reports.front().products += setUpProducts;
  return reports;
}

template <class S>
std::vector<std::string> Engine<S>::decisions() const {
  std::vector<std::string> lines(journal_.decisions().begin(), journal_.decisions().end());
  for (std::string& line : experience_.accounts.statement()) lines.push_back(std::move(line));
  return lines;
}

EIGBICG_INSTANTIATE(Engine)

}  // namespace EigBiCG
