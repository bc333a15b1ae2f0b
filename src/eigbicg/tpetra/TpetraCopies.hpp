#pragma once

#include <array>
#include <memory>
#include <optional>

#include "eigbicg/tpetra/LaneBatch.hpp"
#include "eigbicg/tpetra/Profiler.hpp"
#include "eigbicg/tpetra/Recognizer.hpp"

namespace EigBiCG {

/// The plans of one operator of a TpetraBackend, with their copies on the device.
template <class Owner>
class TpetraCopies : public OperatorCopies<typename Owner::S> {
 public:
  using S = typename Owner::S;
  using Operator = PreparedOperator<S>;
  using FullBatch = LaneBatch<Owner, typename Owner::Real>;
  using SingleBatch = LaneBatch<Owner, float>;

  TpetraCopies(Owner& owner, const Operator& op, bool fold, TpetraCopies* retired)
      : owner_(owner), signature_(op.known().signature) {
    const bool keepsPreconditioners = retired != nullptr && takeOver(*retired);
    Recognizer<Owner>(owner, lentTo(op), plans_, fold).recognize(keepsPreconditioners);
    profile_ = Profiler<Owner>(owner, plans_).profile(op, fold);
    for (const Part part : allParts) {
      if (!plans_[part].note.empty()) owner.note(plans_[part].note);
    }
  }

  OperatorPlans<S>& plans() { return plans_; }
  LaneStore<Owner>& store() { return store_; }
  const OperatorProfile& profile() const override { return profile_; }
  bool fitSinglePrecision(const Operator& op) override {
    return profile_.fused && Profiler<Owner>(owner_, plans_).fitsSingle(op, profile_);
  }

  std::unique_ptr<Batch<S>> createBatch(const Operator& op, int lanes,
                                        Precision precision) override {
    if (precision == Precision::Single)
      return std::make_unique<SingleBatch>(owner_, op, lanes, *this);
    return std::make_unique<FullBatch>(owner_, op, lanes, *this);
  }

  bool haveAdjoint(Part part) override { return plans_[part].in(Direction::Adjoint) != nullptr; }

  bool apply(const Operator& op, Part part, Direction direction, const Block& x,
             const Block& y) override {
    auto& route = plans_[op.callersPart(part)];
    const Direction callers = op.callersDirection(part, direction);
    // A diagonal is quicker by its own apply, but that may lack the adjoint.
    if ((!route.reading && callers == Direction::Forward) || !route.in(callers)) return false;
    constexpr int widest = 8;
    for (int first = 0; first < x.cols(); first += widest) {
      const int count = std::min(widest, x.cols() - first);
      std::optional<FullBatch>& batch = blockBatches_[count > 1 ? 1 : 0];
      if (!batch || batch->width() < count || !batch->op().runsLike(op))
        batch.emplace(owner_, lentTo(op), count, *this);
      batch->load(x.columns(first, count), firstLanes(count), Slot::p);
      batch->applyPart(part, direction, Slot::p, Slot::v, firstLanes(count));
      batch->store(Slot::v, firstLanes(count), y.columns(first, count));
    }
    return true;
  }

  bool preconditionRoughly(const Operator& op, const Block& x, const Block& y) override {
    for (const Part part : preconditionerParts) {
      if (op.callers().has(part) && !plans_[part].reading) return false;
    }
    SingleBatch& batch = roughBatch(op, 1);
    for (int j = 0; j < x.cols(); ++j) {
      batch.load(x.column(j), firstLanes(1), Slot::p);
      batch.precondition(Slot::p, Slot::v, firstLanes(1));
      batch.store(Slot::v, firstLanes(1), y.column(j));
    }
    return true;
  }
  /// What applies the preconditioners in single precision, to lanes of just this width.
  SingleBatch& roughBatch(const Operator& op, int width) {
    std::optional<SingleBatch>& batch = roughBatches_[width > 1 ? 1 : 0];
    if (!batch || batch->width() != width || !batch->op().runsLike(op))
      batch.emplace(owner_, lentTo(op), width, *this);
    return *batch;
  }

  std::shared_ptr<CoarseSpace> makeCoarseSpace(const Operator& op, const Block& vectors,
                                               const CoarseSettings& settings,
                                               CoarseSpace* retired) override {
    using Made = TpetraCoarseSpace<Owner>;
    return Made::of(owner_, op, *plans_.entries, vectors, settings, static_cast<Made*>(retired));
  }

  void retire() override {
    for (auto& batch : blockBatches_) batch.reset();
    for (auto& batch : roughBatches_) batch.reset();
    plans_.dropMatrix();
  }

 private:
  /// Takes their memory and their order of the rows. If the preconditioners have not changed, it
  /// takes the plans and copies of those too, and returns true.
  bool takeOver(TpetraCopies& retired) {
    const bool same = signature_->keepsPreconditioners(owner_, *retired.signature_);
    plans_ = std::move(retired.plans_);
    store_ = std::move(retired.store_);
    if (!same) plans_[Part::LeftPreconditioner] = plans_[Part::RightPreconditioner] = {};
    store_.retire(plans_.ofPreconditioners());
    return same;
  }

  /// An operator on these copies that does not own them, as the batches inside them need.
  Operator lentTo(const Operator& op) {
    return op.with([this](Preparation<S>& known) {
      known.copies = std::shared_ptr<OperatorCopies<S>>(std::shared_ptr<void>(), this);
      known.coarseSpaces = {};
    });
  }

  Owner& owner_;
  typename Signature<S>::Pointer signature_;
  OperatorPlans<S> plans_;
  LaneStore<Owner> store_;
  OperatorProfile profile_;
  /// What applies the copies to blocks: one column at a time, and several.
  std::array<std::optional<FullBatch>, 2> blockBatches_;
  /// Likewise in single precision, for the preconditioners.
  std::array<std::optional<SingleBatch>, 2> roughBatches_;
};

}  // namespace EigBiCG
