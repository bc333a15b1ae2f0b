#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <array>
#include <limits>
#include <map>
#include <vector>

#include "eigbicg/kokkos/Transfers.hpp"
#include "eigbicg/kokkos/Updates.hpp"
#include "eigbicg/operators/Batch.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"
#include "eigbicg/tpetra/TpetraCoarseSpace.hpp"

namespace EigBiCG {

template <class Owner>
class TpetraCopies;

/// The tuned batch: interleaved lane vectors, fused Kokkos kernels and one all-reduce for each
/// set of dots. A part of the operator that has no plan is reached through its apply.
template <class Owner, class Real>
class LaneBatch : public Batch<typename Owner::S> {
 public:
  using S = typename Owner::S;
  using Layout = LayoutOf<Owner, Real>;

  /// It must not be used once the copies have retired.
  LaneBatch(Owner& owner, const PreparedOperator<S>& op, int lanes, TpetraCopies<Owner>& copies)
      : Batch<S>(op),
        owner_(owner),
        layout_{owner.localRows(), roundedWidth(lanes)},
        updates_(layout_),
        plans_(copies.plans()),
        copies_(copies) {
    for (const Part part : allParts) {
      if (op.inKrylovOperator(part) && !plans_[op.callersPart(part)].folded) parts_.push_back(part);
    }
  }

  int width() const { return layout_.width; }
  double epsilon() const override { return std::numeric_limits<Real>::epsilon(); }

  void load(const Block& columns, LaneMask lanes, Slot to) override {
    Kernels::interleave(layout_, Owner::readView(columns), columnsOf(lanes), at(to),
                        in(copies_.store()).places());
  }
  void store(Slot from, LaneMask lanes, const Block& columns) override {
    Kernels::deinterleave(layout_, at(from), columnsOf(lanes), Owner::writeView(columns),
                          in(copies_.store()).places());
  }
  void zero(Slot x) override { Layout::zero(at(x)); }
  void copy(Slot from, Slot to) override { Kokkos::deep_copy(at(to), at(from)); }
  void axpby(const Lanes<S>& a, Slot x, const Lanes<S>& b, Slot y) override {
    updates_.axpby(values(a), at(x), values(b), at(y));
  }
  Lanes<Dots<S>> dots(Slot x, Slot y, Against z) override {
    return reduce(Kernels::dots(layout_, at(x), at(y), third(z)));
  }

  void apply(Direction direction, Slot x, Slot y, LaneMask active) override {
    if (!plans_[Part::Matrix].plan) return Batch<S>::apply(direction, x, y, active);
    const std::size_t count = parts_.size();
    for (std::size_t i = 0; i < count; ++i) {
      const Slot target = i + 1 == count ? y : i == 0 ? Slot::rightR : Slot::between;
      const Part part = parts_[direction == Direction::Forward ? i : count - 1 - i];
      applyPart(part, direction, std::exchange(x, target), target, active);
    }
  }

  Lanes<Dots<S>> applyAndDot(Slot x, Slot y, Against z, LaneMask active) override {
    if (!plans_[Part::Matrix].plan) return Batch<S>::applyAndDot(x, y, z, active);
    if (!separatesRight()) return applyRestAndDot(x, y, x, z, active);
    applyPart(Part::RightPreconditioner, Direction::Forward, x, Slot::rightR, active);
    return applyRestAndDot(Slot::rightR, y, x, z, active);
  }

  /// The matrix includes the diagonal preconditioners that are folded into it.
  void applyPart(Part part, Direction direction, Slot x, Slot y, LaneMask active) override {
    Plan* plan = planFor(part, direction);
    if (plan == nullptr) return Batch<S>::applyPart(part, direction, x, y, active);
    if (part == Part::Matrix) owner_.countProducts(static_cast<int>(active.count()));
    plan->apply(at(x), at(y));
  }

  bool separatesRight() const override { return parts_.front() == Part::RightPreconditioner; }

  Lanes<Dots<S>> applyRestAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active) override {
    if (parts_.back() != Part::Matrix || !plans_[Part::Matrix].plan)
      return Batch<S>::applyRestAndDot(x, y, u, z, active);
    return multiplyAndDot(*planFor(Part::Matrix, Direction::Forward), x, y, u, z, active);
  }

