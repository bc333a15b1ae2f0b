// The refinement loop, with plans that the policy would not choose.
#include "eigbicg/engine/Refinement.hpp"

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Refining);

TYPED_TEST(Refining, ACorrectionThatHurtsIsGivenUpWithinTheBatch) {
  using S = TypeParam;
  this->use(pdMatrix<S>(24));
  const Matrix<S> b = this->randomColumns(4);
  const double plain = this->plainProducts(b);
  const auto backend = this->rig->backend(false);
  Workspace<S> workspace(*backend);
  // With unrelated left vectors, each correction undoes most of the cycle before it.
  RecycleSpace<S> space;
  space.append(workspace, this->rig->toBlock(this->randomColumns(20)),
               this->rig->toBlock(this->randomColumns(20)));
  const auto products = [&](double plainProducts) {
    Way deflated{Method::BiCGStab, SpaceUse::AtRestarts};
    deflated.projection = Projection::Oblique;
    deflated.restartDrop = 0.5;
    deflated.adaptive = false;
    Way undeflated;
    deflated.width = undeflated.width = 4;
    const Plan plan{{{deflated, 5000, plainProducts / 8}, {undeflated}}, 4};
    const Block x = this->rig->toBlock(b * S(0));
    const Block rhs = this->rig->toBlock(b);
    Refinement<S> run(workspace, space, plan, nullptr, nullptr,
                      {rhs, x, backend->norms(rhs), {1e-8, 5000}});
    while (!run.finished()) run.step();
    EXPECT_LE(trueResidual(this->matrix, b, this->rig->toMatrix(x), 3), 1.001e-8);
    return static_cast<double>(run.report(3).products);
  };
  EXPECT_LT(products(plain), 2 * plain + 30);
  EXPECT_GT(products(0), 2.2 * plain + 30);
}

}  // namespace
}  // namespace EigBiCG::Test
