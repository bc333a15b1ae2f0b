#include "eigbicg/dense/Spectrum.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>

#include "eigbicg/dense/Consensus.hpp"
#include "eigbicg/dense/Factorizations.hpp"

namespace EigBiCG {
namespace {

template <class S>
std::vector<int> sortedColumns(const std::vector<Complex>& values, Order order) {
  std::vector<int> starts;
  for (int j = 0; j < static_cast<int>(values.size()); j += columnsOf<S>(values[j])) {
    starts.push_back(j);
  }
  const auto key = [&](int j) {
    return order == Order::SmallestMagnitude ? std::abs(values[j]) : values[j].real();
  };
  std::stable_sort(starts.begin(), starts.end(), [&](int a, int b) { return key(a) < key(b); });
  std::vector<int> columns;
  for (const int start : starts) {
    for (int j = 0; j < columnsOf<S>(values[start]); ++j) columns.push_back(start + j);
  }
  return columns;
}

}  // namespace

template <class S>
Spectrum<S>::Spectrum(Matrix<S> matrix, bool withLeft, Order order)
    : right_(matrix.rows(), 0), left_(matrix.rows(), 0) {
  const int n = matrix.rows();
  if (n == 0 || !matrix.finite()) return;
  matrix = withSpareColumn(matrix);
  Matrix<S> right(n, n);
  Matrix<S> left(n, n);
  std::vector<double> real(n);
  std::vector<double> imaginary(n);
  const int workSize = 160 * n;
  std::vector<S> work(workSize);
  std::vector<double> realWork(workSize);
  int info = 0;
  Teuchos::LAPACK<int, S>().GEEV(withLeft ? 'V' : 'N', 'V', n, matrix.data(), n, real.data(),
                                 imaginary.data(), left.data(), n, right.data(), n, work.data(),
                                 workSize, realWork.data(), &info);
  Consensus::on(&info, 1);
  if (info != 0) return;
  std::vector<Complex> values(n);
  for (int j = 0; j < n; ++j) values[j] = {real[j], imaginary[j]};
  Consensus::on(values.data(), values.size());
  Consensus::on(right.data(), right.size());
  Consensus::on(left.data(), left.size());
  const std::vector<int> columns = sortedColumns<S>(values, order);
  for (const int j : columns) values_.push_back(values[j]);
  right_ = right.columns(columns);
  if (withLeft) left_ = left.columns(columns);
}

template <class S>
Spectrum<S>& Spectrum<S>::truncate(int count, int limit) {
  int kept = std::clamp(std::min(count, limit), 0, size());
  if (kept > 0 && columnsOf<S>(values_[kept - 1]) == 2) kept += kept < limit ? 1 : -1;
  values_.resize(kept);
  right_ = right_.resized(right_.rows(), kept);
  left_ = left_.resized(left_.rows(), std::min(kept, left_.cols()));
  return *this;
}

EIGBICG_INSTANTIATE(Spectrum)

}  // namespace EigBiCG
