#include "eigbicg/guess/EarlierSolutions.hpp"

#include <algorithm>

#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {
namespace {

/// A residual is related to the store if this share of its square lies in Q for each vector of
/// Q, and this many times what would lie there by chance.
constexpr double relatedShare = 0.02;
constexpr double beyondChance = 10;
/// The most solutions that are worth a product each at every change of the operator.
constexpr int mostRefreshed = 8;
/// What a stored solution costs, with its image, its orthogonalization and the residual of a guess.
constexpr double productsForUpkeep = 3;
/// The share of the solves' work that it may waste.
constexpr double wastedShare = 1.0 / 32;

}  // namespace

template <class S>
Matrix<S> EarlierSolutions<S>::combination(const PreparedOperator<S>& op, const Block& residuals,
                                           const std::vector<double>& norms) {
  Backend<S>& backend = op.backend();
  helped_ = false;
  factor(op);
  if (t_.rows() == 0) return {};
  Matrix<S> inQ = backend.inner(q_.leading(t_.rows()), residuals);
  const double chance = t_.rows() / static_cast<double>(backend.rows());
  const double needed =
      std::min(std::max(beyondChance * chance, relatedShare * t_.rows()), 1 - relatedShare);
  for (int j = 0; j < inQ.cols(); ++j) {
    if (norms[j] == 0) inQ.setBlock(0, j, Matrix<S>(inQ.rows(), 1));
    helped_ = helped_ || inQ.block(0, j, inQ.rows(), 1).norm() > std::sqrt(needed) * norms[j];
  }
  if (!helped_) return {};
  // The solutions are much alike, and their differences below this share are rounding.
  const double noise = 1e3 * backend.epsilon();
  const Svd<S> svd(t_);
  const int rank = svd.rank(noise * svd.largest());
  return rank == 0 ? Matrix<S>() : svd.right(rank, -1) * (svd.left(rank).adjoint() * inQ);
}

template <class S>
void EarlierSolutions<S>::remember(const PreparedOperator<S>& op, const Block& x,
                                   std::vector<int> columns, int capacity) {
  Backend<S>& backend = op.backend();
  if (capacity == 0) *this = {};
  if (capacity == 0 || columns.empty()) return;
  factor(op);
  misses_ = helped_ ? 0 : misses_ + 1;
  if ((misses_ & (misses_ - 1)) != 0) return;
  // A store that has helped outlasts a few systems that are unrelated.
  constexpr int toleratedMisses = 4;
  const bool probing = misses_ > toleratedMisses || (misses_ > 0 && x_.cols() <= 1);
  if (probing) capacity = 1;
  const int added = std::min(static_cast<int>(columns.size()), capacity);
  // Making room is dear, so it is made for several.
  if (t_.cols() + added > capacity)
    keepLatest(backend, std::min(capacity - added, 3 * capacity / 4));
  reserve(backend, capacity);
  for (int j = 0; j < added; ++j)
    backend.copy(x.column(columns[columns.size() - added + j]), x_.column(t_.cols() + j));
  pending_ = added;
}

template <class S>
void EarlierSolutions<S>::settle(double taken, double saved) {
  balance_ += wastedShare * taken + saved;
}

template <class S>
void EarlierSolutions<S>::operatorChanged(Backend<S>& backend, bool thrifty) {
  const int stored = t_.cols() + pending_;
  if (stored == 0 || !backend.accepts(x_) || !(helped_ || pending_ > 0) || (thrifty && !pays())) {
    x_ = q_ = {};
    image_ = {};
    pending_ = 0;
  } else {
    const double affordable = thrifty ? std::max(balance_ / productsForUpkeep, 1.0) : HUGE_VAL;
    pending_ = static_cast<int>(std::min<double>(std::min(stored, mostRefreshed), affordable));
    for (int j = 0; j < pending_ && pending_ < stored; ++j)
      backend.copy(x_.column(stored - pending_ + j), x_.column(j));
  }
  t_ = {};
}

template <class S>
void EarlierSolutions<S>::keepLatest(Backend<S>& backend, int count) {
  const int dropped = t_.cols() - count;
  if (dropped <= 0) return;
  if (count == 0) return void(t_ = {});
  for (int j = 0; j < count; ++j) backend.copy(x_.column(dropped + j), x_.column(j));
  const Matrix<S> kept = t_.block(0, dropped, t_.rows(), count);
  const Svd<S> svd(kept);
  const Matrix<S> basis = svd.left(svd.rank(0));
  if (basis.cols() == 0) return void(t_ = {});
  backend.transform(q_.leading(t_.rows()), basis);
  t_ = basis.adjoint() * kept;
}

template <class S>
void EarlierSolutions<S>::reserve(Backend<S>& backend, int capacity) {
  if (x_.cols() == capacity) return;
  for (const auto& [block, used] : {std::pair(&x_, t_.cols()), {&q_, t_.rows()}}) {
    const Block moved = backend.create(capacity);
    if (used > 0) backend.copy(block->leading(used), moved.leading(used));
    *block = moved;
  }
}

template <class S>
void EarlierSolutions<S>::factor(const PreparedOperator<S>& op) {
  Backend<S>& backend = op.backend();
  if (pending_ == 0) return;
  const int known = t_.cols();
  const int count = known + std::exchange(pending_, 0);
  const Block x = x_.columns(known, count - known);
  const Block image = image_.get(backend, x.cols());
  const Block fresh = q_.columns(t_.rows(), x.cols());
  op.apply(Part::Matrix, Direction::Forward, x, image);
  balance_ -= productsForUpkeep * x.cols();
  // With images of norm one, systems of any scale count alike.
  const std::vector<double> norms = backend.norms(image);
  for (int j = 0; j < x.cols(); ++j) {
    if (!isFinite(norms[j]) || !isFinite(1 / norms[j])) return;
    backend.scale(1 / norms[j], x.column(j));
    backend.scale(1 / norms[j], image.column(j));
  }
  backend.copy(image, fresh);
  const int rank = t_.rows() + orthonormalizeAgainst(backend, q_.leading(t_.rows()), fresh).cols();
  if (rank == 0) return;
  const Matrix<S> added = backend.inner(q_.leading(rank), image);
  t_ = t_.resized(rank, count);
  t_.setBlock(0, known, added);
}

EIGBICG_INSTANTIATE(EarlierSolutions)

}  // namespace EigBiCG
