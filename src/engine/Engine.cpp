#include "eigbicg/engine/Engine.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "eigbicg/space/Orthogonalize.hpp"

namespace EigBiCG {
namespace {

/// Nearly definite if the Ritz values lie to one side of zero, and the first few left vectors,
/// which are the best, point along the right ones. A Galerkin projector then beats an oblique one.
template <class S>
Character characterOf(Backend<S>& backend, const RitzVectors& harvest) {
  const std::vector<Complex>& values = harvest.values;
  const auto opposite = std::count_if(values.begin(), values.end(), [&](Complex value) {
    return std::real(value / values.back()) < 0;
  });
  if (6 * static_cast<std::size_t>(opposite) > values.size()) return Character::Indefinite;
  const int count = std::min(harvest.right.cols(), 4);
  const Block right =
      orthonormalizeAgainst(backend, {}, backend.clone(harvest.right.leading(count)));
  const Block left = orthonormalizeAgainst(backend, {}, backend.clone(harvest.left.leading(count)));
  const bool aligned =
      !right.empty() && !left.empty() && 2 * Svd<S>(backend.inner(left, right)).rank(0.9) > count;
  return aligned ? Character::NearlyDefinite : Character::NonNormal;
}

}  // namespace

template <class S>
void Engine<S>::setOptions(const Options& options) {
  // CG and BiCG put the preconditioner in different places, so their spaces differ.
  if (options.hermitian != options_.hermitian) forget();
  if (options.tolerance != options_.tolerance)
    policy_.digitsChanged(digitsOf(options) / digitsOf(options_));
  options_ = options;
  for (const Remark& remark : options.remarks) journal_.tell(remark.text, remark.changesMeaning);
}

template <class S>
void Engine<S>::forget() {
  space_ = std::make_shared<RecycleSpace<S>>();
  policy_ = {};
  earlier_ = {};
  spared_ = 0;
  window_.reset();
  lastHarvest_ = {};
  seed_.reset();
}

template <class S>
void Engine<S>::seed(const Block& right, const Block& left) {
  seed_ = {{}, right, left};
}

template <class S>
void Engine<S>::shareSpaceWith(const Engine& other) {
  if (other.options_.hermitian != options_.hermitian) {
    throw std::invalid_argument("EigBiCG: solvers that share a space must agree on \"Hermitian\"");
  }
  const auto shared = other.space_;
  forget();
  space_ = shared;
  if (!space_->empty()) policy_.spaceGiven();
}

template <class S>
void Engine<S>::prepare(std::unique_ptr<Backend<S>> backend) {
  reportedTime_ = std::chrono::steady_clock::now();
  if (backend) {
    window_.reset();
    workspace_ = std::make_unique<Workspace<S>>(*backend);
    backend_ = std::move(backend);
    meetOperator(nullptr, false);
  }
  sharing_ = {};
  reportedProducts_ = backend_->products();
  backend_->setHermitian(options_.hermitian);
  backend_->beginCall({options_.blockSize > 1, options_.operatorCost == automatic});
  survey_.beginCall();
  if (Policy::servesOneSystem(options_, backend_->problemColumns()) && space_->empty() && !seed_ &&
      !adjoint_) {
    earlier_ = {};
    return meetOperator(nullptr, false);
  }
  noticeOperator();
  if (!survey_.sound()) return;
  if (options_.hermitian) survey_.requireHermitian(*workspace_);
  if (seed_) plantSeed();
  refreshSpace();
}

template <class S>
void Engine<S>::meetOperator(typename Signature<S>::Pointer signature, bool copying) {
  window_.reset();
  survey_.meet(*workspace_, options_, std::move(signature), copying);
  backend_->allowFolding(!adjoint_ && backend_->symmetry() == OperatorSymmetry::None);
}

template <class S>
void Engine<S>::noticeOperator() {
  auto signature = Signature<S>::of(*backend_, survey_.signature());
  const bool changed = signature != survey_.signature();
  if (changed) meetOperator(std::move(signature), true);
  // The signature shows nothing of the adjoints, and here the answer depends on them.
  if (adjoint_) survey_.reverseOperators(*workspace_, journal_);
  if (changed) earlier_.operatorChanged(*backend_);
  if (!space_->empty() && !backend_->accepts(space_->right())) {
    const std::optional<RitzVectors> seed = seed_;
    forget();
    seed_ = seed;
    journal_.log("the space is dropped, because the vectors have another size or distribution");
  }
}

template <class S>
void Engine<S>::refreshSpace() {
  // The user may have lowered the limit.
  if (options_.spaceSize != automatic) space_->compress(*backend_, options_.spaceSize);
  if (space_->signature() == survey_.signature()) return;
  if (space_->signature() && space_->signature()->matches(*backend_, *survey_.signature())) {
    survey_.setSignature(space_->signature());
    return;
  }
  if (space_->signature()) policy_.operatorChanged();
  if (!space_->empty()) {
    lastHarvest_ = {};
    const std::optional<int> limit = policy_.refreshLimit();
    if (limit && options_.spaceSize == automatic) space_->compress(*backend_, *limit);
    if (!space_->refresh(*workspace_)) return;
    journal_.log("the operator has changed, so the space is refreshed");
  }
  space_->setSignature(survey_.signature());
}

template <class S>
void Engine<S>::plantSeed() {
  const RitzVectors seed = *std::exchange(seed_, std::nullopt);
  const auto space = std::make_shared<RecycleSpace<S>>();
  for (const Block& vectors : {seed.right, seed.left}) {
    if (vectors.empty() || (backend_->accepts(vectors) && allFinite(*backend_, vectors))) continue;
    throw std::invalid_argument(
        "EigBiCG: the given space is not used, because its vectors are not finite or are not "
        "distributed like the right-hand sides");
  }
  space->append(*workspace_, seed.right, seed.left);
  space->setSignature(survey_.signature());
  forget();
  space_ = space;
  if (!space_->empty()) policy_.spaceGiven();
}

template <class S>
Situation Engine<S>::situation(int columnsInCall, int columnsAtHand) {
  Situation now = survey_.situation(*backend_);
  now.spaceDimension = space_->dimension();
  now.columnsInCall = columnsInCall;
  now.columnsAtHand = columnsAtHand;
  now.flexible = options_.flexible && backend_->inKrylovOperator(Part::RightPreconditioner) &&
                 !now.profile.copiesRight;
  now.spared = spared_;
  return now;
}

template <class S>
double Engine<S>::memoryBound(int columns) {
  Sizes sizes = Sizes::choose(options_, situation());
  sizes.width = std::min(sizes.width, columns);
  if (columns == 1) sizes.directions = 0;
  return sizes.bytes(situation());
}

template <class S>
Strategy Engine<S>::plan(int columnsInCall, int columnsAtHand, std::optional<Phase> phase) {
  columns_ = {columnsInCall, columnsAtHand};
  // A harvest needs to know which operator its vectors belong to.
  if (phase == Phase::Harvest && !survey_.signature()) {
    noticeOperator();
    refreshSpace();
  }
  if (options_.operatorCost == automatic && options_.deflation == Deflation::Auto)
    survey_.timeOperator(*workspace_, journal_);
  const auto now = [&] { return situation(columnsInCall, columnsAtHand); };
  if (sharing_.checking()) {
    // Little or nothing is left to do for these columns.
    return policy_.strategyToFinish(options_,
                                    situation(columnsInCall, sharing_.uncheckedColumns()));
  }
  if (phase ? *phase == Phase::Harvest : policy_.needsAdjointNext(options_, now()))
    survey_.probeAdjoint(*workspace_, journal_);
  if (phase) return policy_.strategyFor(*phase, options_, now());
  const Policy::Decision decision = policy_.next(options_, now());
  journal_.logRoutes(backend_->takeNotes());
  if (!decision.reason.empty()) journal_.log(decision.reason);
  if (decision.dropSpace) {
    space_ = std::make_shared<RecycleSpace<S>>();
    space_->setSignature(survey_.signature());
  }
  return decision.strategy;
}

template <class S>
typename Refinement<S>::Plan Engine<S>::equip(const Strategy& strategy) {
  if (strategy.phase == Phase::Harvest) lastHarvest_ = {};
  if (strategy.opening != Method::Gcro) workspace_->release(Workspace<S>::Use::Basis);
  if (strategy.opening != Method::BiCG) {
    window_.reset();
  } else if (window_) {
    window_->reset(strategy.window);
  } else {
    window_ = std::make_unique<RitzWindow<S>>(*workspace_, strategy.window);
  }
  return {strategy, window_.get()};
}

template <class S>
typename Refinement<S>::Plan Engine<S>::planAgain() {
  if (survey_.uncopied()) meetOperator(nullptr, true);
  survey_.noteLongSolve();
  return equip(plan(columns_.first, columns_.second));
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::start(const Strategy& strategy, const Block& b,
                                                const Block& x, std::vector<double> scales,
                                                bool heldOpen) {
  Systems systems{b, x, std::move(scales), options_.tolerance, options_.maximumIterations};
  systems.heldOpen = heldOpen;
  systems.recordHistory = options_.recordHistory;
  if (options_.criterion == Criterion::BackwardError)
    systems.operatorNorm = survey_.matrixNorm(*workspace_);
  return begin(strategy, std::move(systems));
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::begin(const Strategy& strategy, Systems systems) {
  auto run = std::make_unique<Refinement<S>>(
      *workspace_, *space_, equip(strategy), [this] { return planAgain(); }, std::move(systems));
  if (sharing_.checking()) {
    run->tryCorrection([&](const Block& x) { sharing_.correct(*backend_, x); });
  } else if (Sizes::choose(options_, situation()).solutions > 0) {
    run->improveGuesses(earlier_);
  }
  return run;
}

template <class S>
void Engine<S>::share(const Block& residuals, const std::function<std::vector<double>()>& scales) {
  const int capacity = Sizes::choose(options_, situation()).directions;
  if (options_.maximumIterations == 0 || options_.harvestSolves > 0 || !survey_.sound() ||
      !SharedBasis<S>::promising(*backend_, residuals, options_.tolerance, capacity))
    return;
  std::vector<double> targets = scales();
  for (double& target : targets) target = options_.tolerance * (target == 0 ? 1 : target);
  sharing_ = Sharing<S>(SharedBasis<S>(*backend_, residuals, targets, capacity));
  if (sharing_.directions() == 0) return;
  spared_ += residuals.cols() - sharing_.directions();
  journal_.log(std::to_string(residuals.cols()) + " columns are combinations of " +
               std::to_string(sharing_.directions()) +
               " directions, which are solved in their place");
}

template <class S>
std::unique_ptr<Refinement<S>> Engine<S>::startDirections(const Strategy& strategy) {
  const Block x = backend_->create(strategy.width);
  backend_->zero(x);
  std::vector<double> scales = sharing_.basis().accuracies(strategy.width);
  for (double& scale : scales) scale /= options_.tolerance;
  return begin(strategy, {sharing_.basis().unsolved().leading(strategy.width), x, scales,
                          options_.tolerance, options_.maximumIterations});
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
void Engine<S>::absorb(const RitzVectors& harvest, Evidence& evidence) {
  if (harvest.right.empty() || space_->signature() != survey_.signature()) return;
  const Sizes sizes = Sizes::choose(options_, situation());
  const int limit =
      std::max(sizes.space, options_.spaceSize == automatic ? space_->dimension() : 0);
  // Memory is reserved for all the harvests at once, but not for a paper's space without an end.
  space_->reserve(*backend_,
                  std::min(sizes.spaceCapacity(), (space_->dimension() / 512 + 2) * 512));
  space_->append(*workspace_, harvest.right, harvest.left);
  evidence.added = space_->dimension() - evidence.dimensionBefore;
  if (evidence.dimensionBefore == 0 && !harvest.left.empty())
    evidence.character = characterOf(*backend_, harvest);
  if (limit > 0) space_->compress(*backend_, limit);
  lastHarvest_ = harvest;
}

template <class S>
void Engine<S>::harvestOnRequest() {
  if (!owesHarvest() || !survey_.sound()) return;
  survey_.probeAdjoint(*workspace_, journal_);
  if (!survey_.linear()) return;
  journal_.log(
      "two random systems are harvested, because the space is asked for and has not been built");
  harvestRandomSystems();
}

template <class S>
void Engine<S>::supplyLeftVectors() {
  if (!policy_.hasRebuiltSpace() || space_->empty() || space_->hasLeft() ||
      options_.leftVectors == Choice::No || space_->signature() != survey_.signature())
    return;
  survey_.probeAdjoint(*workspace_, journal_);
  if (!survey_.provedAdjoint()) return;
  journal_.log("two random systems are harvested, because left eigenvectors are asked for");
  const RecycleSpace<S> rightOnly = *space_;
  space_->clear();
  space_->setSignature(survey_.signature());
  try {
    harvestRandomSystems();
    space_->append(*workspace_, rightOnly.right(), rightOnly.right());
  } catch (...) {
    *space_ = rightOnly;
    throw;
  }
}

template <class S>
void Engine<S>::harvestRandomSystems() {
  const Block vectors = backend_->create(2);
  for (const std::uint64_t seed : {11, 12}) {
    backend_->randomize(vectors.column(1), seed);
    // A right-hand side in the range can be solved even if the matrix is singular.
    backend_->apply(Part::Matrix, Direction::Forward, vectors.column(1), vectors.column(0));
    backend_->zero(vectors.column(1));
    const auto run = start(plan(1, 1, Phase::Harvest), vectors.column(0), vectors.column(1),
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
std::vector<SystemReport> Engine<S>::learnFrom(const Refinement<S>& run) {
  Evidence evidence = run.evidence();
  evidence.dimensionBefore = space_->dimension();
  if (run.digitsWanted() > 0) evidence.workShare = run.digitsWanted() / digitsOf(options_);
  absorb(run.harvest(), evidence);
  std::vector<int> solved;
  for (int system = 0; system < run.size(); ++system) {
    if (run.report(system).converged() && run.report(system).iterations > 0)
      solved.push_back(system);
  }
  earlier_.remember(*backend_, run.solutions(), solved,
                    Sizes::choose(options_, situation()).solutions);
  if (!sharing_.checking()) policy_.record(run.strategy(), evidence);
  journal_.logRoutes(backend_->takeNotes());

  const auto time = std::chrono::steady_clock::now();
  const std::chrono::duration<double> elapsed = time - std::exchange(reportedTime_, time);
  std::int64_t setUpProducts =
      backend_->products() - std::exchange(reportedProducts_, backend_->products());
  for (SystemReport& report : evidence.reports) {
    report.seconds = elapsed.count() / run.size();
    setUpProducts -= report.products;
  }
  evidence.reports.front().products += setUpProducts;
  return evidence.reports;
}

EIGBICG_INSTANTIATE(Engine)

}  // namespace EigBiCG
