#pragma once

#include <BelosIteration.hpp>
#include <BelosOutputManager.hpp>
#include <BelosStatusTest.hpp>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "eigbicg/belos/Binding.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG {

/// What EigBiCGIter and DeflatedBiCGStabIter share: a Refinement seen as a Belos::Iteration.
///
/// It works on the problem's current columns, and updates their X itself after each cycle. In
/// between, X and getCurrentUpdate() together give the iterate, as status tests expect.
///
/// If its binding has served another iteration during a pause, it starts anew from X.
template <class Scalar, class MV, class OP, class DM>
class RefinementIter : public WithDense<Belos::Iteration, Scalar, MV, OP, DM> {
 public:
  using S = FieldOf<Scalar>;
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;
  using Problem = WithDense<Belos::LinearProblem, Scalar, MV, OP, DM>;
  using Test = WithDense<Belos::StatusTest, Scalar, MV, OP, DM>;
  using SharedBinding = std::shared_ptr<Binding<Scalar, MV, OP, DM>>;

  /// Steps until the status test passes or every system has stopped.
  void iterate() override {
    if (!run_) initialize();
    if (!run_->finished()) regainTurn();
    const Consensus agreed = binding_->consensus();
    while (tester_->checkStatus(this) != Belos::Passed && !run_->finished())
      binding_->engine().advance(*run_);
    publish();
  }

  /// Starts on the columns of the problem's setLSIndex(), or on its first ones if there are none.
  void initialize() override {
    run_.reset();
    binding_->prepare(problem_);
    const std::vector<int> index = problem_->getLSIndex();
    std::vector<int> adjacent(index.empty() ? std::min(blockSize_, columns()) : index.size());
    const int first = index.empty() ? 0 : index.front();
    std::iota(adjacent.begin(), adjacent.end(), first);
    const int count = static_cast<int>(adjacent.size());
    if (first < 0 || (!index.empty() && index != adjacent) || count > widest()) {
      throw std::invalid_argument("EigBiCG: this iteration takes up to " +
                                  std::to_string(widest()) + " adjacent columns");
    }
    planAndStart(first, count);
  }

  /// Starts on `plan.width` columns from `first`, with a binding that is already prepared.
  void start(const Plan& plan, int first, bool heldOpen) {
    select(first, plan.width);
    Typed& backend = binding_->backend();
    x_ = backend.lend(problem_->getLHS(), first, blockSize_);
    auto scales = binding_->scales(*problem_, first, blockSize_);
    const Block b = backend.lend(problem_->getRHS(), first, blockSize_);
    // Both communicate, so their order is not left to the compiler.
    const std::vector<double> plain = scales.plain();
    run_ = binding_->engine().start(plan, b, x_, plain, heldOpen, scales.weighted());
  }

  /// Likewise on the next directions of the engine's shared basis, which stand in for as many
  /// columns. The engine's finishDirections() ends that run.
  void startDirections(const Plan& plan, int first) {
    select(first, plan.width);
    x_ = {};
    run_ = binding_->engine().startDirections(plan);
  }

  /// Brings X up to date, checks it once more, adds any harvest to the space, and reports on each
  /// system.
  std::vector<SystemReport> finish() {
    regainTurn();
    const Consensus agreed = binding_->consensus();
    run().stop(StopReason::StatusTest);
    publish();
    problem_->setCurrLS();
    if (!run_->suspended()) binding_->confirm(*problem_, first_, *run_);
    return binding_->engine().finish(*run_);
  }

  int getNumIters() const override { return run_ ? run_->iterations() + iterationOffset_ : 0; }
  void resetNumIters(int iterations = 0) override {
    iterationOffset_ += iterations - getNumIters();
  }