  void preconditionRoughly(Slot x, Slot y, LaneMask active) override {
    if constexpr (std::is_same_v<Real, float>) {
      this->precondition(x, y, active);
    } else {
      auto& rough = copies_.roughBatch(this->op(), layout_.width);
      Kernels::convert(layout_, at(x), rough.at(Slot::p));
      rough.precondition(Slot::p, Slot::v, active);
      Kernels::convert(layout_, rough.at(Slot::v), at(y));
    }
  }

  void applyTwoLevel(const std::shared_ptr<CoarseSpace>& coarse, Slot x, Slot y,
                     LaneMask active) override {
    auto& space = static_cast<TpetraCoarseSpace<Owner>&>(*coarse);
    const Stages::Plan<S>& plan = space.plan(this->op());
    if (!twoLevel_ || twoLevelOf_ != coarse) {
      twoLevel_.reset();
      twoLevelOf_ = coarse;
      twoLevel_.emplace(plan, in(space.store()), layout_.width,
                        typename Plan::Calls{[this](auto&&... all) { this->answer(all...); },
                                             plans_.ghosts(layout_.rows)});
    }
    active_ = active;
    // A coarse level with as many rows as the matrix may work in y, as on an empty rank.
    const int ghosts = plan.ghosts(layout_.rows);
    if (at(y).size() < layout_.length(ghosts))
      slots_[static_cast<int>(y)] = layout_.allocate(ghosts);
    twoLevel_->apply(at(x), at(y));
  }

  void applyMatrix(Slot x, Slot y, LaneMask active) override {
    Plan* plan = unfoldedMatrix();
    if (plan == nullptr) return Batch<S>::applyMatrix(x, y, active);
    owner_.countProducts(static_cast<int>(active.count()));
    plan->apply(at(x), at(y));
  }
  Lanes<Dots<S>> applyMatrixAndDot(Slot x, Slot y, Slot u, Against z, LaneMask active) override {
    return multiplyAndDot(*unfoldedMatrix(), x, y, u, z, active);
  }
  void rescale(Rescale how, const Block& sizes, Slot x, Slot y, LaneMask /*active*/) override {
    readied(plans_.rescaling(how, sizes, [&] {
      return Owner::view(sizes)->getData(0);
    })).apply(at(x), at(y));
  }

  void finishBiCGStabStep(const Lanes<S>& alpha, const Lanes<S>& omega, const Lanes<S>& beta,
                          Slot yP, Slot yR) override {
    updates_.finishBiCGStabStep(values(alpha), values(omega), values(beta), at(Slot::v),
                                at(Slot::t), at(Slot::y), at(Slot::r), at(Slot::p), at(yP), at(yR));
  }
  Lanes<Dots<S>> updateBiCGResiduals(const Lanes<S>& alpha) override {
    return reduce(updates_.updateBiCGResiduals(values(alpha), at(Slot::v), at(Slot::t), at(Slot::r),
                                               at(Slot::rHat)));
  }
  void updateBiCGDirections(const Lanes<S>& alpha, const Lanes<S>& beta) override {
    updates_.updateBiCGDirections(values(alpha), values(beta), at(Slot::r), at(Slot::rHat),
                                  at(Slot::y), at(Slot::p), at(Slot::pHat));
  }
  Lanes<Dots<S>> updateResidual(const Lanes<S>& alpha, Against z) override {
    return reduce(updates_.updateResidual(values(alpha), at(Slot::v), at(Slot::r), third(z)));
  }
  void updateDirection(const Lanes<S>& alpha, const Lanes<S>& beta, Slot z, Slot p) override {
    updates_.updateDirection(values(alpha), values(beta), at(z), at(Slot::y), at(p));
  }

 private:
  template <class, class>
  friend class LaneBatch;
  using Vector = typename Layout::Vector;
  using Plan = Stages::LanePlan<Layout>;
  using Sums = Kernels::DotSums;
  static_assert(maxLanes == Kernels::packSize);

  static Kernels::LaneValues values(const Lanes<S>& lanes) {
    Kernels::LaneValues result;
    std::copy(lanes.begin(), lanes.end(), result.begin());
    return result;
  }

  static Kernels::LaneColumns columnsOf(LaneMask lanes) {
    Kernels::LaneColumns columns{};
    for (int lane = 0, next = 0; lane < maxLanes; ++lane) columns[lane] = lanes[lane] ? next++ : -1;
    return columns;
  }

