#include "eigbicg/dense/Factorizations.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <limits>
#include <utility>

#include "eigbicg/dense/Consensus.hpp"

namespace EigBiCG {

template <class S>
Lu<S>::Lu(Matrix<S> matrix) : factors_(std::move(matrix)), pivots_(factors_.stride()) {
  if (!factors_.finite()) return;
  int info = 0;
  Teuchos::LAPACK<int, S>().GETRF(factors_.rows(), factors_.cols(), factors_.data(),
                                  factors_.stride(), pivots_.data(), &info);
  Consensus::on(factors_.data(), factors_.size());
  Consensus::on(pivots_.data(), pivots_.size());
  Consensus::on(&info, 1);
  regular_ = info == 0;
}

template <class S>
Matrix<S> Lu<S>::substitute(char mode, Matrix<S> rhs) const {
  if (!regular_) return rhs * S(std::numeric_limits<double>::quiet_NaN());
  int info = 0;
  Teuchos::LAPACK<int, S>().GETRS(mode, factors_.rows(), rhs.cols(), factors_.data(),
                                  factors_.stride(), pivots_.data(), rhs.data(), rhs.stride(),
                                  &info);
  Consensus::on(rhs.data(), rhs.size());
  return rhs;
}

template <class S>
Svd<S>::Svd(Matrix<S> matrix) : u_(matrix.rows(), 0), v_(matrix.cols(), 0) {
  const int count = std::min(matrix.rows(), matrix.cols());
  if (count == 0 || !matrix.finite()) return;
  const int rows = matrix.rows();
  const int cols = matrix.cols();
  matrix = withSpareColumn(matrix);
  Matrix<S> u = withSpareColumn(Matrix<S>(rows, count));
  Matrix<S> vAdjoint = withSpareColumn(Matrix<S>(count, cols));
  std::vector<double> values(count);
  const int workSize = 40 * (rows + cols);
  std::vector<S> work(workSize + rows + cols);
  std::vector<double> realWork(workSize);
  int info = 0;
  Teuchos::LAPACK<int, S>().GESVD('S', 'S', rows, cols, matrix.data(), matrix.stride(),
                                  values.data(), u.data(), u.stride(), vAdjoint.data(),
                                  vAdjoint.stride(), work.data(), workSize, realWork.data(), &info);
  Consensus::on(&info, 1);
  if (info != 0) return;
  Consensus::on(u.data(), u.size());
  Consensus::on(vAdjoint.data(), vAdjoint.size());
  Consensus::on(values.data(), values.size());
  u_ = u.resized(rows, count);
  v_ = vAdjoint.resized(count, cols).adjoint();
  values_ = std::move(values);
}

template <class S>
int Svd<S>::rank(double floor) const {
  return static_cast<int>(
      std::count_if(values_.begin(), values_.end(), [&](double value) { return value > floor; }));
}

template <class S>
Matrix<S> Svd<S>::scaled(const Matrix<S>& vectors, int count, double power) const {
  Matrix<S> result = vectors.resized(vectors.rows(), count);
  for (int j = 0; j < count; ++j) {
    const double factor = std::pow(values_[j], power);
    for (int i = 0; i < result.rows(); ++i) result(i, j) *= factor;
  }
  return result;
}

template <class S>
Matrix<S> Svd<S>::solve(const Matrix<S>& rhs) const {
  const int count = rank(largest() * 4 * std::numeric_limits<double>::epsilon());
  return right(count, -1) * (left(count).adjoint() * rhs);
}

template <class S>
Matrix<S> Svd<S>::orthonormalize(Matrix<S> vectors, double tolerance) {
  for (int j = 0; j < vectors.cols(); ++j) {
    const Matrix<S> column = vectors.block(0, j, vectors.rows(), 1);
    const double length = column.norm();
    if (length > 0) vectors.setBlock(0, j, column * S(1 / length));
  }
  const Svd svd(std::move(vectors));
  return svd.left(svd.rank(tolerance));
}

EIGBICG_INSTANTIATE(Lu)
EIGBICG_INSTANTIATE(Svd)

}  // namespace EigBiCG
