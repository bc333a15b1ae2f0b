#include "eigbicg/engine/Residuals.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
std::vector<Measure> Residuals<S>::measure(const Block& x, const std::vector<int>& systems) {
  held_.clear();
  const int piece = workspace_.op().callers().prefersSingleColumns() ? 1 : x.cols();
  std::vector<Measure> measures;
  for (int first = 0; first < x.cols(); first += piece)
    measurePiece(x.columns(first, piece), &systems[first], first, measures);
  held_ = systems;
  return measures;
}

template <class S>
void Residuals<S>::measurePiece(const Block& x, const int* systems, int first,
                                std::vector<Measure>& measures) {
  Backend<S>& backend = workspace_.backend();
  const Block r = workspace_.block(Use::Residuals, b_.cols()).columns(first, x.cols());
  const std::vector<double> solutions = backend.norms(x);
  const bool zero =
      std::all_of(solutions.begin(), solutions.end(), [](double norm) { return norm == 0; });
  if (!zero) workspace_.op().apply(Part::Matrix, Direction::Forward, x, r);
  for (int j = 0; j < x.cols(); ++j)
    backend.axpby(1, b_.column(systems[j]), zero ? 0 : -1, r.column(j));
  const std::vector<double> residuals = backend.norms(r);
  const Block images = imagesIn(Use::Preconditioned, b_.cols());
  const std::vector<ByWeight> weighted =
      weighInto(r, images.empty() ? images : images.columns(first, x.cols()));
  for (int j = 0; j < x.cols(); ++j)
    measures.push_back({residuals[j], solutions[j], !zero, weighted[j]});
}

template <class S>
Block Residuals<S>::imagesIn(Use use, int cols) const {
  return weighsLeft_ ? workspace_.block(use, cols) : Block();
}

template <class S>
std::vector<ByWeight> Residuals<S>::weigh(const Block& r) {
  return weighInto(r, imagesIn(Use::Update, r.cols()));
}

template <class S>
std::vector<ByWeight> Residuals<S>::weighInto(const Block& r, const Block& images) {
  Backend<S>& backend = workspace_.backend();
  std::vector<ByWeight> weighted(r.cols());
  const auto record = [&](Weight weight, const Block& vectors) {
    const std::vector<double> norms = backend.norms(vectors);
    for (int j = 0; j < r.cols(); ++j) weighted[j][weight] = norms[j];
  };
  if (!images.empty()) {
    workspace_.op().apply(Part::LeftPreconditioner, Direction::Forward, r, images);
    record(byLeft, images);
  }
  if (!rowSizes_.empty()) {
    const Block scaled = workspace_.block(Use::Update, r.cols());
    backend.rescale(Rescale::Divide, rowSizes_, r, scaled);
    record(byRows, scaled);
  }
  return weighted;
}

// A (c x) / c differs from A x by the rounding of x and of the product, which is what no iterate
// can get below. A bound from norms would be useless where the columns differ in scale.
template <class S>
ByWeight Residuals<S>::rounding(const Block& x) {
  constexpr std::array<double, roundingProducts - 1> factors = {0.61, 0.77, 0.93};
  // A preconditioner can leave a single random number of all the errors, so the samples scatter.
  constexpr double margin = 16;
  Backend<S>& backend = workspace_.backend();
  const Block work = backend.create(3);
  const Block product = work.column(0);
  const Block multiple = work.column(1);
  const Block error = work.column(2);
  workspace_.op().apply(Part::Matrix, Direction::Forward, x, product);
  ByWeight level{};
  const auto raiseTo = [&](double times, const Block& vector) {
    const ByWeight sample = weigh(vector)[0];
    for (const Weight weight : allWeights) {
      if (isFinite(sample[weight])) level[weight] = std::max(level[weight], times * sample[weight]);
    }
  };
  // In a tiny system every sample can happen to be exact.
  raiseTo(backend.epsilon(), product);
  for (const double factor : factors) {
    backend.axpby(factor, x, 0, multiple);
    workspace_.op().apply(Part::Matrix, Direction::Forward, multiple, error);
    backend.axpby(-factor, product, 1, error);
    raiseTo(margin, error);
  }
  return level;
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
int Residuals<S>::placeOf(int system) const {
  return static_cast<int>(std::find(held_.begin(), held_.end(), system) - held_.begin());
}

template <class S>
void Residuals<S>::neglect(int system, double norm) {
  Backend<S>& backend = workspace_.backend();
  const double reals = static_cast<double>(backend.rows()) * (isComplex<S> ? 2 : 1);
  backend.dropSmallEntries(norm / std::sqrt(reals), held().column(placeOf(system)));
}

template <class S>
Block Residuals<S>::take(const std::vector<int>& systems, std::optional<Weight> weight,
                         std::vector<double>& norms) {
  Backend<S>& backend = workspace_.backend();
  const int count = static_cast<int>(systems.size());
  Block taken = held().leading(count);
  if (weight == byLeft && !std::exchange(weighsLeft_, true))
    weighInto(held(), imagesIn(Use::Preconditioned, held().cols()));
  const Block source = weight == byLeft ? imagesIn(Use::Preconditioned, held().cols()) : held();
  for (int j = 0; j < count; ++j) {
    const int place = placeOf(systems[j]);
    if (weight == byLeft || place != j) backend.copy(source.column(place), taken.column(j));
  }
  held_.clear();
  if (weight == byRows) backend.rescale(Rescale::Divide, rowSizes_, taken, taken);
  if (weight) norms = backend.norms(taken);
  for (int j = 0; j < count; ++j) backend.scale(1 / norms[j], taken.column(j));
  return taken;
}

EIGBICG_INSTANTIATE(Residuals)

}  // namespace EigBiCG
