#pragma once

#include "eigbicg/belos/Binding.hpp"
#include "eigbicg/options/KeptState.hpp"

namespace EigBiCG {

/// Takes the binding that earlier solvers have left for this problem's matrix, or for the one most
/// like it. Null if none fits on all ranks, or if the matrix is to have a new one.
template <class Kept>
std::shared_ptr<Kept> inherit(KeptState& state,
                              const Teuchos::RCP<const typename Kept::Problem>& problem) {
  using History = MatrixHistory<typename Kept::S>;
  const Communicator ranks = Kept::ranksOf(problem);
  std::vector<std::shared_ptr<Kept>> all = state.all<Kept>();
  all.resize(static_cast<std::size_t>(ranks.largest(static_cast<double>(all.size()))));
  std::shared_ptr<Kept> nearest;
  std::shared_ptr<Kept> former;
  typename History::Distances least;
  for (std::shared_ptr<Kept>& kept : all) {
    // A rank that has fewer takes part with one that fits nothing.
    if (!kept) kept = std::make_shared<Kept>();
    if (!kept->moveTo(problem)) continue;
    const auto distances = kept->engine().compareMatrix();
    if (!nearest || distances.latest < least.latest)
      nearest = kept, least.latest = distances.latest;
    if (distances.earlier < least.earlier) former = kept, least.earlier = distances.earlier;
  }
  if (History::returns(least)) {
    // That one has learned from matrices that take turns. It is left to the last of them, afresh.
    former->engine().forget();
    return nullptr;
  }
  if (nearest) state.release(nearest);
  return nearest;
}

/// Prepares a binding. If it is a new one, what earlier solvers have left may take its place.
template <class Kept>
void prepareOrInherit(std::shared_ptr<Kept>& binding, KeptState& state,
                      const Teuchos::RCP<const typename Kept::Problem>& problem) {
  if (Kept::ranksOf(problem).largest(binding->blank() ? 0 : 1) > 0)
    return binding->prepare(problem);
  const std::shared_ptr<Kept> kept = inherit<Kept>(state, problem);
  if (kept) {
    kept->engine().setOptions(binding->engine().options());
    binding = kept;
  }
  binding->prepare(problem);
  if (!kept) binding->engine().compareMatrix();
  binding->engine().recordMatrix();
}

}  // namespace EigBiCG
