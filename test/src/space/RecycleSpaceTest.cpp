#include "eigbicg/space/RecycleSpace.hpp"

#include "eigbicg/dense/Spectrum.hpp"
#include "eigbicg/space/Deflator.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Space : public RigTest<S> {
 protected:
  void SetUp() override {
    this->use(pdMatrix<S>(6, 3));
    prepared.emplace(this->rig->operators(false));
    workspace = std::make_unique<Workspace<S>>(prepared->op);
  }
  void append(const Matrix<S>& right, const Matrix<S>& left) {
    space.append(*workspace, this->rig->toBlock(right), this->rig->toBlock(left));
  }

  std::optional<Prepared<S>> prepared;
  std::unique_ptr<Workspace<S>> workspace;
  RecycleSpace<S> space;
};
TYPED_TEST_SUITE(Space, Fields, );

TYPED_TEST(Space, GrowsItsProjectedMatrixAtOneProductAVector) {
  for (int step = 1; step <= 3; ++step) {
    this->append(this->randomColumns(4), this->randomColumns(4));
    ASSERT_EQ(this->space.dimension(), 4 * step);
    const auto u = this->rig->toMatrix(this->space.right());
    const auto w = this->rig->toMatrix(this->space.left());
    const auto& h = this->space.projectedMatrix(this->prepared->backend(), Projection::Oblique);
    EXPECT_LT((w.adjoint() * times(this->matrix, u) - h).norm(), 1e-13);
    EXPECT_LT((u.adjoint() * u - Matrix<TypeParam>::identity(4 * step)).norm(), 1e-14);
    EXPECT_EQ(this->prepared->products(), 4 * step);
  }
}

TYPED_TEST(Space, IgnoresVectorsThatItHoldsOrThatAreNotFinite) {
  const auto vectors = this->randomColumns(3);
  this->append(vectors.beside(vectors), vectors.beside(vectors));
  EXPECT_EQ(this->space.dimension(), 3);
  this->append(vectors * randomMatrix<TypeParam>(3, 2), vectors * randomMatrix<TypeParam>(3, 2));
  this->append(vectors * TypeParam(NAN), vectors);
  EXPECT_EQ(this->space.dimension(), 3);
}

TYPED_TEST(Space, ObliqueCorrectionIsThePapersFormula) {
  using S = TypeParam;
  const Matrix<S> u = this->randomColumns(5);
  const Matrix<S> w = this->randomColumns(5);
  const Matrix<S> b = this->randomColumns(2);
  this->append(u, w);
  const Deflator<S> deflator(this->prepared->backend(), this->space, Projection::Oblique);
  const Block r = this->rig->toBlock(b);
  const Block x = this->rig->toBlock(b * S(0));
  deflator.correct(deflator.project(r), 1, x);
  const Matrix<S> expected = u * Lu<S>(w.adjoint() * times(this->matrix, u)).solve(w.adjoint() * b);
  EXPECT_LT((this->rig->toMatrix(x) - expected).norm(), 1e-11 * expected.norm());
  EXPECT_LT((this->rig->toMatrix(r) - (b - times(this->matrix, expected))).norm(),
            1e-11 * expected.norm());
}

TYPED_TEST(Space, CompressionKeepsTheSmallestEigenvectors) {
  const auto everything = Matrix<TypeParam>::identity(36);
  this->append(everything, everything);
  this->space.compress(this->prepared->op, 4);
  ASSERT_EQ(this->space.dimension(), 4);
  const auto u = this->rig->toMatrix(this->space.right());
  EXPECT_LT((times(this->matrix, u) - this->rig->toMatrix(this->space.image())).norm(), 1e-13);
  const Spectrum<TypeParam> kept(u.adjoint() * times(this->matrix, u), false);
  const std::vector<Complex> exact = pdEigenvalues<TypeParam>(6, 3);
  for (int j = 0; j < 4; ++j) EXPECT_LT(std::abs(kept.values()[j] - exact[j]), 1e-10);
}

}  // namespace
}  // namespace EigBiCG::Test
