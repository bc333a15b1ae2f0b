#pragma once

#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {

/// Six systems on a grid, for the tests with other packages of Trilinos.
class GridTest : public testing::Test {
 protected:
  void SetUp() override { rig.setOperators(matrix, {}, {}, Layout::Contiguous); }
  double worstResidual(const Tpetra::MultiVector<double>& x, bool transposed = false) {
    const Matrix<double> whole = rig.gather(x);
    double worst = 0;
    for (int j = 0; j < b.cols(); ++j)
      worst = std::max(worst, trueResidual(transposed ? adjointOf(matrix) : matrix, b, whole, j));
    return worst;
  }

  const SparseRows matrix = pdMatrix<double>(40, 3);
  const Matrix<double> b = randomMatrix<double>(1600, 6);
  const Matrix<double> zero{1600, 6};
  TpetraRig<double> rig;
};

}  // namespace EigBiCG::Test
