#include "eigbicg/harvest/SpaceKeeper.hpp"

#include <algorithm>
#include <stdexcept>

#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {
namespace {

/// Whether the Ritz values lie to one side of zero, and the first few left vectors, which are the
/// best, point along the right ones. A Galerkin projector then beats an oblique one.
template <class S>
bool nearlyDefinite(Backend<S>& backend, const RitzVectors& harvest) {
  if (harvest.left.empty()) return true;
  const std::vector<Complex>& values = harvest.values;
  const auto opposite = std::count_if(values.begin(), values.end(), [&](Complex value) {
    return std::real(value / values.back()) < 0;
  });
  if (6 * static_cast<std::size_t>(opposite) > values.size()) return false;
  const int count = std::min(harvest.right.cols(), 4);
  const Block right =
      orthonormalizeAgainst(backend, {}, backend.clone(harvest.right.leading(count)));
  const Block left = orthonormalizeAgainst(backend, {}, backend.clone(harvest.left.leading(count)));
  constexpr double nearlyParallel = 0.9;
  return !right.empty() && !left.empty() &&
         2 * Svd<S>(backend.inner(left, right)).rank(nearlyParallel) > count;
}

}  // namespace

template <class S>
void SpaceKeeper<S>::plant(Workspace<S>& workspace) {
  const RitzVectors seed = *seed_;
  Backend<S>& backend = workspace.backend();
  for (const Block& vectors : {seed.right, seed.left}) {
    if (vectors.empty() || (backend.accepts(vectors) && allFinite(backend, vectors))) continue;
    seed_.reset();
    throw std::invalid_argument(
        "EigBiCG: the given space is not used, because its vectors are not finite or are not "
        "distributed like the right-hand sides");
  }
  SpaceKeeper planted;
  planted.space_->append(workspace, seed.right, seed.left);
  planted.space_->setSignature(workspace.op().known().signature);
  *this = planted;
}

template <class S>
void SpaceKeeper<S>::drop() {
  SpaceKeeper empty;
  empty.seed_ = seed_;
  *this = empty;
}

template <class S>
bool SpaceKeeper<S>::dropIfUnfit(Backend<S>& backend) {
  if (space_->empty() || backend.accepts(space_->right())) return false;
  drop();
  return true;
}

template <class S>
bool SpaceKeeper<S>::refresh(Workspace<S>& workspace, Preparer<S>& preparer,
                             std::optional<int> limit) {
  space_->turn(workspace);
  if (space_->signature() == workspace.op().known().signature) return false;
  // A solver that shares the space has a signature of its own.
  if (space_->signature() &&
      space_->signature()->matches(workspace.op(), workspace.op().signature())) {
    preparer.adopt(space_->signature());
    return false;
  }
  const bool filled = !space_->empty();
  lastHarvest_ = {};
  if (limit) space_->compress(workspace.op(), *limit);
  if (!filled || space_->refresh(workspace)) space_->setSignature(workspace.op().known().signature);
  return filled;
}

template <class S>
void SpaceKeeper<S>::absorb(Workspace<S>& workspace, const RitzVectors& harvest, int wanted,
                            int limit) {
  lastHarvest_ = {};
  if (harvest.right.empty() || space_->signature() != workspace.op().known().signature) return;
  Backend<S>& backend = workspace.backend();
  if (space_->empty()) oblique_ = !nearlyDefinite(backend, harvest);
  // Memory is reserved for all the harvests at once, but not for a paper's space without an end.
  space_->reserve(backend, std::min(limit + wanted + 1, (space_->dimension() / 512 + 2) * 512));
  space_->append(workspace, harvest.right, harvest.left);
  if (limit > 0) space_->compress(workspace.op(), limit);
  lastHarvest_ = harvest;
  if (space_->transposed())
    lastHarvest_ = {{}, harvest.left, harvest.left.empty() ? Block() : harvest.right};
}

EIGBICG_INSTANTIATE(SpaceKeeper)

}  // namespace EigBiCG
