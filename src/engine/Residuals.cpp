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
void Residuals<S>::measurePiece(const Block& x, const int* systems, const Block& r,
                                std::vector<Measure>& measures) {
  Backend<S>& backend = workspace_.backend();
  const std::vector<double> solutions = backend.norms(x);
  const bool zero =
      std::all_of(solutions.begin(), solutions.end(), [](double norm) { return norm == 0; });
  if (!zero) backend.apply(Part::Matrix, Direction::Forward, x, r);
  backend.work().matrixProducts += zero ? 0 : x.cols();
  for (int j = 0; j < x.cols(); ++j)
    backend.axpby(1, b_.column(systems[j]), zero ? 0 : -1, r.column(j));
  const std::vector<double> residuals = backend.norms(r);
  for (int j = 0; j < x.cols(); ++j) measures.push_back({residuals[j], solutions[j], !zero});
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
Block Residuals<S>::heldFor(int system) const {
  return held().column(
      static_cast<int>(std::find(held_.begin(), held_.end(), system) - held_.begin()));
}

template <class S>
double Residuals<S>::preconditionedNorm(int system) {
  const Block image = workspace_.block(Use::Update, 1);
  workspace_.backend().apply(Part::LeftPreconditioner, Direction::Forward, heldFor(system), image);
  return workspace_.backend().norms(image)[0];
}

template <class S>
Block Residuals<S>::take(const std::vector<int>& systems, bool left, std::vector<double>& norms) {
  Backend<S>& backend = workspace_.backend();
  const int count = static_cast<int>(systems.size());
  Block taken = held().leading(count);
  for (int j = 0; j < count; ++j) {
    if (held_[j] != systems[j]) backend.copy(heldFor(systems[j]), taken.column(j));
  }
  held_.clear();
  if (left) {
    const Block images = workspace_.block(Use::Update, count);
    backend.apply(Part::LeftPreconditioner, Direction::Forward, taken, images);
    backend.copy(images, taken);
    norms = backend.norms(taken);
  }
  for (int j = 0; j < count; ++j) backend.scale(1 / norms[j], taken.column(j));
  return taken;
}

EIGBICG_INSTANTIATE(Residuals)

}  // namespace EigBiCG
