#pragma once

#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "eigbicg/engine/Planner.hpp"
#include "eigbicg/engine/Refinement.hpp"
#include "eigbicg/guess/Sharing.hpp"
#include "eigbicg/operators/MatrixHistory.hpp"

namespace EigBiCG {

/// Takes a solver through its calls: plan, run, learn. The Belos classes are thin adapters over it.
template <class S>
class Engine {
 public:
  void setOptions(const Options& options);
  const Options& options() const { return options_; }
  /// A Hermitian matrix is its own adjoint.
  bool transposed() const { return options_.transposed && !options_.hermitian; }

  /// Starts a call. Null operators keep the current ones.
  void prepare(std::unique_ptr<CallersOperators<S>> operators);
  /// After prepare(): the near null space of this call, which may be empty.
  void useModes(const Block& modes);
  /// The bytes that the process may still take, over all ranks.
  void setAvailableMemory(double bytes) { available_ = bytes; }
  /// After an allocation has failed: frees what it can, and plans with less from now on. False if
  /// there was nothing left to give up.
  bool economize();
  /// Before prepare(): the problem has other ranks than the last, so nothing that is known holds.
  void changeRanks();
  /// Before prepare(): it has the same ranks in a new communicator. The copies hold the old one.
  void changeCommunicator();
  /// Before or after prepare(), for the kept state: as in MatrixHistory.
  typename MatrixHistory<S>::Distances compareMatrix();
  void recordMatrix() { history_.record(); }
  /// Whether "Write Systems" asks for the columns of this call, and writing them.
  bool writesSystems() const { return options_.writtenSystems > 0 && !wroteAll_ && !transposed(); }
  void writeSystems(const Block& b);
  /// How to solve the next of the columns at hand. A given phase overrules the ladder.
  Plan plan(int columnsAtHand, std::optional<Phase> phase = std::nullopt);
  /// `scales` are the divisors of the residuals; for the backward error, the norms of b. Without
  /// `weighted` ones, only the plain residual is tested.
  std::unique_ptr<Refinement<S>> start(const Plan& plan, const Block& b, const Block& x,
                                       const std::vector<double>& scales, bool heldOpen,
                                       const std::vector<ByWeight>& weighted = {});
  /// Whether the residual with scaled rows needs a test of its own in this call.
  bool testsRows() { return options_.testsScaledRows && equilibration()->rowsDiffer(); }
  /// The norm of each column with a weight, which must apply.
  std::vector<double> weightedNorms(Weight weight, const Block& columns);
  /// One iteration. Now and then it asks the ladder, which may suspend the run.
  void advance(Refinement<S>& run);
  /// Adds the run's harvest to the space, learns from the run, and reports its systems. Those of a
  /// suspended run are not reported: the next runs take them up.
  std::vector<SystemReport> finish(const Refinement<S>& run);

  /// As Ageing::asksForRebuild. Before the first call there is no preconditioner to keep.
  bool asksForRebuild(double seconds) {
    return !workspace_ || experience_.ageing.asksForRebuild(seconds, meanOverRanks());
  }
  /// After prepare(): the preconditioner is old, and a new one would take so long.
  void offerRebuild(double seconds) { experience_.ageing.offerRebuild(seconds); }
  /// Whether the last run has asked for that. Its systems are then not reported, and the call is to
  /// start again from their iterates.
  bool awaitsRebuild() const { return experience_.ageing.takesOffer(); }

  /// The columns of this call that share a basis.
  const Sharing<S>& sharing() const { return sharing_; }
  /// Looks for one among the residuals of the next columns. `scales` is called only if need be.
  void share(const Block& residuals, const std::function<std::vector<double>()>& scales);
  /// Like start() and finish(), for the next directions of that basis.
  std::unique_ptr<Refinement<S>> startDirections(const Plan& plan);
  void finishDirections(const Refinement<S>& run);

