#pragma once

#include <BelosSolverManager.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <functional>
#include <string>
#include <vector>

#include "BelosDeflatedBiCGStabIter.hpp"
#include "BelosEigBiCGIter.hpp"
#include "eigbicg/belos/Inheritance.hpp"
#include "eigbicg/belos/ListedModes.hpp"
#include "eigbicg/belos/ReturnType.hpp"
#include "eigbicg/belos/Subspace.hpp"
#include "eigbicg/belos/Supervisor.hpp"

namespace Belos {

/// Incremental eigBiCG. The first systems run EigBiCGIter and add their Ritz vectors to a space;
/// the later ones run DeflatedBiCGStabIter with it. The space persists across calls to solve().
///
/// DM is the dense matrix of Belos' own templates, in the versions where they have one.
///
/// With Tpetra, include BelosEigBiCGTpetra.hpp instead, which spares compiling the manager.
template <class Scalar, class MV, class OP, class DM = EigBiCG::DefaultDense<Scalar>>
class EigBiCGSolMgr : public EigBiCG::WithDense<SolverManager, Scalar, MV, OP, DM> {
 public:
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;
  using Problem = EigBiCG::WithDense<LinearProblem, Scalar, MV, OP, DM>;
  using Test = EigBiCG::WithDense<StatusTest, Scalar, MV, OP, DM>;
  using Combo = EigBiCG::WithDense<StatusTestCombo, Scalar, MV, OP, DM>;
  using ComboType = typename Combo::ComboType;
  using Progress = std::function<void(int column, const EigBiCG::SystemReport&)>;

  EigBiCGSolMgr() : EigBiCGSolMgr(Teuchos::null, Teuchos::null) {}
  EigBiCGSolMgr(const Teuchos::RCP<Problem>& problem,
                const Teuchos::RCP<Teuchos::ParameterList>& parameters);
  EigBiCGSolMgr(const EigBiCGSolMgr&) = default;
  EigBiCGSolMgr& operator=(const EigBiCGSolMgr&) = default;
  /// With "Kept State", it leaves what it has learned to the next solver.
  ~EigBiCGSolMgr() override {
    if (!parameters_.state().is_null() && binding_.use_count() == 1 && binding_->worthKeeping())
      parameters_.state()->keep(binding_);
  }

  /// A new manager with default parameters and no problem or space, as the factory expects.
  Teuchos::RCP<EigBiCG::WithDense<SolverManager, Scalar, MV, OP, DM>> clone() const override {
    return Teuchos::rcp(new EigBiCGSolMgr);
  }
  std::string description() const override;

  void setProblem(const Teuchos::RCP<Problem>& problem) override { problem_ = problem; }
  const Problem& getProblem() const override;

  /// Changes the parameters in the list and leaves the others, and the space, as they are. The
  /// list gains the defaults of the keys that all Belos solvers share.
  void setParameters(const Teuchos::RCP<Teuchos::ParameterList>& parameters) override;
  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return parameters_.valid();
  }
  Teuchos::RCP<const Teuchos::ParameterList> getCurrentParameters() const override {
    return parameters_.current();
  }

  /// With SEQ or AND, a system converges when this test passes as well. With OR, the test ends the
  /// iteration, but the system has converged only if its true residual meets the tolerance.
  void setUserConvStatusTest(const Teuchos::RCP<Test>& test,
                             const ComboType& combo = Combo::SEQ) override {
    userTests_.convergence = test;
    userTests_.required = !test.is_null() && combo != Combo::OR;
  }
  /// A test that is consulted at every iteration, and stops the current systems when it passes.
  void setDebugStatusTest(const Teuchos::RCP<Test>& test) override { userTests_.debug = test; }
  /// A function that is called as each system ends.
  void setProgress(Progress progress) { progress_ = std::move(progress); }

  /// Whether keeping the preconditioner for new matrices has cost more than building one takes, or
  /// has left a system unsolved. All ranks must ask, and get one answer. After a yes, the
  /// preconditioner of the next solve counts as new.
  bool shouldRebuildPreconditioner(double secondsToBuild) {
    return binding_->engine().asksForRebuild(secondsToBuild);
  }
  /// For the next solve only, whose preconditioner is old. If the answer above turns to yes within
  /// that solve, it calls `rebuild`, which must give the problem a new one, and goes on with that.
  void offerRebuild(double secondsToBuild, std::function<void()> rebuild) {
    rebuild_ = {secondsToBuild, std::move(rebuild)};
  }

  /// Problem recomputes the problem's initial residual. RecycleSubspace drops the space.
  void reset(ResetType type) override;

  /// Converged means that the true residual of every column was computed, and passes StopTest.
  ReturnType solve() override;

