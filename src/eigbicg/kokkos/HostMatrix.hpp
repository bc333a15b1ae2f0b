// Local matrices in host memory, from which the kernels' copies are made.
#pragma once

#include <algorithm>
#include <complex>
#include <limits>
#include <numeric>
#include <vector>

#include "eigbicg/kokkos/HugePages.hpp"
#include "eigbicg/kokkos/Pack.hpp"

namespace EigBiCG::Kernels {

/// The order in which a kernel takes the rows. In a sweep, a row reads the rows before it.
enum class RowOrder { Any, Forward, Backward };

/// The copy of a real matrix with long rows fills each up with zeros to a multiple of this many
/// entries. The loop over a row then ends at a place that the CPU can more often predict.
inline constexpr int rowGroup = 4;

/// Whether an int can count the entries of such a copy, with those zeros.
inline bool indexable(std::size_t entries, std::size_t rows) {
  return entries + (rowGroup - 1) * rows <= std::size_t(std::numeric_limits<int>::max());
}

/// The rows that a thread sets up at a time.
inline constexpr int rowsAtATime = 64 * packSize;

/// Calls work(first, end) for pieces of a range, on the host's threads.
template <class Work>
void inParallel(int count, int piece, const Work& work) {
  using Host = Kokkos::DefaultHostExecutionSpace;
  Kokkos::parallel_for(
      "EigBiCG::setUp", Kokkos::RangePolicy<Host>(0, (count + piece - 1) / piece),
      [&](int i) { work(i * piece, std::min(count - i * piece, piece) + i * piece); });
  Host().fence();
}

inline double conjugated(double value) { return value; }
inline std::complex<double> conjugated(std::complex<double> value) { return std::conj(value); }

/// Within a factor of 1.5 of the modulus, and much cheaper.
template <class S>
double sizeOf(S value) {
  return std::abs(std::real(value)) + std::abs(std::imag(value));
}

/// A local matrix in compressed rows. Value is double or std::complex<double>.
template <class Value>
struct HostMatrix {
  int cols = 0;
  std::vector<int> starts = {0};
  std::vector<int> columns;
  std::vector<Value> values;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
  void add(int column, Value value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void resize(std::size_t entries) {
    reserve(entries);
    columns.resize(entries);
    values.resize(entries);
  }
  void reserve(std::size_t entries) {
    reserveOnHugePages(columns, entries);
    reserveOnHugePages(values, entries);
  }
  void endRow() { starts.push_back(static_cast<int>(columns.size())); }
  Value rowTimes(int row, const std::vector<Value>& x) const {
    Value sum = 0;
    for (int k = starts[row]; k < starts[row + 1]; ++k) sum += values[k] * x[columns[k]];
    return sum;
  }

  HostMatrix adjoint() const {
    HostMatrix result{rows(), std::vector<int>(cols + 1), {}, {}};
    result.resize(columns.size());
    for (const int column : columns) ++result.starts[column + 1];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    std::vector<int> next = result.starts;
    for (int row = 0; row < rows(); ++row) {
      for (int k = starts[row]; k < starts[row + 1]; ++k) {
        const int place = next[columns[k]]++;
        result.columns[place] = row;
        result.values[place] = conjugated(values[k]);
      }
    }
    return result;
  }
};

template <class Value>
std::vector<Value> times(const HostMatrix<Value>& matrix, const std::vector<Value>& x) {
  std::vector<Value> y(matrix.rows());
  inParallel(matrix.rows(), rowsAtATime, [&](int first, int end) {
    for (int row = first; row < end; ++row) y[row] = matrix.rowTimes(row, x);
  });
  return y;
}

/// A matrix of which each of the host's threads makes a share. make(first, end, part) appends the
/// rows that stem from those items to an empty matrix.
template <class Value, class Make>
HostMatrix<Value> inShares(int items, int cols, const Make& make) {
  const int threads = Kokkos::DefaultHostExecutionSpace().concurrency();
  const int share = std::max((items + threads - 1) / threads, 1);
  std::vector<HostMatrix<Value>> parts(threads);
  inParallel(items, share, [&](int first, int end) {
    // Neighbours in the vector would share a cache line.
    HostMatrix<Value> part;
    make(first, end, part);
    parts[first / share] = std::move(part);
  });
  HostMatrix<Value> all = std::move(parts[0]);
  all.cols = cols;
  for (auto part = parts.begin() + 1; part != parts.end(); ++part) {
    const int before = all.starts.back();
    for (int row = 1; row <= part->rows(); ++row) all.starts.push_back(before + part->starts[row]);
    all.columns.insert(all.columns.end(), part->columns.begin(), part->columns.end());
    all.values.insert(all.values.end(), part->values.begin(), part->values.end());
  }
  return all;
}

}  // namespace EigBiCG::Kernels
