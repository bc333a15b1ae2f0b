// What every level does alike: it cuts vectors into pieces, and makes their coarse matrix regular.
#pragma once

#include <limits>

#include "eigbicg/patches/Pairing.hpp"

namespace EigBiCG::Patches {

/// Makes a piece orthonormal to the earlier ones of its patch, which lie just before it. False if
/// it adds nothing to them.
template <class S>
bool orthonormalize(S* piece, int rows, int earlier) {
  constexpr double dependent = 1e-6;
  const auto dot = [&](const S* other) {
    S sum = 0;
    for (int i = 0; i < rows; ++i) sum += Kernels::conjugated(other[i]) * piece[i];
    return sum;
  };
  const double before = std::sqrt(std::real(dot(piece)));
  for (const S* other = piece - std::ptrdiff_t(earlier) * rows; other < piece; other += rows) {
    const S overlap = dot(other);
    for (int i = 0; i < rows; ++i) piece[i] -= overlap * other[i];
  }
  const double after = std::sqrt(std::real(dot(piece)));
  if (!(after > dependent * before)) return false;
  for (int i = 0; i < rows; ++i) piece[i] *= 1 / after;
  return true;
}

/// A rank's block of Z^H. Where a patch has fewer pieces than vectors, its last rows are empty.
template <class S>
HostMatrix<S> adjointPieces(const Pairing& pairing, const std::vector<std::vector<S>>& vectors) {
  const HostMatrix<double> members = pairing.members();
  const auto addPatch = [&](int patch, HostMatrix<S>& adjoint) {
    const int* rows = members.columns.data() + members.starts[patch];
    const int size = members.starts[patch + 1] - members.starts[patch];
    int kept = 0;
    for (const std::vector<S>& vector : vectors) {
      for (int i = 0; i < size; ++i) adjoint.add(rows[i], Kernels::conjugated(vector[rows[i]]));
      if (orthonormalize(&adjoint.values[adjoint.starts.back()], size, kept)) {
        adjoint.endRow();
        ++kept;
      }
      adjoint.columns.resize(adjoint.starts.back());
      adjoint.values.resize(adjoint.starts.back());
    }
    for (; kept < static_cast<int>(vectors.size()); ++kept) adjoint.endRow();
  };
  HostMatrix<S> all =
      Kernels::inShares<S>(members.rows(), members.cols, [&](int first, int end, auto& part) {
        part.reserve((members.starts[first == 0 ? members.rows() : end] - members.starts[first]) *
                     vectors.size());
        for (int patch = first; patch < end; ++patch) addPatch(patch, part);
      });
  dropZeros(all);
  return all;
}

/// Each vector in terms of its pieces.
template <class S>
std::vector<std::vector<S>> coefficientsOf(const std::vector<std::vector<S>>& vectors,
                                           const HostMatrix<S>& adjoint) {
  std::vector<std::vector<S>> coefficients;
  coefficients.reserve(vectors.size());
  for (const std::vector<S>& vector : vectors) coefficients.push_back(times(adjoint, vector));
  return coefficients;
}

/// The empty row of a missing piece gets a one on the diagonal, in a whole run.
template <class S>
HostMatrix<S> withoutEmptyRows(const HostMatrix<S>& matrix, int run) {
  HostMatrix<S> filled{matrix.cols, {0}, {}, {}};
  filled.reserve(matrix.values.size());
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int j = 0; matrix.starts[row] == matrix.starts[row + 1] && j < run; ++j)
      filled.add(row - row % run + j, j == row % run ? 1 : 0);
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      filled.add(matrix.columns[k], matrix.values[k]);
    filled.endRow();
  }
  return filled;
}

/// A patch that nothing holds in place has a row of E that is all rounding error. Scaled like the
/// others it would pass for a sound one, so it is set to zero.
template <class S>
void clearVanishingRows(HostMatrix<S>& coarse, const HostMatrix<S>& adjoint,
                        const HostMatrix<S>& matrix) {
  constexpr double roundings = 16 * std::numeric_limits<double>::epsilon();
  const auto largestIn = [](const HostMatrix<S>& rows, int row) {
    double largest = 0;
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      largest = std::max(largest, sizeOf(rows.values[k]));
    return largest;
  };
  std::vector<double> sizes(matrix.rows());
  for (int row = 0; row < matrix.rows(); ++row) sizes[row] = largestIn(matrix, row);
  for (int row = 0; row < coarse.rows(); ++row) {
    double summed = 0;
    for (int k = adjoint.starts[row]; k < adjoint.starts[row + 1]; ++k)
      summed += std::norm(adjoint.values[k]) * sizes[adjoint.columns[k]];
    if (largestIn(coarse, row) < roundings * summed)
      std::fill(coarse.values.begin() + coarse.starts[row],
                coarse.values.begin() + coarse.starts[row + 1], S(0));
  }
}

}  // namespace EigBiCG::Patches
