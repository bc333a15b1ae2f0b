// Products of a rank's sparse matrices.
#pragma once

#include "eigbicg/kokkos/HostMatrix.hpp"

namespace EigBiCG::Patches {

using Kernels::HostMatrix;
using Kernels::sizeOf;

/// termsOf(row, add) calls add(column, value), and terms in the same place are summed.
template <class S, class TermsOf>
HostMatrix<S> summedRows(int rows, int cols, std::size_t likelyEntries, const TermsOf& termsOf) {
  HostMatrix<S> result;
  result.cols = cols;
  result.starts.reserve(rows + 1);
  result.reserve(likelyEntries);
  std::vector<int> placeOf(cols, -1);
  for (int row = 0; row < rows; ++row) {
    const int start = result.starts.back();
    termsOf(row, [&, start](int column, S value) {
      if (placeOf[column] >= start) {
        result.values[placeOf[column]] += value;
      } else {
        placeOf[column] = static_cast<int>(result.columns.size());
        result.add(column, value);
      }
    });
    result.endRow();
  }
  return result;
}

template <class S>
HostMatrix<S> product(const HostMatrix<S>& a, const HostMatrix<S>& b, std::size_t likelyEntries) {
  return summedRows<S>(a.rows(), b.cols, likelyEntries, [&](int row, auto add) {
    for (int k = a.starts[row]; k < a.starts[row + 1]; ++k) {
      const S factor = a.values[k];
      const int end = b.starts[a.columns[k] + 1];
      for (int l = b.starts[a.columns[k]]; l < end; ++l) add(b.columns[l], factor * b.values[l]);
    }
  });
}

}  // namespace EigBiCG::Patches
