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
    std::vector<StopTest> tests;
    for (const double norm : backend->norms(rhs)) tests.push_back({1e-8, 5000, {norm}});
    Refinement<S> run(workspace, space, plan, nullptr, nullptr,
                      {rhs, x, tests, std::make_shared<Equilibration<S>>(*backend, false)});
    while (!run.finished()) run.step();
    EXPECT_LE(trueResidual(this->matrix, b, this->rig->toMatrix(x), 3), 1.001e-8);
    return static_cast<double>(run.report(3).products);
  };
  EXPECT_LT(products(plain), 2 * plain + 30);
  EXPECT_GT(products(0), 2.2 * plain + 30);
}

TYPED_TEST(Refining, BiCGIsPassedOverWithoutAnAdjoint) {
  using S = TypeParam;
  for (const Adjoint adjoint : {Adjoint::Works, Adjoint::Throws, Adjoint::Ignored}) {
    this->use(matrixFree(pdMatrix<S>(12, 5), adjoint));
    const Matrix<S> b = this->randomColumns(1);
    const auto backend = this->rig->backend(false);
    Workspace<S> workspace(*backend);
    RecycleSpace<S> space;
    Way scaled;
    scaled.scaled = true;
    Way gmres{Method::GmresDR};
    gmres.window = {10, 40};
    const Plan plan{{{Way(), 2}, {Way{Method::BiCG}}, {scaled}, {gmres}}};
    const Block x = this->rig->toBlock(b * S(0));
    Refinement<S> run(workspace, space, plan, nullptr, nullptr,
                      {this->rig->toBlock(b),
                       x,
                       {{1e-8, 1000, {b.norm()}}},
                       std::make_shared<Equilibration<S>>(*backend, false)});
    while (!run.finished()) run.step();
    EXPECT_EQ(run.systems()[0].recovery.attempt(), adjoint == Adjoint::Works ? 1 : 3);
    EXPECT_LE(trueResidual(this->matrix, b, this->rig->toMatrix(x), 0), 1.001e-8);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
