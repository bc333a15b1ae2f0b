#include "eigbicg/dense/Matrix.hpp"

#include <Teuchos_BLAS.hpp>
#include <algorithm>

#include "eigbicg/dense/Consensus.hpp"

namespace EigBiCG {

template <class S>
Matrix<S> Matrix<S>::identity(int order) {
  Matrix result(order, order);
  for (int i = 0; i < order; ++i) result(i, i) = 1;
  return result;
}

template <class S>
Matrix<S> Matrix<S>::block(int row, int col, int rows, int cols) const {
  Matrix result(rows, cols);
  for (int j = 0; j < cols; ++j) {
    for (int i = 0; i < rows; ++i) result(i, j) = (*this)(row + i, col + j);
  }
  return result;
}

template <class S>
void Matrix<S>::setBlock(int row, int col, const Matrix& block) {
  for (int j = 0; j < block.cols(); ++j) {
    for (int i = 0; i < block.rows(); ++i) (*this)(row + i, col + j) = block(i, j);
  }
}

template <class S>
Matrix<S> Matrix<S>::resized(int rows, int cols) const {
  Matrix result(rows, cols);
  result.setBlock(0, 0, block(0, 0, std::min(rows, rows_), std::min(cols, cols_)));
  return result;
}

template <class S>
Matrix<S> Matrix<S>::columns(const std::vector<int>& indices) const {
  Matrix result(rows_, static_cast<int>(indices.size()));
  for (int j = 0; j < result.cols(); ++j) result.setBlock(0, j, block(0, indices[j], rows_, 1));
  return result;
}

template <class S>
Matrix<S> Matrix<S>::beside(const Matrix& right) const {
  Matrix result = resized(rows_, cols_ + right.cols());
  result.setBlock(0, cols_, right);
  return result;
}

template <class S>
Matrix<S> Matrix<S>::adjoint() const {
  Matrix result(cols_, rows_);
  for (int j = 0; j < cols_; ++j) {
    for (int i = 0; i < rows_; ++i) result(j, i) = conjugate((*this)(i, j));
  }
  return result;
}

template <class S>
Matrix<S> Matrix<S>::operator*(const Matrix& right) const {
  Matrix result(rows_, right.cols());
  if (entries_.empty() || right.entries_.empty()) return result;
  Teuchos::BLAS<int, S>().GEMM(Teuchos::NO_TRANS, Teuchos::NO_TRANS, rows_, right.cols(), cols_,
                               S(1), data(), stride(), right.data(), right.stride(), S(0),
                               result.data(), result.stride());
  Consensus::on(result.data(), result.size());
  return result;
}

template <class S>
Matrix<S> Matrix<S>::operator*(S factor) const {
  Matrix result = *this;
  for (S& entry : result.entries_) entry *= factor;
  return result;
}

template <class S>
Matrix<S> Matrix<S>::operator-(const Matrix& right) const {
  Matrix result = *this;
  for (std::size_t i = 0; i < entries_.size(); ++i) result.entries_[i] -= right.entries_[i];
  return result;
}

template <class S>
double Matrix<S>::norm() const {
  if (entries_.empty()) return 0;
  double result = Teuchos::BLAS<int, S>().NRM2(static_cast<int>(entries_.size()), data(), 1);
  Consensus::on(&result, 1);
  return result;
}

template <class S>
bool Matrix<S>::finite() const {
  return std::all_of(entries_.begin(), entries_.end(), [](const S& x) { return isFinite(x); });
}

EIGBICG_INSTANTIATE(Matrix)

}  // namespace EigBiCG
