#pragma once

#include <array>
#include <limits>

#include "eigbicg/operators/Batch.hpp"
#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/patches/Nodes.hpp"
#include "eigbicg/readers/RowSources.hpp"
#include "eigbicg/stages/Buffers.hpp"
#include "eigbicg/tpetra/MapRanks.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"

namespace EigBiCG {

/// Works out what a backend's Krylov operator costs, and whether single precision can hold it.
template <class Owner>
class Profiler {
 public:
  using S = typename Owner::S;

  Profiler(Owner& owner, const OperatorPlans<S>& plans) : owner_(owner), plans_(plans) {}

  /// From the types alone, before anything is read.
  static OperatorProfile uncopied(Owner& owner) {
    using OP = typename Owner::OP;
    const OP* op = owner.operatorOf(Part::Matrix).get();
    const auto* matrix =
        dynamic_cast<const typename Owner::CrsMatrix::row_matrix_type*>(&unwrapped(*op));
    OperatorProfile result;
    result.ranks = owner.map()->getComm()->getSize();
    result.opaque = !matrix && !dynamic_cast<const typename Owner::Factored*>(op);
    result.copyable =
        !result.opaque || owner.preconditioned() || dynamic_cast<const Assemblable<S>*>(op);
    if (!matrix || !matrix->isFillComplete()) return result;
    result.matrixEntriesPerRow = std::pow(unknownsPerRow(*matrix), 2) *
                                 owner.matrixEntries(*matrix) /
                                 static_cast<double>(std::max<std::int64_t>(owner.rows(), 1));
    const auto given = [&](Part part) { return owner.has(part); };
    result.entriesPerRow =
        result.matrixEntriesPerRow *
        static_cast<double>(std::count_if(allParts.begin(), allParts.end(), given));
    return result;
  }

  OperatorProfile profile(const PreparedOperator<S>& op, bool fold) {
    OperatorProfile result = uncopied(owner_);
    result.fused = result.interleaved = true;
    const auto& right = plans_[Part::RightPreconditioner];
    result.copiesRight =
        !owner_.onAnyRank(!right.plan || (right.reading && right.reading->callsUnknown));
    if (plans_.entries) sums_[ofMatrix] = plans_.entries->count();
#ifdef EIGBICG_HAVE_PATCHES
    result.cuttable = plans_.entries.has_value();
#endif
    bool staged = false;
    for (const Part part : allParts) {
      const auto& route = plans_[part];
      if (route.plan && !route.folded)
        route.plan->forEachPlan([&](const auto& plan) { count(plan, route.reading.has_value()); });
      if (!route.plan && op.inKrylovOperator(part)) result.fused = false;
      staged = staged || route.reading || (part != Part::Matrix && route.plan && !fold);
    }
    owner_.sumOverRanks(sums_.data(), static_cast<int>(sums_.size()));
    for (double& sum : sums_) sum /= static_cast<double>(std::max<std::int64_t>(owner_.rows(), 1));
    if (plans_.entries) result.matrixEntriesPerRow = sums_[ofMatrix];
    if (result.cuttable)
      result.unknownsPerNode =
          Patches::unknownsPerNode(*plans_.entries->outer->held, ranksOf(*owner_.map()));
    result.copiedPerRow = sums_[copied];
    result.stageVectors = staged ? sums_[vectors] + 2 : 0;
    if (result.fused) {
      result.entriesPerRow = sums_[applied];
      result.stagePasses = sums_[passes];
    }
    result.opaque = !result.fused;
    return result;
  }

  /// For a fused operator with this profile.
  bool fitsSingle(const PreparedOperator<S>& op, const OperatorProfile& profile) {
    return owner_.epsilon() < std::numeric_limits<float>::epsilon() &&
           (profile.stageVectors > 0 ? singleAgrees(op) : entriesFitSingle());
  }

 private:
  /// Squares of products, summed over many rows, must stay inside the range of float.
  static constexpr double widest = 1e10;
  enum Sum { applied, copied, passes, vectors, ofMatrix, sumCount };

