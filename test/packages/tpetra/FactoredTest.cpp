// Patches for an operator that is given in factors.
#include <gmock/gmock.h>

#include "eigbicg/gallery/TpetraGallery.hpp"
#include "eigbicg/operators/Batch.hpp"
#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {
namespace {

/// I - H H for the hops H of a Jacobi step on a grid, as red-black elimination gives it.
template <class S>
class FactoredGrid : public testing::Test {
 protected:
  void use(int side, Layout layout) {
    hops = pdMatrix<double>(side, 5);
    for (int row = 0; row < side * side; ++row) {
      for (std::size_t k = hops.starts[row]; k < hops.starts[row + 1]; ++k)
        hops.entries[k].value *= hops.entries[k].column == row ? 0 : 0.25;
    }
    rig.setOperators(hops, {}, {}, layout);
    rig.problem->setOperator(Teuchos::rcp(new FactoredOperator<S>(
        1, rig.assemble(scaled(hops, -twist<S>())), rig.assemble(scaled(hops, 1.0 / twist<S>())))));
  }
  Matrix<S> image(const Matrix<S>& x) const { return x - times(hops, times(hops, x)); }

  SparseRows hops;
  TpetraRig<S> rig;
};
TYPED_TEST_SUITE(FactoredGrid, Fields, );

// The vectors lie in the span of their pieces, so B A v is a multiple of v, the same for all.
TYPED_TEST(FactoredGrid, TheCoarseSolveIsExactOnTheVectorsThatWereCut) {
  using S = TypeParam;
  const Matrix<S> vectors = randomMatrix<S>(1600, 3);
  for (const Layout layout : {Layout::Contiguous, Layout::FirstRankEmpty}) {
    this->use(40, layout);
    const auto prepared = this->rig.prepared();
    const auto coarse = prepared.op.known().copies->makeCoarseSpace(
        prepared.op, this->rig.toBlock(vectors), {CoarseSolving::Direct}, nullptr);
    ASSERT_NE(coarse, nullptr);
    const auto batch = prepared.op.createBatch(3, Precision::Full);
    const Block block = this->rig.toBlock(this->image(vectors));
    batch->load(block, firstLanes(3), Slot::p);
    batch->applyTwoLevel(coarse, Slot::p, Slot::v, firstLanes(3));
    batch->store(Slot::v, firstLanes(3), block);
    const Matrix<S> back = this->rig.toMatrix(block);
    const S shift = back(0, 0) / vectors(0, 0);
    EXPECT_NEAR(std::abs(shift), 1, 0.5);
    EXPECT_LT((back - vectors * shift).norm(), 1e-9 * vectors.norm());
  }
}

TYPED_TEST(FactoredGrid, TheDefaultsCutItAndSaveMostOfTheProducts) {
  using S = TypeParam;
  this->use(100, Layout::Contiguous);
  const Matrix<S> b = randomMatrix<S>(10000, 24);
  const Result<S> result = this->rig.solve(b, b * S(0));
  EXPECT_LE((b - this->image(result.x)).norm(), 1e-8 * b.norm());
  EXPECT_THAT(result.decisions, testing::Contains(testing::HasSubstr("cut into")));
  this->rig.setParameters(Teuchos::ParameterList().set("Deflation", "None"));
  const Matrix<S> other = randomMatrix<S>(10000, 2, 5);
  EXPECT_LT(meanProducts(result.reports, 4),
            meanProducts(this->rig.solve(other, other * S(0)).reports, 2) / 2);
}

}  // namespace
}  // namespace EigBiCG::Test