  /// The largest scaled true residual of the last solve.
  Magnitude achievedTol() const override;
  /// The iterations of the last solve, summed over its columns and any basis that they shared.
  int getNumIters() const override;
  bool isLOADetected() const override;
  /// The statistics and the stop reason of each column of the last solve.
  const std::vector<EigBiCG::SystemReport>& getSystemReports() const { return reports_; }
  /// What the solver has lately chosen to do and why, and what it has measured.
  std::vector<std::string> getDecisions() const { return binding_->engine().decisions(); }
  /// The most bytes, over all ranks, that solving the current problem takes beside the problem.
  double getMemoryBound();

  /// Verified eigenpairs of the preconditioned operator, from the space or from the last harvest.
  EigBiCG::Eigenbasis<MV> getEigenpairs(const EigBiCG::EigenRequest& request = {},
                                        EigBiCG::Source source = EigBiCG::Source::Space);

  int getSpaceDimension() const { return binding_->engine().bases().right.cols(); }
  /// A copy of the space, which later solves do not change. If the solves were too short for a
  /// harvest to pay, this and getEigenpairs() make one first.
  EigBiCG::Subspace<MV> getSpace() const;
  /// Replaces the space by the span of these vectors, at one product each in the next solve.
  void setSpace(const EigBiCG::Subspace<MV>& space);
  /// Copies vectors that the matrix nearly annihilates, such as rigid-body modes, for the patches
  /// to start from. Null removes them. The next solve throws if they do not fit or are not finite.
  void setNearNullSpace(const Teuchos::RCP<const MV>& modes) { modes_ = Backend::copyIn(modes); }
  /// Uses one space with another solver from now on. Each sees what the other harvests.
  void shareSpaceWith(const EigBiCGSolMgr& other) {
    binding_->claimEngine().shareSpaceWith(other.binding_->claimEngine());
  }

 private:
  using Supervisor = EigBiCG::Supervisor<Scalar, MV, OP, DM>;
  using Backend = typename EigBiCG::BackendFor<Scalar, MV, OP, DM>::Type;

  struct Rebuild {
    double seconds = 0;
    std::function<void()> run;
  };

  void prepare();
  Teuchos::Time& timer(const std::string& name) const;
  /// Solves for the basis that the next columns share, if they do.
  void solveSharedBasis(int columns, const Teuchos::RCP<Supervisor>& supervisor);
  /// Plans the next run, and passes on what the user should hear of it.
  EigBiCG::Plan plan(int columnsAtHand);
  void solveNext(int columns, const Teuchos::RCP<Supervisor>& supervisor,
                 OutputManager<Scalar>& printer);

  Teuchos::RCP<Problem> problem_;
  EigBiCG::Parameters parameters_{std::is_same_v<Magnitude, float>};
  std::shared_ptr<EigBiCG::Binding<Scalar, MV, OP, DM>> binding_;
  EigBiCG::UserTests<Scalar, MV, OP, DM> userTests_;
  EigBiCG::Block modes_;
  Progress progress_;
  Rebuild rebuild_;
  std::vector<EigBiCG::SystemReport> reports_;
  /// The columns that have been searched for a shared basis.
  int searched_ = 0;
  /// Those of the bases found, and of the run that a rebuild has ended.
  int unreportedIterations_ = 0;
};

template <class Scalar, class MV, class OP, class DM>
EigBiCGSolMgr<Scalar, MV, OP, DM>::EigBiCGSolMgr(
    const Teuchos::RCP<Problem>& problem, const Teuchos::RCP<Teuchos::ParameterList>& parameters)
    : problem_(problem), binding_(std::make_shared<EigBiCG::Binding<Scalar, MV, OP, DM>>()) {
  EigBiCGSolMgr::setParameters(parameters);
}

template <class Scalar, class MV, class OP, class DM>
std::string EigBiCGSolMgr<Scalar, MV, OP, DM>::description() const {
  return "Belos::EigBiCGSolMgr<" + Teuchos::ScalarTraits<Scalar>::name() +
         ">{Space Dimension: " + std::to_string(getSpaceDimension()) + "}";
}

