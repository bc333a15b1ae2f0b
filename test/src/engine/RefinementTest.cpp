// The refinement loop, with plans that the ladder would not choose.
#include "eigbicg/engine/Refinement.hpp"

#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

EIGBICG_RIG_SUITE(Refining);

TYPED_TEST(Refining, ASuspendedRunIsFinishedByOthersOfAnyWidth) {
  using S = TypeParam;
  this->use(pdMatrix<S>(24));
  const Matrix<S> b = this->randomColumns(3);
  const auto prepared = this->rig->prepared();
  Workspace<S> workspace(prepared.op);
  RecycleSpace<S> space;
  const Block x = this->rig->toBlock(b * S(0));
  const Block rhs = this->rig->toBlock(b);
  std::deque<System<S>> unfinished;
  const auto start = [&](int first, int width) {
    Recipe recipe;
    recipe.width = width;
    Systems<S> systems{rhs.columns(first, width),
                       x.columns(first, width),
                       {},
                       std::make_shared<Equilibration<S>>(*prepared.callers, false),
                       true};
    for (const double norm : prepared.backend().norms(systems.b))
      systems.tests.push_back({1e-8, 1000, {norm}});
    return std::make_unique<Refinement<S>>(workspace, space, Plan{{{recipe}}, width}, nullptr,
                                           systems, &unfinished);
  };
  const auto left = start(0, 3);
  for (int step = 0; step < 10; ++step) left->step();
  left->suspend();
  left->stop(StopReason::StatusTest);
  for (const System<S>& system : left->systems()) unfinished.push_back(system);

  std::int64_t products = 0;
  for (const auto& [first, width] : {std::pair(0, 1), {1, 2}}) {
    const auto run = start(first, width);
    EXPECT_EQ(run->iterations(), 10);
    while (!run->finished()) run->step();
    for (int j = 0; j < width; ++j) {
      EXPECT_TRUE(run->report(j).converged());
      EXPECT_EQ(run->report(j).history.size(), run->report(j).iterations + 1U);
      EXPECT_LE(trueResidual(this->matrix, b, this->rig->toMatrix(x), first + j), 1.001e-8);
      products += run->report(j).products;
    }
  }
  EXPECT_EQ(products, prepared.products());
}

TYPED_TEST(Refining, BiCGIsPassedOverWithoutAnAdjoint) {
  using S = TypeParam;
  for (const Adjoint adjoint : {Adjoint::Works, Adjoint::Throws, Adjoint::Ignored}) {
    this->use(matrixFree(pdMatrix<S>(12, 5), adjoint));
    const Matrix<S> b = this->randomColumns(1);
    const auto prepared = this->rig->prepared();
    Workspace<S> workspace(prepared.op);
    RecycleSpace<S> space;
    Recipe scaled;
    scaled.scaled = true;
    Recipe gmres{Method::GmresDR};
    gmres.window = {10, 40};
    const Plan plan{{{Recipe(), 2}, {Recipe{Method::BiCG}}, {scaled}, {gmres}}};
    const Block x = this->rig->toBlock(b * S(0));
    Refinement<S> run(workspace, space, plan, nullptr,
                      {this->rig->toBlock(b),
                       x,
                       {{1e-8, 1000, {b.norm()}}},
                       std::make_shared<Equilibration<S>>(*prepared.callers, false)});
    while (!run.finished()) run.step();
    EXPECT_EQ(run.systems()[0].recovery.attempt(), adjoint == Adjoint::Works ? 1 : 3);
    EXPECT_LE(trueResidual(this->matrix, b, this->rig->toMatrix(x), 0), 1.001e-8);
  }
}

}  // namespace
}  // namespace EigBiCG::Test
