#pragma once

#include <memory>
#include <optional>

#include "eigbicg/harvest/RitzVectors.hpp"
#include "eigbicg/operators/Preparer.hpp"
#include "eigbicg/space/RecycleSpace.hpp"

namespace EigBiCG {

/// Looks after the space between solves: it plants one that is given, adds the harvests, and keeps
/// it true to the operator.
template <class S>
class SpaceKeeper {
 public:
  RecycleSpace<S>& space() const { return *space_; }
  /// The bases of the space, or the seed that is about to replace it. These and the last harvest
  /// are those of the operator that is not transposed.
  RitzVectors bases() const {
    const auto [right, left] = space_->forwardBases();
    return seed_.value_or(RitzVectors{{}, right, left});
  }
  const RitzVectors& lastHarvest() const { return lastHarvest_; }
  /// As in Situation.
  bool oblique() const { return oblique_; }
  /// Whether GCRO has replaced the space by one without left vectors.
  bool rebuilt() const { return rebuilt_; }
  void markRebuilt() { rebuilt_ = true; }

  /// `left` may be empty.
  void seed(const Block& right, const Block& left) { seed_ = {{}, right, left}; }
  bool seeded() const { return seed_.has_value(); }
  /// Replaces the space by the span of the seed.
  void plant(Workspace<S>& workspace);
  void share(const SpaceKeeper& other) { space_ = other.space_; }
  /// Drops the space, and keeps any seed.
  void drop();
  /// Drops a space whose vectors do not fit the backend's, and says if it has.
  bool dropIfUnfit(Backend<S>& backend);

  /// Makes the space that of the verified operator in its direction, with at most `limit` vectors
  /// if it was another's. True if it was, and had any.
  bool refresh(Workspace<S>& workspace, Preparer<S>& preparer, std::optional<int> limit);
  /// Adds a harvest of about `wanted` vectors, and then keeps at most `limit`, unless that is 0.
  void absorb(Workspace<S>& workspace, const RitzVectors& harvest, int wanted, int limit);

 private:
  std::shared_ptr<RecycleSpace<S>> space_ = std::make_shared<RecycleSpace<S>>();
  std::optional<RitzVectors> seed_;
  RitzVectors lastHarvest_;
  bool oblique_ = true;
  bool rebuilt_ = false;
};

}  // namespace EigBiCG