template <class Scalar, class MV, class OP, class DM>
auto EigBiCGSolMgr<Scalar, MV, OP, DM>::getProblem() const -> const Problem& {
  if (problem_.is_null()) throw std::logic_error("EigBiCG: no linear problem has been set");
  return *problem_;
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::setParameters(
    const Teuchos::RCP<Teuchos::ParameterList>& parameters) {
  if (!parameters.is_null()) {
    // These come first, so that a bad list changes nothing.
    const auto tests = userTests_.changedBy(*parameters);
    const auto modes = EigBiCG::listedModes<MV>(*parameters);
    parameters_.change(*parameters);
    userTests_ = tests;
    if (modes) setNearNullSpace(*modes);
    parameters_.fillIn(*parameters);
  }
  binding_->engine().setOptions(parameters_.options());
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::reset(ResetType type) {
  if ((type & Belos::Problem) != 0 && !problem_.is_null()) problem_->setProblem();
  if ((type & Belos::RecycleSubspace) != 0) binding_->claimEngine().forget();
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::prepare() {
  if (parameters_.state().is_null()) {
    binding_->prepare(problem_);
  } else {
    EigBiCG::prepareOrInherit(binding_, *parameters_.state(), problem_.getConst());
  }
  binding_->engine().useModes(modes_);
}

template <class Scalar, class MV, class OP, class DM>
Teuchos::Time& EigBiCGSolMgr<Scalar, MV, OP, DM>::timer(const std::string& name) const {
  return *Teuchos::TimeMonitor::getNewCounter(parameters_.options().timerLabel +
                                              ": EigBiCGSolMgr " + name + " time");
}

template <class Scalar, class MV, class OP, class DM>
ReturnType EigBiCGSolMgr<Scalar, MV, OP, DM>::solve() {
  const EigBiCG::Options& options = parameters_.options();
  const auto printer =
      Teuchos::rcp(new OutputManager<Scalar>(options.verbosity, parameters_.outputStream()));
  const Rebuild rebuild = std::exchange(rebuild_, {});
  reports_.clear();
  searched_ = unreportedIterations_ = 0;
  {
    const Teuchos::TimeMonitor monitor(timer("total solve"));
    // Inheriting a kept state replaces the binding.
    std::shared_ptr(binding_)->withinMemory([&] { prepare(); });
    const EigBiCG::Consensus agreed = binding_->consensus();
    const int columns = Backend::Traits::GetNumberVecs(*problem_->getRHS());
    if (binding_->engine().writesSystems())
      binding_->engine().writeSystems(binding_->backend().lend(problem_->getRHS(), 0, columns));
    const auto supervisor = Teuchos::rcp(new Supervisor(options, printer, userTests_, columns));
    if (rebuild.run) binding_->engine().offerRebuild(rebuild.seconds);
    while (static_cast<int>(reports_.size()) < columns) {
      binding_->withinMemory([&] {
        solveSharedBasis(columns, supervisor);
        if (!binding_->engine().awaitsRebuild()) solveNext(columns, supervisor, *printer);
      });
      if (!binding_->engine().awaitsRebuild()) continue;
      rebuild.run();
      binding_->withinMemory([&] { binding_->prepareAgain(problem_); });
      searched_ = 0;
    }
    if (printer->isVerbosity(FinalSummary)) supervisor->print(printer->stream(FinalSummary));
  }
  if (printer->isVerbosity(TimingDetails)) {
    Teuchos::TimeMonitor::summarize(printer->stream(TimingDetails));
  }
  return EigBiCG::returnTypeOf<ReturnType>(reports_);
}

template <class Scalar, class MV, class OP, class DM>
EigBiCG::Plan EigBiCGSolMgr<Scalar, MV, OP, DM>::plan(int columnsAtHand) {
  EigBiCG::Plan next = binding_->engine().plan(columnsAtHand);
  for (const std::string& notice : binding_->engine().takeNotices()) {
    // Belos' stream for errors is silent at every verbosity, and a notice is not to be.
    OutputManager<Scalar>(Warnings, parameters_.outputStream()).stream(Warnings)
        << "EigBiCG: " << notice << '\n';
  }
  return next;
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::solveSharedBasis(
    int columns, const Teuchos::RCP<Supervisor>& supervisor) {
  const int first = static_cast<int>(reports_.size());
  // A user's convergence test is about the columns themselves.
  if (first < searched_ || !userTests_.convergence.is_null()) return;
  const int count =
      std::min(columns - first, EigBiCG::SharedBasis<typename Backend::S>::mostSystems);
  searched_ = first + count;
  auto& engine = binding_->engine();
  engine.share(binding_->backend().lend(binding_->initialResiduals(*problem_), first, count),
               [&] { return binding_->scales(*problem_, first, count).plain(); });
  while (const int unsolved = engine.sharing().unsolvedDirections()) {
    const EigBiCG::Plan next = plan(unsolved);
    const Teuchos::TimeMonitor monitor(
        timer(next.recipe().phase() == EigBiCG::Phase::Harvest ? "harvest" : "deflated solve"));
    DeflatedBiCGStabIter<Scalar, MV, OP, DM> iteration(problem_, supervisor, binding_);
    iteration.startDirections(next, first);
    supervisor->drive(iteration);
    engine.finishDirections(iteration.run());
    if (engine.awaitsRebuild()) break;
  }
  unreportedIterations_ += engine.sharing().iterations();
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::solveNext(int columns,
                                                  const Teuchos::RCP<Supervisor>& supervisor,
                                                  OutputManager<Scalar>& printer) {
  const int first = static_cast<int>(reports_.size());
  const EigBiCG::Plan next = plan(columns - first);
  const bool harvest = next.recipe().phase() == EigBiCG::Phase::Harvest;
  const Teuchos::TimeMonitor monitor(timer(harvest ? "harvest" : "deflated solve"));
  std::unique_ptr<EigBiCG::RefinementIter<Scalar, MV, OP, DM>> iteration;
  if (harvest) {
    iteration = std::make_unique<EigBiCGIter<Scalar, MV, OP, DM>>(problem_, supervisor, binding_);
  } else {
    iteration =
        std::make_unique<DeflatedBiCGStabIter<Scalar, MV, OP, DM>>(problem_, supervisor, binding_);
  }
  iteration->start(next, first, userTests_.required);
  supervisor->drive(*iteration);
  for (const EigBiCG::SystemReport& report : iteration->finish()) {
    const int column = static_cast<int>(reports_.size());
    reports_.push_back(report);
    printer.stream(report.converged() ? IterationDetails : Warnings)
        << "EigBiCG: system " << column << " (" << toString(report.phase)
        << "): " << toString(report.reason) << " after " << report.iterations << " iterations and "
        << report.products << " products, residual " << report.residual << '\n';
    if (progress_) progress_(column, report);
  }
  if (!binding_->engine().awaitsRebuild()) return;
  for (const auto& system : iteration->run().systems())
    unreportedIterations_ += system.report.iterations;
}

template <class Scalar, class MV, class OP, class DM>
typename EigBiCGSolMgr<Scalar, MV, OP, DM>::Magnitude
EigBiCGSolMgr<Scalar, MV, OP, DM>::achievedTol() const {
  double worst = 0;
  for (const EigBiCG::SystemReport& report : reports_) {
    // std::max would lose a NaN.
    if (report.residual > worst || std::isnan(report.residual)) worst = report.residual;
  }
  return static_cast<Magnitude>(worst);
}

template <class Scalar, class MV, class OP, class DM>
int EigBiCGSolMgr<Scalar, MV, OP, DM>::getNumIters() const {
  int total = unreportedIterations_;
  for (const EigBiCG::SystemReport& report : reports_) total += report.iterations;
  return total;
}

template <class Scalar, class MV, class OP, class DM>
bool EigBiCGSolMgr<Scalar, MV, OP, DM>::isLOADetected() const {
  return std::any_of(reports_.begin(), reports_.end(), [](const EigBiCG::SystemReport& report) {
    return report.reason == EigBiCG::StopReason::LossOfAccuracy;
  });
}

template <class Scalar, class MV, class OP, class DM>
double EigBiCGSolMgr<Scalar, MV, OP, DM>::getMemoryBound() {
  prepare();
  return binding_->engine().memoryBound(Backend::Traits::GetNumberVecs(*problem_->getRHS()));
}

template <class Scalar, class MV, class OP, class DM>
EigBiCG::Eigenbasis<MV> EigBiCGSolMgr<Scalar, MV, OP, DM>::getEigenpairs(
    const EigBiCG::EigenRequest& request, EigBiCG::Source source) {
  prepare();
  const EigBiCG::Consensus agreed = binding_->consensus();
  auto& engine = binding_->engine();
  engine.supplySpace(true);
  const EigBiCG::RitzVectors basis =
      source == EigBiCG::Source::Space ? engine.bases() : engine.lastHarvest();
  const auto pairs = EigBiCG::Eigenpairs<typename Backend::S>::extract(
      engine.workspace(), basis.right, basis.left, request);
  return {{Backend::copyOut(pairs.right), Backend::copyOut(pairs.left)}, pairs.values};
}

template <class Scalar, class MV, class OP, class DM>
EigBiCG::Subspace<MV> EigBiCGSolMgr<Scalar, MV, OP, DM>::getSpace() const {
  if (binding_->engine().owesHarvest() && !problem_.is_null() && problem_->isProblemSet()) {
    binding_->prepare(problem_);
    const EigBiCG::Consensus agreed = binding_->consensus();
    binding_->engine().supplySpace(false);
  }
  const EigBiCG::RitzVectors bases = binding_->engine().bases();
  return {Backend::copyOut(bases.right), Backend::copyOut(bases.left)};
}

template <class Scalar, class MV, class OP, class DM>
void EigBiCGSolMgr<Scalar, MV, OP, DM>::setSpace(const EigBiCG::Subspace<MV>& space) {
  const EigBiCG::Block right = Backend::copyIn(space.right);
  const EigBiCG::Block left = Backend::copyIn(space.left);
  if (!left.empty() && left.cols() != right.cols()) {
    throw std::invalid_argument(
        "EigBiCG: a space needs as many left vectors as right ones, or none");
  }
  binding_->claimEngine().seed(right, left);
}

}  // namespace Belos
