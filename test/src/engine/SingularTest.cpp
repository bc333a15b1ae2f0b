// Singular and badly scaled systems, on which a space can do harm.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

constexpr int side = 24;
constexpr int points = side * side;

template <class S>
class Singular : public RigTest<S> {
 protected:
  /// Random columns with this share of their norm outside the range of neumannMatrix().
  Matrix<S> nearlyConsistent(int count, double share, double wind = 0) {
    Matrix<S> leftNull(points, 1);
    for (int i = 0; i < points; ++i)
      leftNull(i, 0) = std::pow((1 - wind) / (1 + wind), i % side + i / side);
    leftNull = leftNull * S(1 / leftNull.norm());
    const Matrix<S> b = this->randomColumns(count);
    Matrix<S> outside = leftNull.adjoint() * b;
    for (int j = 0; j < count; ++j) outside(0, j) -= share * b.block(0, j, points, 1).norm();
    return b - leftNull * outside;
  }
};
TYPED_TEST_SUITE(Singular, Fields, );

TYPED_TEST(Singular, ConsistentSystemsConvergeAndTheSpaceStillHelps) {
  // With a wind, the left and the right null vector differ.
  for (const double wind : {0.0, 0.05}) {
    for (const double inconsistency : {0.0, 1e-9}) {
      SCOPED_TRACE(testing::Message() << "wind " << wind << ", inconsistency " << inconsistency);
      this->rig = makeRig<TypeParam>();
      this->use(scaled(neumannMatrix(side, wind), twist<TypeParam>()));
      this->set("Num Harvest Solves", 2);
      this->set("Operator Cost", 10);
      const Matrix<TypeParam> b = this->nearlyConsistent(12, inconsistency, wind);
      EXPECT_LT(meanProducts(this->expectSolved(b).reports, 8),
                this->plainProducts(b.resized(points, 4)));
    }
  }
}

TYPED_TEST(Singular, ANullVectorInAGivenSpaceDoesNoHarm) {
  for (const char* deflation : {"Auto", "Galerkin", "Projected"}) {
    for (const double error : {0.0, 1e-12, 1e-6}) {
      SCOPED_TRACE(testing::Message() << deflation << ", error " << error);
      this->rig = makeRig<TypeParam>();
      this->use(neumannMatrix(side, 0));
      this->set("Deflation", deflation);
      Matrix<TypeParam> space = this->randomColumns(3);
      for (int i = 0; i < points; ++i) space(i, 0) = 1.0 + error * space(i, 0);
      this->rig->setSpace(space, space);
      const auto result = this->expectSolved(this->nearlyConsistent(3, 1e-9));
      EXPECT_LT(result.x.norm(), 1e7);
    }
  }
}

TYPED_TEST(Singular, AnInconsistentSystemEndsNearItsLeastResidualWithABoundedSolution) {
  for (const auto& [deflation, cost] : {std::pair{"Auto", -1}, {"Auto", 10000}, {"None", -1}}) {
    this->rig = makeRig<TypeParam>();
    this->use(scaled(neumannMatrix(side, 0), twist<TypeParam>()));
    this->set("Deflation", deflation);
    this->set("Operator Cost", cost);
    const Matrix<TypeParam> b = this->nearlyConsistent(5, 0.03);
    const auto result = this->solve(b);
    for (int j = 0; j < b.cols(); ++j) {
      EXPECT_THAT(toString(result.reports[j].reason), testing::HasSubstr("may be singular"));
      EXPECT_NEAR(trueResidual(this->matrix, b, result.x, j), 0.03, 0.001);
    }
    EXPECT_LT(result.x.norm(), 1e4 * b.norm()) << deflation << ", cost " << cost;
  }
}

TYPED_TEST(Singular, PenaltyRowsNeedNoPreconditioner) {
  for (const SparseRows& grid : {pdMatrix<TypeParam>(side), pdMatrix<double>(side, 0)}) {
    this->rig = makeRig<TypeParam>();
    this->use(withPenalty(grid, 1e16));
    Matrix<TypeParam> b = this->randomColumns(6);
    for (int i = 0; i < points; ++i) {
      if (onEdge(i, points)) b.setBlock(i, 0, Matrix<TypeParam>(1, b.cols()));
    }
    this->set("Maximum Iterations", 20000);
    this->expectSolved(b);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
