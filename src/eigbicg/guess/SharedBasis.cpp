#include "eigbicg/guess/SharedBasis.hpp"

#include <algorithm>
#include <random>

#include "eigbicg/dense/GramRank.hpp"
#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {
namespace {

/// A basis pays if it has less than this share of the columns.
constexpr double worthwhile = 0.75;
/// The shares of a target that are granted to what the basis leaves out, and to its own residuals.
constexpr double truncationShare = 0.1;
constexpr double residualShare = 0.8;

int rankLimit(int columns, int capacity) {
  return std::min(static_cast<int>(std::ceil(worthwhile * columns)), capacity);
}

/// Orthonormal columns that hold all of the residuals that matters beside their targets, found from
/// random combinations (Halko, Martinsson and Tropp, 2011). Empty if there are `limit` or more.
template <class S>
Block findRange(Backend<S>& backend, const Block& residuals, const std::vector<double>& targets,
                int limit) {
  const int width = std::min(residuals.cols(), 12);
  const Block range = backend.create(limit + width);
  std::minstd_rand random;  // NOLINT(cert-msc51-cpp): every rank must draw the same
  double negligible = truncationShare * std::sqrt(residuals.cols() * width);
  constexpr double ofUnitVariance = 1.7;
  std::uniform_real_distribution<double> uniform(-ofUnitVariance, ofUnitVariance);
  for (int rank = 0; rank < limit;) {
    Matrix<S> mixture(residuals.cols(), width);
    for (int j = 0; j < width; ++j) {
      for (int i = 0; i < mixture.rows(); ++i) mixture(i, j) = uniform(random) / targets[i];
    }
    Block known = range.leading(rank);
    const Block sample = range.columns(rank, width);
    backend.combine(residuals, mixture, 0, sample);
    if (rank > 0) backend.combine(known, backend.inner(known, sample) * S(-1), 1, sample);
    const double missing = backend.frobeniusNorm(sample);
    if (rank == 0) negligible = std::max(negligible, 100 * backend.epsilon() * missing);
    if (missing <= negligible) return known;
    const int added = orthonormalizeAgainst(backend, known, sample).cols();
    if (added == 0) break;
    rank += added;
  }
  return {};
}

}  // namespace

template <class S>
bool SharedBasis<S>::promising(Backend<S>& backend, const Block& residuals, double tolerance,
                               int capacity) {
  constexpr int fewestSystems = 4;
  // The directions need a few more digits than the systems do.
  constexpr double spareDigits = 1e3;
  if (capacity == 0 || residuals.cols() < fewestSystems || backend.rows() < residuals.cols() ||
      tolerance < spareDigits * backend.epsilon())
    return false;
  const Matrix<S> gram = backend.sketchedGram(residuals);
  int nonzero = 0;
  for (int j = 0; j < gram.cols(); ++j) nonzero += gram(j, j) == S(0) ? 0 : 1;
  if (!gram.finite() || nonzero < fewestSystems) return false;
  const int limit = rankLimit(nonzero, capacity);
  return gramRank(gram, std::max(tolerance, 100 * std::sqrt(backend.epsilon())), limit) < limit;
}

template <class S>
SharedBasis<S>::SharedBasis(Backend<S>& backend, const Block& residuals,
                            const std::vector<double>& targets, int capacity) {
  const Block range = findRange(backend, residuals, targets, capacity);
  if (range.empty()) return;
  const Matrix<S> coefficients = backend.inner(range, residuals);
  Matrix<S> perTarget(residuals.cols(), residuals.cols());
  for (int j = 0; j < residuals.cols(); ++j) perTarget(j, j) = 1 / targets[j];
  const Svd<S> svd(coefficients * perTarget);
  const int rank = svd.rank(truncationShare);
  if (rank == 0 || rank >= rankLimit(residuals.cols(), capacity)) return;

  // The directions' residuals add up in a system as if at random.
  const Matrix<S> shares = svd.right(rank, 1);
  for (int i = 0; i < rank; ++i) {
    double largest = 0;
    for (int j = 0; j < shares.rows(); ++j) largest = std::max(largest, std::abs(shares(j, i)));
    accuracies_.push_back(residualShare / std::sqrt(rank) / largest);
  }
  backend.transform(range, svd.left(rank));
  vectors_ = range.leading(rank);
  weights_ = svd.left(rank).adjoint() * coefficients;
}

template <class S>
void SharedBasis<S>::takeSolutions(Backend<S>& backend, const Block& solutions) {
  backend.copy(solutions, unsolved().leading(solutions.cols()));
  solved_ += solutions.cols();
}

template <class S>
void SharedBasis<S>::correct(Backend<S>& backend, int first, const Block& x) const {
  if (solved_ > 0)
    backend.combine(vectors_.leading(solved_), weights_.block(0, first, solved_, x.cols()), 1, x);
}

EIGBICG_INSTANTIATE(SharedBasis)

}  // namespace EigBiCG
