#pragma once

#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "eigbicg/engine/Refinement.hpp"
#include "eigbicg/engine/Sharing.hpp"
#include "eigbicg/engine/Survey.hpp"
#include "eigbicg/policy/Policy.hpp"

namespace EigBiCG {

/// Everything that persists from one solve to the next: the space, the policy's experience, the
/// workspace and what is known of the operator. The Belos classes are thin adapters over it.
template <class S>
class Engine {
 public:
  void setOptions(const Options& options);
  const Options& options() const { return options_; }
  /// Before the first prepare(): solve with the adjoints of the problem's operators.
  void solveAdjoints() { adjoint_ = true; }

  /// Starts a call to solve. A null backend keeps the current one. A changed operator is noticed
  /// here, and the space is refreshed against it.
  void prepare(std::unique_ptr<Backend<S>> backend);
  /// How to solve the next of the columns at hand. A given phase overrules the policy.
  Strategy plan(int columnsInCall, int columnsAtHand, std::optional<Phase> phase = std::nullopt);
  /// `scales` are the divisors of the residuals; for the backward error, the norms of b.
  std::unique_ptr<Refinement<S>> start(const Strategy& strategy, const Block& b, const Block& x,
                                       std::vector<double> scales, bool heldOpen);
  /// Adds the run's harvest to the space, learns from the run, and reports its systems.
  std::vector<SystemReport> finish(const Refinement<S>& run);

  /// The columns of this call that share a basis.
  const Sharing<S>& sharing() const { return sharing_; }
  /// Looks for one among the residuals of the next columns. `scales` is called only if need be.
  void share(const Block& residuals, const std::function<std::vector<double>()>& scales);
  /// Like start() and finish(), for the next directions of that basis.
  std::unique_ptr<Refinement<S>> startDirections(const Strategy& strategy);
  void finishDirections(const Refinement<S>& run);

  /// Whether there is no space only because none would have sped up the solves so far.
  bool owesHarvest() const { return policy_.declinedToHarvest() && space_->empty() && !seed_; }
  /// Builds one all the same, after prepare(), for a caller who wants it for its own sake.
  void harvestOnRequest();
  /// Likewise builds the left vectors that the minimal-residual way has done without.
  void supplyLeftVectors();
  /// Forgets the space and all experience.
  void forget();
  /// Replaces the space by the span of some vectors, at the next prepare(). `left` may be empty.
  void seed(const Block& right, const Block& left);
  /// Uses the very space of another engine, so that each sees what the other harvests.
  void shareSpaceWith(const Engine& other);
  /// The memory that the current options may take, in bytes over all ranks.
  double memoryBound(int columns);

  Workspace<S>& workspace() { return *workspace_; }
  /// The bases of the space, or the seed that is about to replace it.
  RitzVectors bases() const {
    return seed_.value_or(RitzVectors{{}, space_->right(), space_->left()});
  }
  /// Null outside the harvest.
  RitzWindow<S>* window() { return window_.get(); }
  const RitzVectors& lastHarvest() const { return lastHarvest_; }
  /// The latest changes of course, in words.
  const std::deque<std::string>& decisions() const { return journal_.decisions(); }
  /// The notices that the user has not yet been given.
  std::vector<std::string> takeNotices() { return journal_.takeNotices(); }

 private:
  Situation situation(int columnsInCall = 0, int columnsAtHand = 0);
  /// As Survey::meet.
  void meetOperator(typename Signature<S>::Pointer signature, bool copying);
  typename Refinement<S>::Plan equip(const Strategy& strategy);
  typename Refinement<S>::Plan planAgain();
  void noticeOperator();
  void refreshSpace();
  void plantSeed();
  void harvestRandomSystems();
  std::unique_ptr<Refinement<S>> begin(const Strategy& strategy, Systems systems);
  std::vector<SystemReport> learnFrom(const Refinement<S>& run);
  void absorb(const RitzVectors& harvest, Evidence& evidence);

  Options options_;
  bool adjoint_ = false;
  std::unique_ptr<Backend<S>> backend_;
  std::unique_ptr<Workspace<S>> workspace_;
  std::unique_ptr<RitzWindow<S>> window_;
  std::shared_ptr<RecycleSpace<S>> space_ = std::make_shared<RecycleSpace<S>>();
  Survey<S> survey_;
  Policy policy_;
  Journal journal_;
  EarlierSolutions<S> earlier_;
  Sharing<S> sharing_;
  std::int64_t spared_ = 0;
  RitzVectors lastHarvest_;
  std::optional<RitzVectors> seed_;

  /// The columns of the call and those at hand, at the last plan.
  std::pair<int, int> columns_;

  /// Where the accounts of the last report ended.
  std::chrono::steady_clock::time_point reportedTime_;
  std::int64_t reportedProducts_ = 0;
};

}  // namespace EigBiCG
