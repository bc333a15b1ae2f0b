#pragma once

#include <memory>
#include <optional>
#include <string>

#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/patches/Pieces.hpp"
#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/tpetra/LaneStore.hpp"
#include "eigbicg/tpetra/MapRanks.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"

namespace EigBiCG {

/// The pieces of a cut on a TpetraBackend, with their two-level plan and its copies on the device.
template <class Owner>
class TpetraCoarseSpace : public CoarseSpace {
 public:
  using S = typename Owner::S;

  /// As OperatorCopies::makeCoarseSpace.
  static std::shared_ptr<CoarseSpace> of(Owner& owner, const PreparedOperator<S>& op,
                                         const Patches::Factors<S>& matrix, const Block& vectors,
                                         const CoarseSettings& settings,
                                         TpetraCoarseSpace* retired) {
    const Patches::Ranks ranks = ranksOf(*owner.map());
    const auto distributed = distributedMethod(owner, ranks, settings.solving);
    const auto space = std::make_shared<TpetraCoarseSpace>();
    space->cycles_ = settings.solving != CoarseSolving::Direct;
    if (retired != nullptr) *space = std::move(*retired);
    const int rowsPerNode = op.profile().unknownsPerNode;
    const auto make = [&]() -> std::optional<Patches::TwoLevel<S>> {
      const Patches::GatheredMethod<S> gathered(ranks, space->cycles_);
      const Patches::CoarseMethod<S>& method = distributed ? std::as_const(*distributed) : gathered;
      if (retired == nullptr) {
        space->pieces_ = Patches::Pieces<S>::cut(matrix, onHost(owner, vectors, rowsPerNode), ranks,
                                                 method, settings.operations, rowsPerNode);
      }
      if (!space->pieces_) return std::nullopt;
      return space->pieces_->twoLevel(matrix, op.preconditioned(), meanEigenvalue(op), ranks,
                                      method);
    };
    std::optional<Patches::TwoLevel<S>> made = make();
    // Where the cycle has failed, larger patches may allow a direct solve.
    if (!made && retired == nullptr && !distributed && std::exchange(space->cycles_, false))
      made = make();
    if (!made) {
      owner.note(
          "there are no patches, because no coarse matrix could be solved within the budget");
      return nullptr;
    }
    space->route_.plan = std::move(made->plan);
    space->profile_ = made->profile;
    if (retired != nullptr) return space;
    const std::string solve = distributed ? "a coarse solve by multigrid"
                              : made->levels == 1
                                  ? "a direct coarse solve"
                                  : "a coarse cycle of " + std::to_string(made->levels) + " levels";
    owner.note(nameOf(vectors, settings, rowsPerNode) + " cut into " +
               std::to_string(made->profile.pieces) + " pieces, for " + solve);
    return space;
  }

  PatchProfile profile() const override { return profile_; }
  void retire() override { route_ = {}, store_.retire(); }
  void shelve() override { route_ = {}, store_ = {}; }
  const Stages::Plan<S>& plan(const PreparedOperator<S>& op) {
    // The symmetric recurrence needs the coarse solve to come last, as it does in the adjoint.
    const bool adjoint = op.transposed() || op.symmetry() == OperatorSymmetry::Hermitian;
    return *route_.in(adjoint ? Direction::Adjoint : Direction::Forward);
  }
  LaneStore<Owner>& store() { return store_; }

 private:
  /// Null where every rank is to solve the whole coarse system.
  static std::unique_ptr<Patches::CoarseMethod<S>> distributedMethod([[maybe_unused]] Owner& owner,
                                                                     const Patches::Ranks& ranks,
                                                                     CoarseSolving solving) {
    const bool many = ranks.size > PatchBudget::gatheringRanks;
    if (ranks.size == 1 ||
        (solving == CoarseSolving::Auto ? !many : solving == CoarseSolving::Direct))
      return nullptr;
    if constexpr (!isComplex<S>) return multigridMethod(owner.map()->getComm(), ranks);
    return nullptr;
  }

  static std::string nameOf(const Block& vectors, const CoarseSettings& settings, int rowsPerNode) {
    if (!vectors.empty())
      return settings.cut == Cut::Known ? "the near null space is"
                                        : "the space's lowest vectors are";
    if (rowsPerNode == 1) return "a vector of ones is";
    return "vectors of ones for the " + std::to_string(rowsPerNode) + " unknowns of a node are";
  }

  static std::vector<std::vector<S>> onHost(Owner& owner, const Block& vectors, int rowsPerNode) {
    std::vector<std::vector<S>> columns;
    if (vectors.empty()) {
      columns.assign(rowsPerNode, std::vector<S>(owner.localRows()));
      for (int row = 0; row < owner.localRows(); ++row) columns[row % rowsPerNode][row] = 1;
    }
    for (int j = 0; j < vectors.cols(); ++j) {
      const auto values = Owner::view(vectors.column(j))->getData(0);
      columns.emplace_back(values.begin(), values.begin() + owner.localRows());
    }
    return columns;
  }

  /// Of the preconditioned matrix, from a random vector. The deflated ones are moved there.
  static S meanEigenvalue(const PreparedOperator<S>& op) {
    std::vector<Part> parts;
    for (const Part part : allParts) {
      if (op.has(part)) parts.push_back(part);
    }
    const Block& probe = op.signature().probe();
    return op.backend().dots(probe, op.signature().imageUnder(op, parts))[0] /
           op.backend().squares(probe)[0];
  }

  std::optional<Patches::Pieces<S>> pieces_;
  typename OperatorPlans<S>::Route route_;
  LaneStore<Owner> store_;
  PatchProfile profile_;
  /// Whether the coarse solve may be a cycle.
  bool cycles_ = true;
};

}  // namespace EigBiCG
