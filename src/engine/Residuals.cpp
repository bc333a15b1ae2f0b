#include "eigbicg/engine/Residuals.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
std::vector<Measure> Residuals<S>::measure(const Block& x, const std::vector<int>& systems) {
  held_.clear();
  const Block kept = workspace_.block(Use::Residuals, b_.cols());
  const int piece = workspace_.backend().prefersSingleColumns() ? 1 : x.cols();
  std::vector<Measure> measures;
  for (int first = 0; first < x.cols(); first += piece)
    measurePiece(x.columns(first, piece), &systems[first], kept.columns(first, piece), measures);
  held_ = systems;
  return measures;
}

template <class S>
void Residuals<S>::measurePiece(const Block& x, const int* systems, const Block& kept,
                                std::vector<Measure>& measures) {
  Backend<S>& backend = workspace_.backend();
  const std::vector<double> solutions = backend.norms(x);
  const bool zero =
      std::all_of(solutions.begin(), solutions.end(), [](double norm) { return norm == 0; });
  const bool left = backend.inKrylovOperator(Part::LeftPreconditioner);
  const Block r = left ? workspace_.block(Use::Update, x.cols()) : kept;
  if (!zero) backend.apply(Part::Matrix, Direction::Forward, x, r);
  for (int j = 0; j < x.cols(); ++j)
    backend.axpby(1, b_.column(systems[j]), zero ? 0 : -1, r.column(j));
  const std::vector<double> residuals = backend.norms(r);
  if (left) backend.apply(Part::LeftPreconditioner, Direction::Forward, r, kept);
  const std::vector<double> krylovResiduals = left ? backend.norms(kept) : residuals;
  for (int j = 0; j < x.cols(); ++j)
    measures.push_back({residuals[j], krylovResiduals[j], solutions[j], !zero});
}

template <class S>
void Residuals<S>::discard(int system) {
  std::replace(held_.begin(), held_.end(), system, -1);
}

template <class S>
bool Residuals<S>::holds(const std::vector<int>& systems) const {
  return std::all_of(systems.begin(), systems.end(), [&](int system) {
    return std::count(held_.begin(), held_.end(), system) > 0;
  });
}

template <class S>
Block Residuals<S>::take(const std::vector<int>& systems, const std::vector<double>& norms) {
  Backend<S>& backend = workspace_.backend();
  const Block kept = workspace_.block(Use::Residuals, b_.cols());
  const int count = static_cast<int>(systems.size());
  for (int to = 0; to < count; ++to) {
    const auto from = std::find(held_.begin(), held_.end(), systems[to]) - held_.begin();
    if (from == to) {
      backend.scale(1 / norms[to], kept.column(to));
    } else {
      backend.axpby(1 / norms[to], kept.column(static_cast<int>(from)), 0, kept.column(to));
    }
  }
  held_.clear();
  return kept.leading(count);
}

EIGBICG_INSTANTIATE(Residuals)

}  // namespace EigBiCG