  template <class Field>
  void count(const Stages::Plan<Field>& plan, bool preconditioner) {
    // A real entry takes half the memory and half the arithmetic of a complex one.
    constexpr double share = static_cast<double>(sizeof(Field)) / sizeof(S);
    std::vector<Stages::Operand<Field>> distinct;
    for (Stages::Value value = 1; value <= plan.output(); ++value) {
      const Stages::Stage<Field>& stage = plan.stages()[value - 1];
      const double rows = plan.rows(value);
      if (preconditioner) sums_[passes] += rows * static_cast<double>(stage.terms.size() + 1);
      if (stage.onParts) sums_[vectors] += 2 * rows;
      if (!stage.matrix) continue;
      // A direct solve that is not copied has factors with some times the entries of a row.
      constexpr double fill = 200;
      sums_[applied] += share * (stage.shortcut ? fill * rows : stage.matrix->entries());
      if (std::count(distinct.begin(), distinct.end(), *stage.matrix) > 0) continue;
      distinct.push_back(*stage.matrix);
      // Its row starts, links and scales take less than two more entries a row.
      sums_[copied] += share * stage.matrix->entries() + (preconditioner ? 2 * rows : 0);
    }
    if (!preconditioner) return;
    for (const Stages::Plan<Field>& direction : {plan, Stages::adjointOf(plan)}) {
      const Stages::Buffers buffers(direction);
      for (int buffer = 1; buffer < buffers.count(); ++buffer)
        sums_[vectors] += buffer == buffers.output() ? 0 : buffers.rows[buffer];
    }
  }

  bool entriesFitSingle() const {
    const Stages::Plan<S>& plan = *plans_[Part::Matrix].plan;
    double extreme = 0;  // the largest entry, or that of the weakest row inverted
    bool fits = true;
    for (const Stages::Stage<S>& stage : plan.stages()) {
      const Kernels::HostMatrix<S> matrix = stage.matrix->read();
      for (int row = 0; row < matrix.rows(); ++row) {
        double size = 0;
        for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
          size = std::max(size, Kernels::sizeOf(matrix.values[k]));
        extreme = std::max({extreme, size, size > 0 ? 1 / size : 0});
      }
      for (const auto& term : stage.terms) fits = fits && std::abs(term.factor) < widest;
    }
    return !owner_.onAnyRank(!(fits && std::pow(extreme, plan.output()) < widest));
  }

  // What rounding does to a preconditioner cannot be told from its entries, so it is tried.
  bool singleAgrees(const PreparedOperator<S>& op) {
    constexpr double allowedError = 1e-3;
    const Block probes = owner_.create(3);
    owner_.zero(probes);
    owner_.copy(op.signature().probe(), probes.column(0));
    const std::unique_ptr<Batch<S>> batch = op.createBatch(1, Precision::Single);
    if (op.hermitian()) {
      op.precondition(probes.column(0), probes.column(2));
      op.apply(Part::Matrix, Direction::Forward, probes.column(2), probes.column(1));
      batch->load(probes.column(0), firstLanes(1), Slot::r);
      batch->precondition(Slot::r, Slot::p, firstLanes(1));
    } else {
      owner_.copy(op.signature().imageUnder(op, op.krylovParts(Direction::Forward)),
                  probes.column(1));
      batch->load(probes.column(0), firstLanes(1), Slot::p);
    }
    batch->apply(Direction::Forward, Slot::p, Slot::v, firstLanes(1));
    batch->store(Slot::v, firstLanes(1), probes.column(2));
    owner_.axpby(-1, probes.column(1), 1, probes.column(2));
    const std::vector<double> norms = owner_.norms(probes);
    const double gain = norms[1] / norms[0];
    return norms[2] <= allowedError * norms[1] && gain < widest && gain > 1 / widest;
  }

  Owner& owner_;
  const OperatorPlans<S>& plans_;
  std::array<double, sumCount> sums_{};
};

}  // namespace EigBiCG
