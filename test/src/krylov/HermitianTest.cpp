// eigCG, and the backward-error stop.
#include <gmock/gmock.h>

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Hermitian : public RigTest<S> {
 protected:
  /// The Laplacian on l x l points, made complex Hermitian by a unitary similarity.
  static SparseRows laplacian(int l, double shift = 0) {
    const SparseRows real = pdMatrix<double>(l, 0);
    return tabulate(l * l, [&](int i, int j) {
      return entryOf(real, i, j) * std::pow(twist<S>(), i - j) + (i == j ? shift : 0);
    });
  }
};
TYPED_TEST_SUITE(Hermitian, Fields, );

TYPED_TEST(Hermitian, EigCGTakesOneProductAStepAndDeflates) {
  Operator op = matrixFree(this->laplacian(24), Adjoint::Throws);
  for (const char* deflation : {"Initial Guess", "Auto", "Projected"}) {
    this->rig = makeRig<TypeParam>();
    this->use(op);
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Hermitian", true)
                                 .set("Deflation", deflation)
                                 .set("Num Harvest Solves", 4)
                                 .set("Num Eigenvectors", 8));
    const auto result = this->expectSolved(this->randomColumns(7));
    EXPECT_LE(result.reports[1].products, result.reports[1].iterations + 12);
    EXPECT_LT(result.reports[6].iterations, 0.6 * result.reports[0].iterations) << deflation;
    EXPECT_EQ(this->rig->space().second.cols(), 0);
    const auto pairs = this->rig->eigenpairs({1});
    EXPECT_LT(distanceTo({pdEigenvalues<double>(24, 0)[0]}, pairs.values.at(0).value), 1e-7);
  }
}

TYPED_TEST(Hermitian, PreconditionedOnEitherSide) {
  const SparseRows plain = this->laplacian(16);
  const auto weight = [](int i) { return 1.0 + i % 5 * 4; };
  const SparseRows graded =
      tabulate(256, [&](int i, int j) { return weight(i) * entryOf(plain, i, j) * weight(j); });
  const SparseRows jacobi =
      tabulate(256, [&](int i, int j) { return i == j ? 1 / (weight(i) * weight(i)) : 0; });
  using Side = std::optional<Operator>;
  for (const bool left : {false, true}) {
    this->rig = makeRig<TypeParam>();
    this->use(graded, left ? Side(jacobi) : Side(), left ? Side() : Side(jacobi));
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Hermitian", true)
                                 .set("Num Harvest Solves", 4)
                                 .set("Num Recycled Blocks", 20));
    const auto result = this->expectSolved(this->randomColumns(7));
    EXPECT_LT(result.reports[0].iterations, 75);
    EXPECT_LT(result.reports[6].iterations, 0.7 * result.reports[0].iterations);
    // The preconditioned matrix is similar to the Laplacian.
    EXPECT_LT(distanceTo({pdEigenvalues<double>(16, 0)[0]},
                         this->rig->eigenpairs({1}).values.at(0).value),
              1e-7);
  }
}

TYPED_TEST(Hermitian, OtherMatricesAreFoundOut) {
  this->set("Hermitian", true);
  this->use(pdMatrix<TypeParam>(8));
  EXPECT_THAT([&] { this->solve(this->randomColumns(1)); },
              testing::ThrowsMessage<std::invalid_argument>(
                  testing::HasSubstr("the matrix is not Hermitian")));
  this->use(this->laplacian(8, -1));
  const auto result = this->solve(this->randomColumns(4));
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.reports[0].reason, StopReason::NotPositiveDefinite);
}

EIGBICG_RIG_SUITE(BackwardError);

TYPED_TEST(BackwardError, StopsSoonerAndNeverTooSoon) {
  using S = TypeParam;
  this->use(pdMatrix<S>(24));
  Matrix<S> b = this->randomColumns(3);
  std::for_each(b.data(), &b(575, 2) + 1, [](S& entry) { entry += 1; });
  this->set("Deflation", "None");
  const auto plain = this->expectSolved(b);
  this->set("Convergence Criterion", "Backward Error");
  const auto result = this->solve(b);
  EXPECT_TRUE(result.converged);
  for (int j = 0; j < 3; ++j) {
    const double normB = b.block(0, j, 576, 1).norm();
    const double error = trueResidual(this->matrix, b, result.x, j) * normB /
                         (8 * result.x.block(0, j, 576, 1).norm() + normB);
    EXPECT_LE(error, result.reports[j].residual);
    EXPECT_GT(error, 0.8 * result.reports[j].residual);
    EXPECT_LT(result.reports[j].iterations, plain.reports[j].iterations);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