  /// A store's copies in this precision, and in the order of these lanes' rows.
  Stages::LaneCopies<Layout>& in(LaneStore<Owner>& store) const {
    Stages::LaneCopies<Layout>& copies = store.template in<Real>();
    copies.renumber(plans_.renumbering);
    return copies;
  }

  /// A slot is allocated when it is first used.
  const Vector& at(Slot slot) {
    std::optional<Vector>& vector = slots_[static_cast<int>(slot)];
    if (!vector) vector = layout_.allocate(plans_.ghosts(layout_.rows));
    return *vector;
  }

  Kernels::Third<Real> third(Against z) { return {at(z.slot), z.bilinear}; }

  /// So is a plan. Null if the part has none.
  Plan* planFor(Part part, Direction direction) {
    return planOf(plans_[this->op().callersPart(part)], part, direction);
  }
  Plan* unfoldedMatrix() {
    return planOf(plans_.unfolded.plan ? plans_.unfolded : plans_[Part::Matrix], Part::Matrix,
                  Direction::Forward);
  }
  Plan* planOf(typename OperatorPlans<S>::Route& route, Part part, Direction direction) {
    const Stages::Plan<S>* plan = route.in(this->op().callersDirection(part, direction));
    return plan ? &readied(*plan) : nullptr;
  }
  Plan& readied(const Stages::Plan<S>& plan) {
    return ready_.try_emplace(&plan, plan, in(copies_.store()), layout_.width).first->second;
  }

  Lanes<Dots<S>> multiplyAndDot(Plan& matrix, Slot x, Slot y, Slot u, Against z, LaneMask active) {
    owner_.countProducts(static_cast<int>(active.count()));
    // That spares reading a vector.
    if ((z.terms & (Against::zx | Against::yx | Against::xx)) == 0) u = y;
    return reduce(matrix.applyAndDot(at(x), at(y), at(u), third(z)));
  }

  /// The calls of a two-level plan.
  void answer(int call, const Layout& layout, const Vector& x, const Vector& y) {
    if (call == Patches::sumOverRanks) return sumOverRanks(layout, x, y);
    slots_[static_cast<int>(Slot::lentIn)] = x;
    slots_[static_cast<int>(Slot::lentOut)] = y;
    this->precondition(Slot::lentIn, Slot::lentOut, active_);
  }

  /// On a CPU the mirrors are the vectors themselves.
  void sumOverRanks(const Layout& layout, const Vector& x, const Vector& y) const {
    const auto mine = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), x);
    const auto sums = Kokkos::create_mirror_view(Kokkos::HostSpace(), y);
    typename Layout::Space().fence();
    Teuchos::reduceAll(*owner_.map()->getComm(), Teuchos::REDUCE_SUM,
                       static_cast<int>(layout.numbers()) * Layout::parts, mine.data(),
                       sums.data());
    if (sums.data() != y.data()) Kokkos::deep_copy(y, sums);
  }

  Lanes<Dots<S>> reduce(Sums sums) const {
    owner_.sumOverRanks(sums.values.data(), layout_.width * Sums::terms);
    Lanes<Dots<S>> result{};
    for (int lane = 0; lane < layout_.width; ++lane) {
      const auto number = [&](int real, int imaginary) {
        return toField<S>({sums.at(lane, real), sums.at(lane, imaginary)});
      };
      result[lane] = {number(Sums::zy, Sums::zyImaginary),
                      number(Sums::zx, Sums::zxImaginary),
                      number(Sums::yx, Sums::yxImaginary),
                      sums.at(lane, Sums::xx),
                      sums.at(lane, Sums::yy),
                      sums.at(lane, Sums::zz)};
    }
    return result;
  }

  Owner& owner_;
  Layout layout_;
  Kernels::Updates<Layout> updates_;
  OperatorPlans<S>& plans_;
  TpetraCopies<Owner>& copies_;
  /// The passes of the Krylov operator, in order.
  std::vector<Part> parts_;
  std::array<std::optional<Vector>, slotCount> slots_;
  std::map<const Stages::Plan<S>*, Plan> ready_;
  /// The coarse space that was last applied, its plan, and the lanes of that product.
  std::shared_ptr<CoarseSpace> twoLevelOf_;
  std::optional<Plan> twoLevel_;
  LaneMask active_;
};

}  // namespace EigBiCG