  /// Fills in the norms and returns null, which spares the status test a reduction.
  Teuchos::RCP<const MV> getNativeResiduals(std::vector<Magnitude>* norms) const override {
    if (norms != nullptr) {
      norms->resize(run().size());
      for (int j = 0; j < run().size(); ++j)
        (*norms)[j] = static_cast<Magnitude>(run().estimate(j));
    }
    return Teuchos::null;
  }
  Teuchos::RCP<MV> getCurrentUpdate() const override {
    if (!hasTurn()) return Teuchos::null;
    const Consensus agreed = binding_->consensus();
    // Belos applies its right preconditioner to an update. CG has done so already, and a transposed
    // solve needs another.
    const bool applied = binding_->engine().transposed() ||
                         (binding_->engine().options().hermitian && problem_->isRightPrec());
    if (applied) run().endCycle();
    const Block update = applied ? Block() : run().pendingUpdate();
    publish();
    return BackendFor<Scalar, MV, OP, DM>::Type::copyOut(update);
  }
  const Problem& getProblem() const override { return *problem_; }
  int getBlockSize() const override { return blockSize_; }
  void setBlockSize(int blockSize) override {
    if (blockSize < 1 || blockSize > widest()) {
      throw std::invalid_argument("EigBiCG: the block size must be from 1 to " +
                                  std::to_string(widest()));
    }
    blockSize_ = blockSize;
  }
  bool isInitialized() override { return run_ != nullptr; }

  Refinement<S>& run() const {
    if (!run_) throw std::logic_error("EigBiCG: the iteration has not been initialized");
    return *run_;
  }
  /// Iterations made with the same binding share its space and parameters.
  const SharedBinding& binding() const { return binding_; }

 protected:
  using Typed = TraitsBackend<Scalar, MV, OP, DM>;

  RefinementIter(Phase phase, Teuchos::RCP<Problem> problem, Teuchos::RCP<Test> tester,
                 SharedBinding binding)
      : phase_(phase),
        problem_(std::move(problem)),
        tester_(std::move(tester)),
        binding_(std::move(binding)) {}

  static SharedBinding makeBinding(const Teuchos::ParameterList& list) {
    Parameters parameters;
    parameters.change(list);
    auto binding = std::make_shared<Binding<Scalar, MV, OP, DM>>();
    binding->engine().setOptions(parameters.options());
    return binding;
  }

 private:
  /// Reaches the problem's views of its current columns, which it has no setter for.
  struct CurrentColumns : Problem {
    static void set(Problem& problem, int column) {
      problem.*& CurrentColumns::curX_ = Typed::Library::column(*problem.getLHS(), column);
      problem.*& CurrentColumns::curB_ = Typed::Library::column(*problem.getRHS(), column);
    }
  };

  void select(int first, int count) {
    std::vector<int> index(count);
    std::iota(index.begin(), index.end(), first);
    problem_->setLSIndex(index);
    // The traits' view may be of another column, and a user's status test would judge that.
    if (count == 1 && first > 0) CurrentColumns::set(*problem_, first);
    first_ = first;
    blockSize_ = count;
    iterationOffset_ = 0;
    turn_ = binding_->takeTurn();
  }
  void planAndStart(int first, int count) {
    const Consensus agreed = binding_->consensus();
    start(binding_->engine().plan(count, phase_), first, false);
  }
  bool hasTurn() const { return turn_ == binding_->turn(); }
  void regainTurn() {
    if (hasTurn()) return;
    const int count = run().size();
    const int done = getNumIters();
    binding_->prepare(problem_);
    planAndStart(first_, count);
    resetNumIters(done);
  }
  void publish() const {
    if (hasTurn() && !x_.empty()) binding_->backend().giveBack(x_, *problem_->getLHS(), first_);
  }
  int columns() const { return Typed::Traits::GetNumberVecs(*problem_->getRHS()); }
  int widest() const { return phase_ == Phase::Harvest ? 1 : maxLanes; }

  Phase phase_;
  Teuchos::RCP<Problem> problem_;
  Teuchos::RCP<Test> tester_;
  SharedBinding binding_;
  Block x_;
  std::unique_ptr<Refinement<S>> run_;
  std::uint64_t turn_ = 0;
  int first_ = 0;
  int blockSize_ = 1;
  int iterationOffset_ = 0;
};

}  // namespace EigBiCG
