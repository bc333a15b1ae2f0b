#include "eigbicg/harvest/RitzWindow.hpp"

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/dense/Spectrum.hpp"

namespace EigBiCG {

template <class S>
void RitzWindow<S>::Basis::reset(Backend<S>& backend, int capacity) {
  if (columns_.cols() < capacity || capacity == 0) {
    columns_ = {};
    if (capacity > 0) columns_ = backend.create(capacity);
  }
  scales_.clear();
}

template <class S>
void RitzWindow<S>::Basis::append(Batch<S>& batch, Slot residual, S scale) {
  batch.store(residual, firstLanes(1), columns_.column(filled().cols()));
  scales_.push_back(scale);
}

template <class S>
Matrix<S> RitzWindow<S>::Basis::scaling() const {
  Matrix<S> diagonal(filled().cols(), filled().cols());
  for (int i = 0; i < diagonal.rows(); ++i) diagonal(i, i) = scales_[i];
  return diagonal;
}

template <class S>
void RitzWindow<S>::Basis::restart(Backend<S>& backend, const Matrix<S>& c) {
  backend.transform(filled(), scaling() * c);
  scales_.assign(c.cols(), S(1));
}

template <class S>
Block RitzWindow<S>::Basis::times(Backend<S>& backend, const Matrix<S>& c) const {
  if (filled().empty() || c.cols() == 0) return {};
  Block result = backend.create(c.cols());
  backend.combine(filled(), scaling() * c, 0, result);
  return result;
}

template <class S>
Matrix<S> RitzWindow<S>::Basis::inner(Backend<S>& backend, const Block& x) const {
  return scaling().adjoint() * backend.inner(filled(), x);
}

template <class S>
RitzWindow<S>::RitzWindow(Workspace<S>& workspace, const WindowShape& shape)
    : workspace_(workspace) {
  reset(shape);
}

template <class S>
void RitzWindow<S>::reset(const WindowShape& shape) {
  shape_ = shape;
  t_ = LanczosMatrix<S>(shape.size);
  right_.reset(backend(), shape.size);
  left_.reset(backend(), shape.storesLeft() ? shape.size : 0);
  restarts_ = 0;
  frozen_ = false;
  loss_ = 0;
}

template <class S>
void RitzWindow<S>::observe(Batch<S>& batch, Slot residual, S rho, S alpha) {
  // v = theta r and w = delta rHat have <w, v> = 1.
  const double theta = 1 / std::sqrt(std::abs(rho));
  const S delta = S(1) / (theta * conjugate(rho));
  if (!frozen_ && size() == shape_.size) frozen_ = !(biorthogonal(batch, delta) && restart());
  if (frozen_) return;

  if (size() == 0) {
    t_.append(S(1) / alpha, 0, 0);
  } else {
    const S beta = rho / previousRho_;
    const double shrink = std::sqrt(std::abs(beta));  // the last theta over this one
    t_.append(S(1) / alpha + beta / previousAlpha_, -shrink / previousAlpha_,
              -beta / (shrink * previousAlpha_));
  }
  right_.append(batch, residual, theta);
  if (shape_.storesLeft()) left_.append(batch, Slot::rHat, delta);
  previousRho_ = rho;
  previousAlpha_ = alpha;
}

template <class S>
bool RitzWindow<S>::biorthogonal(Batch<S>& batch, S delta) {
  if (shape_.biorthogonalityTolerance == 0) return true;
  const Block shadow = shadow_.get(backend(), 1);
  batch.store(batch.op().hermitian() ? Slot::r : Slot::rHat, firstLanes(1), shadow);
  loss_ = std::abs(delta) * right_.inner(backend(), shadow).norm();
  return loss_ <= (shape_.size - 1) * shape_.biorthogonalityTolerance;
}

template <class S>
bool RitzWindow<S>::restart() {
  const auto change = t_.restart(shape_);
  if (change.right.cols() == 0) return false;
  right_.restart(backend(), change.right);
  if (shape_.storesLeft()) left_.restart(backend(), change.left);
  ++restarts_;
  return true;
}

template <class S>
RitzVectors RitzWindow<S>::ritzVectors() {
  if (shape_.rebiorthogonalize && shape_.leftVectors && size() > 0) return rebiorthogonalized();
  Spectrum<S> ritz(t_.matrix(), shape_.leftVectors);
  ritz.truncate(shape_.wanted, size());
  return {ritz.values(), right_.times(backend(), ritz.right()),
          left_.times(backend(), ritz.left())};
}

template <class S>
RitzVectors RitzWindow<S>::rebiorthogonalized() {
  const Block v = rightBasis();
  const Svd<S> overlap(left_.inner(backend(), v));
  const int rank = overlap.rank(overlap.largest() * std::sqrt(backend().epsilon()));
  const Matrix<S> c = overlap.right(rank, -0.5);
  const Matrix<S> d = overlap.left(rank, -0.5);
  const Block image = backend().create(size());
  workspace_.applyKrylovOperator(Direction::Forward, v, image);
  Spectrum<S> ritz(d.adjoint() * left_.inner(backend(), image) * c, true);
  ritz.truncate(shape_.wanted, rank);
  return {ritz.values(), right_.times(backend(), c * ritz.right()),
          left_.times(backend(), d * ritz.left())};
}

EIGBICG_INSTANTIATE(RitzWindow)

}  // namespace EigBiCG
