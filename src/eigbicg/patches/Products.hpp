// Products of a rank's sparse matrices.
#pragma once

#include "eigbicg/kokkos/HostMatrix.hpp"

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
