#pragma once

#include <memory>
#include <optional>
#include <string>

#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/patches/Pieces.hpp"
#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/stages/Adjoint.hpp"
#include "eigbicg/tpetra/LaneStore.hpp"

namespace EigBiCG {

/// The pieces of a cut on a TpetraBackend, with their two-level plan and its copies on the device.
template <class Owner>
class TpetraCoarseSpace : public CoarseSpace {
 public:
  using S = typename Owner::S;

  /// As OperatorCopies::makeCoarseSpace.
  static std::shared_ptr<CoarseSpace> of(Owner& owner, const PreparedOperator<S>& op,
                                         const Stages::Source<S>& matrix, const Block& vectors,
                                         const CoarseSettings& settings,
                                         TpetraCoarseSpace* retired) {
    const Patches::Ranks ranks = ranksOf(owner);
    std::unique_ptr<Patches::CoarseMethod<S>> method =
        distributedMethod(owner, ranks, settings.solving);
    const bool direct = !method;
    if (direct) method = std::make_unique<Patches::DirectMethod<S>>(ranks);
    auto space = std::make_shared<TpetraCoarseSpace>();
    if (retired != nullptr) {
      *space = std::move(*retired);
    } else {
      space->pieces_ = Patches::Pieces<S>::cut(matrix, onHost(owner, vectors), ranks, *method,
                                               settings.operations);
    }
    std::optional<Patches::TwoLevel<S>> made;
    if (space->pieces_)
      made =
          space->pieces_->twoLevel(matrix, op.preconditioned(), meanEigenvalue(op), ranks, *method);
    if (!made) {
      owner.note(
          "there are no patches, because no coarse matrix could be solved within the budget");
      return nullptr;
    }
    const bool reversed = op.actual(Part::Matrix, Direction::Forward) == Direction::Adjoint;
    space->plan_ = reversed ? Stages::adjointOf(made->plan) : std::move(made->plan);
    space->profile_ = made->profile;
    if (retired != nullptr) return space;
    owner.note((vectors.empty() ? "a vector of ones is" : "the space's lowest vectors are") +
               (" cut into " + std::to_string(made->profile.pieces) + " pieces, for " +
                (direct ? "a direct coarse solve" : "a coarse solve by multigrid")));
    return space;
  }

  PatchProfile profile() const override { return profile_; }
  void retire() override { plan_.reset(), store_.retire(); }
  /// In the direction of the solve.
  const Stages::Plan<S>& plan() const { return *plan_; }
  LaneStore<Owner>& store() { return store_; }

 private:
  /// With a replicated map, each rank is on its own.
  static Patches::Ranks ranksOf(Owner& owner) {
    if (!owner.map()->isDistributed()) return {};
    const auto comm = owner.map()->getComm();
    return {comm->getRank(), comm->getSize(),
            [&owner](double* values, int count) { owner.sumOverRanks(values, count); }};
  }

  /// Null where every rank is to solve the whole coarse system.
  static std::unique_ptr<Patches::CoarseMethod<S>> distributedMethod([[maybe_unused]] Owner& owner,
                                                                     const Patches::Ranks& ranks,
                                                                     CoarseSolving solving) {
    const bool many = ranks.size > PatchBudget::directRanks;
    if (ranks.size == 1 ||
        (solving == CoarseSolving::Auto ? !many : solving == CoarseSolving::Direct))
      return nullptr;
    if constexpr (!isComplex<S>) return multigridMethod(owner.map()->getComm(), ranks);
    return nullptr;
  }

  static std::vector<std::vector<S>> onHost(Owner& owner, const Block& vectors) {
    if (vectors.empty()) return {std::vector<S>(owner.localRows(), 1)};
    std::vector<std::vector<S>> columns;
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
  std::optional<Stages::Plan<S>> plan_;
  LaneStore<Owner> store_;
  PatchProfile profile_;
};

}  // namespace EigBiCG