  /// Whether there is no space, or a sketch of one, only because the solves have not needed more.
  bool owesHarvest() const;
  /// After prepare(), for a caller who wants the space for its own sake: builds one if it is owed.
  /// Eigenpairs also need a harvest that has run to its end, and the left vectors that GCRO lacks.
  void supplySpace(bool forEigenpairs);
  /// Forgets the space and all experience.
  void forget();
  /// Replaces the space by the span of some vectors, at the next prepare(). `left` may be empty.
  void seed(const Block& right, const Block& left) { experience_.keeper.seed(right, left); }
  /// Uses the very space of another engine, so that each sees what the other harvests.
  void shareSpaceWith(const Engine& other);
  /// The memory that the current options may take, in bytes over all ranks.
  double memoryBound(int columns);

  Workspace<S>& workspace() { return *workspace_; }
  /// The bases of the space, or the seed that is about to replace it.
  RitzVectors bases() const { return experience_.keeper.bases(); }
  /// Null outside the harvest.
  RitzWindow<S>* window() { return window_.get(); }
  const RitzVectors& lastHarvest() const { return experience_.keeper.lastHarvest(); }
  /// The latest changes of course, in words, and then each rung's figure.
  std::vector<std::string> decisions() const;
  /// The notices that the user has not yet been given.
  std::vector<std::string> takeNotices() { return journal_.takeNotices(); }

 private:
  Backend<S>& backend() const { return workspace_->backend(); }
  double memory() const {
    return std::min({available_, ceiling_, 1e6 * orElse(options_.memoryLimit, HUGE_VAL)});
  }
  Planner<S> planner() {
    return {*workspace_, *preparer_, experience_,
            journal_,    options_,   {columnsAtHand_, memory(), modes_}};
  }
  EarlierSolutions<S>& earlier() { return experience_.earlier[transposed() ? 1 : 0]; }
  Ageing::Mean meanOverRanks() const {
    return [this](double value) { return backend().meanOverRanks(value); };
  }
  /// Takes up what the parameters and the caller ask of a verified operator.
  void obeyOptions();
  void requireHermitian();
  void bind(std::unique_ptr<CallersOperators<S>> operators);
  void warnOfNoPatches();
  std::unique_ptr<Refinement<S>> begin(const Plan& plan, const Systems<S>& systems);
  const std::shared_ptr<Equilibration<S>>& equilibration() { return preparer_->equilibration(); }
  Plan planOnce(std::optional<Phase> phase);
  void runAside(const Plan& plan);
  /// Enters a run in the ledger, and its harvest in the space.
  void enter(const Refinement<S>& run);
  std::vector<SystemReport> learnFrom(const Refinement<S>& run);
  std::vector<SystemReport> reportOn(const Refinement<S>& run);
  void storeSolutions(const Refinement<S>& run);
  void harvestRandomSystems(const std::string& why);

  Options options_;
  bool wroteAll_ = false;
  std::unique_ptr<CallersOperators<S>> operators_;
  std::unique_ptr<Workspace<S>> workspace_;
  std::unique_ptr<RitzWindow<S>> window_;
  std::unique_ptr<Preparer<S>> preparer_;
  Experience<S> experience_;
  Journal journal_;
  NearNullSpace<S> modes_;
  Sharing<S> sharing_;
  MatrixHistory<S> history_;
  /// In bytes: what the process had left, and what a failed allocation has shown.
  double available_ = HUGE_VAL;
  double ceiling_ = HUGE_VAL;
  /// The columns that the latest plan was made for, and the systems that runs have left unfinished.
  int columnsAtHand_ = 1;
  std::deque<System<S>> unfinished_;
  /// Of the latest run: its iterations, when the ladder is next asked, and what that has seen.
  int steps_ = 0;
  int nextQuestion_ = 0;
  std::vector<Sample> seen_;
  /// The most that it was planned to take, in bytes.
  double plannedBytes_ = 0;

  /// Where the last report ended.
  std::chrono::steady_clock::time_point reportedTime_;
  std::int64_t reportedProducts_ = 0;
  /// The products before prepare() that belong to its call.
  int earlyProducts_ = 0;
};

}  // namespace EigBiCG
