// Test matrices, whole on every rank, and checks that do not use the solver's code.
#pragma once

#include <functional>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG::Test {

/// The matrix with the nonzero values of a function of the row and the column.
SparseRows tabulate(int order, const std::function<Complex(int, int)>& entry);
SparseRows diagonal(const std::vector<Complex>& entries);
SparseRows scaled(SparseRows matrix, Complex factor);
SparseRows adjointOf(const SparseRows& matrix);
/// Blocks [j 1; -1 j] for j from 1, whose eigenvalues are j + i and j - i.
SparseRows rotationBlocks(int count);
/// Diffusion and a wind on a square with no flux through its edges. Every row sums to zero.
SparseRows neumannMatrix(int side, double wind);
/// The seven-point Laplacian on a cube with no flux through its faces, plus a multiple of I.
SparseRows cubeMatrix(int side, double shift);
/// A plane lattice of springs with its diagonals, held at one end. A node has two unknowns.
SparseRows trussMatrix(int length, int height);
/// Its rigid-body modes: two translations and the rotation.
template <class S>
Matrix<S> trussModes(int length, int height) {
  Matrix<S> modes(2 * length * height, 3);
  for (int x = 0, row = 0; x < length; ++x) {
    for (int y = 0; y < height; ++y, row += 2) {
      modes(row, 0) = modes(row + 1, 1) = 1;
      modes(row, 2) = -y;
      modes(row + 1, 2) = x;
    }
  }
  return modes;
}
/// A grid's matrix with this added to the diagonal of each row on its edge.
SparseRows withPenalty(SparseRows grid, double penalty);
bool onEdge(int row, int order);
Complex entryOf(const SparseRows& matrix, int row, int column);

/// What makes a real test matrix a complex one, with the same eigenvectors.
template <class S>
Complex twist() {
  return isComplex<S> ? std::polar(1.0, 0.3) : 1.0;
}

/// The paper's PD matrix times twist<S>(), and its eigenvalues by magnitude, from the closed form.
template <class S>
SparseRows pdMatrix(int l, double beta = 1);
template <class S>
std::vector<Complex> pdEigenvalues(int l, double beta = 1);

/// From dense LAPACK, smallest magnitude first.
std::vector<Complex> denseEigenvalues(const SparseRows& matrix);
/// The distance to the nearest of the values, relative to that value.
double distanceTo(const std::vector<Complex>& values, Complex value);

template <class S>
Matrix<S> randomMatrix(int rows, int cols, unsigned seed = 1);
template <class S>
Matrix<S> times(const SparseRows& matrix, const Matrix<S>& x);
/// |b - A x| / |b| of one column, in long double. It is absolute if b is zero.
template <class S>
double trueResidual(const SparseRows& matrix, const Matrix<S>& b, const Matrix<S>& x, int column);

/// A system after each row, and then each column, has been divided by its largest entry.
template <class S>
class DenseEquilibrated {
 public:
  explicit DenseEquilibrated(const SparseRows& matrix);

  double condition() const;
  /// By dense LAPACK.
  Matrix<S> solve(Matrix<S> b) const;
  /// The relative error in the scaled unknowns of the worst column of x.
  double error(const Matrix<S>& b, const Matrix<S>& x) const;

 private:
  Matrix<S> scaled_;
  std::vector<double> rows_;
  std::vector<double> columns_;
};

}  // namespace EigBiCG::Test
