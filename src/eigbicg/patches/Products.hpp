// Products of a rank's sparse matrices.
#pragma once

#include <utility>

#include "eigbicg/kokkos/HostMatrix.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG::Patches {

using Kernels::HostMatrix;
using Kernels::sizeOf;

/// termsOf(row, add) calls add(column, value), and terms in the same place are summed. Each thread
/// takes a share of the rows.
template <class S, class TermsOf>
HostMatrix<S> summedRows(int rows, int cols, std::size_t likelyEntries, const TermsOf& termsOf) {
  return Kernels::inShares<S>(rows, cols, [&](int first, int end, HostMatrix<S>& part) {
    part.reserve(first == 0 ? likelyEntries : likelyEntries / rows * (end - first + 1));
    std::vector<int> placeOf(cols, -1);
    for (int row = first; row < end; ++row) {
      const int start = part.starts.back();
      termsOf(row, [&, start](int column, S value) {
        if (placeOf[column] >= start) {
          part.values[placeOf[column]] += value;
        } else {
          placeOf[column] = static_cast<int>(part.columns.size());
          part.add(column, value);
        }
      });
      part.endRow();
    }
  });
}

/// y += factor x
template <class S, class Count>
void addMultiple(Count count, S factor, const S* __restrict x, S* __restrict y) {
  for (int j = 0; j < count; ++j) y[j] += factor * x[j];
}

/// The rows `first` to `end` of product(). With a run that is a constant, its loop is unrolled.
template <class S, class Run>
void addProductRows(const HostMatrix<S>& a, const HostMatrix<S>& b, Run run, int first, int end,
                    HostMatrix<S>& part) {
  std::vector<S> sums(b.cols);
  std::vector<int> lastRowAt(b.cols, -1);
  std::vector<int> reached(b.cols + 1);
  for (int row = first; row < end; ++row) {
    int count = 0;
    for (int k = a.starts[row]; k < a.starts[row + 1]; ++k) {
      const S factor = a.values[k];
      const int last = b.starts[a.columns[k] + 1];
      for (int l = b.starts[a.columns[k]]; l < last; l += run) {
        const int column = b.columns[l];
        reached[count] = column;
        count += std::exchange(lastRowAt[column], row) != row ? 1 : 0;
        addMultiple(run, factor, &b.values[l], &sums[column]);
      }
    }
    for (int i = 0; i < count; ++i) {
      for (int j = reached[i]; j < reached[i] + run; ++j) part.add(j, std::exchange(sums[j], S(0)));
    }
    part.endRow();
  }
}

/// The rows of b consist of whole *runs*: so many adjacent columns, from a multiple of that number.
/// Those of the product then do too.
template <class S>
HostMatrix<S> product(const HostMatrix<S>& a, const HostMatrix<S>& b, int run,
                      std::size_t likelyEntries = 0) {
  return Kernels::inShares<S>(a.rows(), b.cols, [&](int first, int end, HostMatrix<S>& part) {
    part.reserve(first == 0 ? likelyEntries : likelyEntries / a.rows() * (end - first + 1));
    const auto with = [&](auto length) { addProductRows(a, b, length, first, end, part); };
    switch (run) {
      case 1: return with(std::integral_constant<int, 1>());
      case 3: return with(std::integral_constant<int, 3>());
      case spaceVectorsCut: return with(std::integral_constant<int, spaceVectorsCut>());
      default: return with(run);
    }
  });
}

/// A matrix whose rows each lie within one run, with that run filled up by zeros.
template <class S>
HostMatrix<S> inWholeRuns(const HostMatrix<S>& matrix, int run) {
  HostMatrix<S> filled{matrix.cols, {0}, {}, {}};
  filled.reserve(std::size_t(matrix.rows()) * run);
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const int place = matrix.columns[k] % run;
      for (int j = 0; k == matrix.starts[row] && j < run; ++j)
        filled.add(matrix.columns[k] - place + j, S(0));
      filled.values[filled.starts.back() + place] = matrix.values[k];
    }
    filled.endRow();
  }
  return filled;
}

template <class S>
void dropZeros(HostMatrix<S>& matrix) {
  int kept = 0;
  for (int row = 0, k = 0; row < matrix.rows(); matrix.starts[++row] = kept) {
    for (; k < matrix.starts[row + 1]; ++k) {
      matrix.columns[kept] = matrix.columns[k];
      matrix.values[kept] = matrix.values[k];
      kept += matrix.values[k] != S(0) ? 1 : 0;
    }
  }
  matrix.resize(kept);
}

}  // namespace EigBiCG::Patches
