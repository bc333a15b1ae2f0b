#pragma once

#include <array>
#include <optional>
#include <string>

#include "eigbicg/patches/Pieces.hpp"
#include "eigbicg/tpetra/OperatorPlans.hpp"
#include "eigbicg/vectors/Signature.hpp"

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
    pieces_[index(cut)].reset();
    profiles_[index(cut)] = {};
  }

  /// As Backend::preparePatches. It returns what it has found, in words, if that is news.
  std::string prepare(Owner& owner, OperatorPlans<S>& plans, Cut cut, const Block& vectors) {
    const Patches::Ranks ranks = ranksOf(owner);
    std::optional<Patches::Pieces<S>>& pieces = pieces_[index(cut)];
    const bool news = !pieces;
    if (news) pieces = Patches::Pieces<S>::cut(*plans.entries, onHost(owner, vectors), ranks);
    std::optional<Patches::TwoLevel<S>> made;
    if (pieces)
      made = pieces->twoLevel(*plans.entries, owner.preconditioned(), meanEigenvalue(owner), ranks);
    if (!made) {
      drop(cut);
      profiles_[index(cut)].failed = true;
      return "there are no patches, because no coarse matrix could be factorized within the budget";
    }
    const bool reversed = owner.actual(Part::Matrix, Direction::Forward) == Direction::Adjoint;
    plans.twoLevel[index(cut)] = std::make_shared<const Stages::Plan<S>>(
        reversed ? Stages::adjointOf(made->plan) : std::move(made->plan));
    profiles_[index(cut)] = made->profile;
    if (!news) return "";
    return (cut == Cut::Ones ? "a vector of ones is" : "the space's lowest vectors are") +
           (" cut into " + std::to_string(made->profile.pieces) + " pieces");
  }

 private:
  static int index(Cut cut) { return static_cast<int>(cut); }

  /// With a replicated map, each rank is on its own.
  static Patches::Ranks ranksOf(Owner& owner) {
    if (!owner.map()->isDistributed()) return {};
    const auto comm = owner.map()->getComm();
    return {comm->getRank(), comm->getSize(),
            [&owner](double* values, int count) { owner.sumOverRanks(values, count); }};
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
