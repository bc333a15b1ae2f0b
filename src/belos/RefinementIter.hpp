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
template <class Scalar, class MV, class OP>
class RefinementIter : public Belos::Iteration<Scalar, MV, OP> {
 public:
  using S = FieldOf<Scalar>;
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using SharedBinding = std::shared_ptr<Binding<Scalar, MV, OP>>;

  /// Steps until the status test passes or every system has stopped.
  void iterate() override {
    if (!run_) initialize();
    while (tester_->checkStatus(this) != Belos::Passed && !run_->finished()) run_->step();
    binding_->backend().publish(x_, *problem_->getLHS());
  }

  /// Starts on the columns of the problem's setLSIndex(), or on its first ones if there are none.
  void initialize() override {
    run_.reset();
    binding_->prepare(problem_);
    const int columns = Typed::Traits::GetNumberVecs(*problem_->getRHS());
    const std::vector<int> index = problem_->getLSIndex();
    Strategy strategy = binding_->engine().plan(columns, columns, phase_);
    std::vector<int> adjacent(index.empty() ? std::min(blockSize_, columns) : index.size());
    const int first = index.empty() ? 0 : index.front();
    std::iota(adjacent.begin(), adjacent.end(), first);
    strategy.width = static_cast<int>(adjacent.size());
    if (first < 0 || (!index.empty() && index != adjacent) || strategy.width > widest()) {
      throw std::invalid_argument("EigBiCG: this iteration takes up to " +
                                  std::to_string(widest()) + " adjacent columns");
    }
    start(strategy, first, false);
  }

  /// Starts on `strategy.width` columns from `first`, with a binding that is already prepared.
  void start(const Strategy& strategy, int first, bool heldOpen) {
    select(first, strategy.width);
    run_ = binding_->engine().start(
        strategy, Typed::wrap(problem_->getRHS()).columns(first, blockSize_),
        x_.columns(first, blockSize_), binding_->scales(*problem_, first, blockSize_), heldOpen);
  }

  /// Likewise on the next directions of the engine's shared basis, which stand in for as many
  /// columns. The engine's finishDirections() ends that run.
  void startDirections(const Strategy& strategy, int first) {
    select(first, strategy.width);
    run_ = binding_->engine().startDirections(strategy);
  }

  /// Brings X up to date, adds any harvest to the space, and reports on each system.
  std::vector<SystemReport> finish() {
    run().stop(StopReason::StatusTest);
    binding_->backend().publish(x_, *problem_->getLHS());
    problem_->setCurrLS();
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
    // CG has applied the right preconditioner already, and Belos would apply it again.
    if (binding_->backend().hermitian() && problem_->isRightPrec()) {
      run().endCycle();
      return Teuchos::null;
    }
    return Typed::copyOut(run().pendingUpdate());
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
  using Typed = TraitsBackend<Scalar, MV, OP>;

  RefinementIter(Phase phase, Teuchos::RCP<Problem> problem, Teuchos::RCP<Test> tester,
                 SharedBinding binding)
      : phase_(phase),
        problem_(std::move(problem)),
        tester_(std::move(tester)),
        binding_(std::move(binding)) {}

  static SharedBinding makeBinding(const Teuchos::ParameterList& list) {
    Parameters parameters;
    parameters.change(list);
    auto binding = std::make_shared<Binding<Scalar, MV, OP>>();
    binding->engine().setOptions(parameters.options());
    return binding;
  }

 private:
  void select(int first, int count) {
    std::vector<int> index(count);
    std::iota(index.begin(), index.end(), first);
    problem_->setLSIndex(index);
    blockSize_ = count;
    iterationOffset_ = 0;
    x_ = binding_->backend().adopt(problem_->getLHS());
  }
  int widest() const { return phase_ == Phase::Harvest ? 1 : maxLanes; }

  Phase phase_;
  Teuchos::RCP<Problem> problem_;
  Teuchos::RCP<Test> tester_;
  SharedBinding binding_;
  Block x_;
  std::unique_ptr<Refinement<S>> run_;
  int blockSize_ = 1;
  int iterationOffset_ = 0;
};

}  // namespace EigBiCG
