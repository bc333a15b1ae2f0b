#include "eigbicg/harvest/RitzWindow.hpp"

#include "eigbicg/krylov/BiCG.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Window : public RigTest<S> {
 protected:
  /// Runs BiCG for this many steps, or until its residual is 1e-12, and returns its iterate.
  Matrix<S> run(const std::optional<WindowShape>& shape, int steps) {
    window.reset();
    workspace.reset();
    prepared.emplace(this->rig->operators(false));
    workspace = std::make_unique<Workspace<S>>(prepared->op);
    if (shape) window = std::make_unique<RitzWindow<S>>(*workspace, *shape);
    const Block b = this->rig->toBlock(randomMatrix<S>(this->order(), 1));
    BiCG<S> bicg({workspace->batch(1, Precision::Full), nullptr}, b, b, window.get());
    while (steps-- > 0 && bicg.running().any() && bicg.norm(0) > 1e-12) bicg.step();
    const Block y = prepared->backend().create(1);
    bicg.correction(y);
    return this->rig->toMatrix(y);
  }

  void expectProjection(const WindowShape& shape, int steps) {
    run(shape, steps);
    ASSERT_GE(window->restarts(), 3);
    const Matrix<S> v = this->rig->toMatrix(window->rightBasis());
    const Matrix<S> w = this->rig->toMatrix(window->leftBasis());
    const Matrix<S> t = window->projectedMatrix();
    EXPECT_LT((w.adjoint() * times(this->matrix, v) - t).norm(), 1e-7 * t.norm());
    EXPECT_LT((w.adjoint() * v - Matrix<S>::identity(t.rows())).norm(), 1e-7);
  }

  std::optional<Prepared<S>> prepared;
  std::unique_ptr<Workspace<S>> workspace;
  std::unique_ptr<RitzWindow<S>> window;
};
TYPED_TEST_SUITE(Window, Fields, );

TYPED_TEST(Window, MatrixIsTheProjectionAfterRestarts) {
  this->use(pdMatrix<TypeParam>(30, 4));
  this->expectProjection({4, 14, true}, 45);
}

TYPED_TEST(Window, MatrixIsTheProjectionWithConjugatePairs) {
  this->use(rotationBlocks(100));
  this->expectProjection({3, 10, true}, 25);
}

TYPED_TEST(Window, CostsNoProductsAndLeavesTheIteratesAlone) {
  this->use(pdMatrix<TypeParam>(30, 4));
  const Matrix<TypeParam> plain = this->run(std::nullopt, 60);
  const Matrix<TypeParam> watched = this->run(WindowShape{4, 14, true, 1e-4}, 60);
  EXPECT_GT(this->window->restarts(), 0);
  EXPECT_EQ((plain - watched).norm(), 0);
  EXPECT_EQ(this->prepared->products(), 120);
}

TYPED_TEST(Window, RitzValuesMatchTheClosedForm) {
  this->use(pdMatrix<TypeParam>(50));
  const std::vector<Complex> exact = pdEigenvalues<TypeParam>(50);
  for (const bool rebiorthogonalize : {false, true}) {
    this->run(WindowShape{10, 40, true, 1e-4, rebiorthogonalize}, 1000);
    const RitzVectors ritz = this->window->ritzVectors();
    ASSERT_GE(ritz.values.size(), 10U);
    // One Krylov run sees one copy of a double eigenvalue.
    for (const int index : {0, 1, 3, 4})
      EXPECT_LT(distanceTo(ritz.values, exact[index]), 1e-5) << index;

    const auto smallest = toField<TypeParam>(exact[0]);
    const Matrix<TypeParam> u = this->rig->toMatrix(ritz.right.column(0));
    const Matrix<TypeParam> q = this->rig->toMatrix(ritz.left.column(0));
    EXPECT_LT((times(this->matrix, u) - u * smallest).norm(), 1e-6 * u.norm());
    EXPECT_LT((times(adjointOf(this->matrix), q) - q * conjugate(smallest)).norm(),
              1e-6 * q.norm());
  }
}

TYPED_TEST(Window, RitzValuesMatchDenseLapack) {
  const Matrix<TypeParam> noise = randomMatrix<TypeParam>(150, 150);
  const SparseRows base = rotationBlocks(75);
  this->use(tabulate(150, [&](int i, int j) {
    return entryOf(base, i, j) + (std::abs(i - j) < 4 ? 0.05 * Complex(noise(i, j)) : 0.0);
  }));
  const std::vector<Complex> exact = denseEigenvalues(this->matrix);
  ASSERT_GT(std::abs(exact[0].imag()), 0.5);
  for (const bool left : {true, false}) {
    this->run(WindowShape{5, 24, left}, 1000);
    const RitzVectors ritz = this->window->ritzVectors();
    for (const int index : {0, 1}) EXPECT_LT(distanceTo(ritz.values, exact[index]), 1e-5) << index;
    if (isComplex<TypeParam>) continue;
    Complex sum = 0;
    for (const Complex value : ritz.values) sum += value;
    EXPECT_EQ(sum.imag(), 0) << "a pair was split";
  }
}

TYPED_TEST(Window, FreezesWhenBiorthogonalityIsLost) {
  this->use(pdMatrix<TypeParam>(30));
  this->run(WindowShape{4, 14, true, 1e-12}, 1000);
  EXPECT_TRUE(this->window->frozen());
  EXPECT_GT(this->window->biorthogonalityLoss(), 13e-12);
  const int restarts = this->window->restarts();
  EXPECT_FALSE(this->window->ritzVectors().values.empty());
  this->run(WindowShape{4, 14, true, 0}, 1000);
  EXPECT_FALSE(this->window->frozen());
  EXPECT_GT(this->window->restarts(), restarts);
}

}  // namespace
}  // namespace EigBiCG::Test
