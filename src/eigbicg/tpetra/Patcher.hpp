#pragma once

#include <array>
#include <optional>
#include <string>

#include "eigbicg/patches/Pieces.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"
#include "eigbicg/operators/Signature.hpp"

namespace EigBiCG {

/// Keeps a backend's pieces from one operator to the next, and makes their two-level plans.
template <class Owner>
class Patcher {
 public:
  using S = typename Owner::S;

  const std::array<PatchProfile, cutCount>& profiles() const { return profiles_; }
  void operatorChanged() {
    for (PatchProfile& profile : profiles_) profile.ready = profile.failed = false;
  }
  void drop(Cut cut) {
    pieces_[indexOf(cut)].reset();
    profiles_[indexOf(cut)] = {};
  }

  /// As Backend::preparePatches. It returns what it has found, in words, if that is news.
  std::string prepare(Owner& owner, OperatorPlans<S>& plans, Cut cut, const Block& vectors,
                      const CoarseSettings& settings) {
    const Patches::Ranks ranks = ranksOf(owner);
    std::unique_ptr<Patches::CoarseMethod<S>> method =
        distributedMethod(owner, ranks, settings.solving);
    const bool direct = !method;
    if (direct) method = std::make_unique<Patches::DirectMethod<S>>(ranks);
    std::optional<Patches::Pieces<S>>& pieces = pieces_[indexOf(cut)];
    const bool news = !pieces;
    if (news)
      pieces = Patches::Pieces<S>::cut(*plans.entries, onHost(owner, vectors), ranks, *method,
                                       settings.operations);
    std::optional<Patches::TwoLevel<S>> made;
    if (pieces) {
      made = pieces->twoLevel(*plans.entries, owner.preconditioned(), meanEigenvalue(owner), ranks,
                              *method);
    }
    if (!made) {
      drop(cut);
      profiles_[indexOf(cut)].failed = true;
      return "there are no patches, because no coarse matrix could be solved within the budget";
    }
    const bool reversed = owner.actual(Part::Matrix, Direction::Forward) == Direction::Adjoint;
    plans.twoLevel[indexOf(cut)] = std::make_shared<const Stages::Plan<S>>(
        reversed ? Stages::adjointOf(made->plan) : std::move(made->plan));
    profiles_[indexOf(cut)] = made->profile;
    if (!news) return "";
    return (cut == Cut::Ones ? "a vector of ones is" : "the space's lowest vectors are") +
           (" cut into " + std::to_string(made->profile.pieces) + " pieces, for " +
            (direct ? "a direct coarse solve" : "a coarse solve by multigrid"));
  }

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
  static S meanEigenvalue(Owner& owner) {
    std::vector<Part> parts;
    for (const Part part : allParts) {
      if (owner.has(part)) parts.push_back(part);
    }
    const Block& probe = owner.signature().probe();
    return owner.dots(probe, owner.signature().imageUnder(owner, parts))[0] /
           owner.squares(probe)[0];
  }

  std::array<std::optional<Patches::Pieces<S>>, cutCount> pieces_;
  std::array<PatchProfile, cutCount> profiles_;
};

}  // namespace EigBiCG
