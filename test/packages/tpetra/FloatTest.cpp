// The solver on a scalar type that the library holds no instantiation for.
#include <Tpetra_Core.hpp>

#include "BelosEigBiCGTpetra.hpp"
#include "eigbicg/gallery/TpetraGallery.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using FloatMV = Tpetra::MultiVector<float>;
using FloatOP = Tpetra::Operator<float>;

TEST(Float, HarvestsAndDeflatesOnTheKernels) {
  constexpr int side = 30;
  constexpr float tolerance = 1e-4F;
  const auto comm = Tpetra::getDefaultComm();
  const auto map = makeMap(std::int64_t(side) * side, comm);
  const auto a = toTpetra<float>(makeModelProblem("convdiff2d,l=30", partitionOf(comm), true), map);
  const auto b = Teuchos::rcp(new FloatMV(map, 10));
  const auto x = Teuchos::rcp(new FloatMV(map, 10));
  fillRandom(*b, 1);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<float, FloatMV, FloatOP>(a, x, b));
  problem->setProblem();
  BackendFor<float, FloatMV, FloatOP>::Type operators(problem);
  EXPECT_TRUE(PreparedOperator<double>::onKernels(operators).profile().fused);

  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", tolerance).set("Num Harvest Solves", 4);
  Belos::EigBiCGSolMgr<float, FloatMV, FloatOP> solver(problem, list);
  ASSERT_EQ(solver.solve(), Belos::Converged);
  FloatMV r(*b, Teuchos::Copy);
  a->apply(*x, r, Teuchos::NO_TRANS, -1, 1);
  for (int j = 0; j < 10; ++j)
    EXPECT_LE(r.getVector(j)->norm2(), 1.1 * tolerance * b->getVector(j)->norm2());
  const std::vector<SystemReport>& reports = solver.getSystemReports();
  EXPECT_LT(meanProducts(reports, 6), 0.5 * static_cast<double>(reports[0].products));

  // In float, rounding moves a Ritz vector's residual tenfold and more, but hardly its value.
  solver.setParameters(Teuchos::parameterList(list->set("Num Harvest Solves", 8)));
  fillRandom(*b, 2);
  x->putScalar(0);
  solver.reset(Belos::Problem);
  ASSERT_EQ(solver.solve(), Belos::Converged);
  const std::vector<Eigenvalue> values =
      solver.getEigenpairs({1, Order::SmallestMagnitude, 0.1}).values;
  ASSERT_FALSE(values.empty());
  EXPECT_LT(distanceTo(pdEigenvalues<double>(side), values[0].value), 1e-3);
}

}  // namespace
}  // namespace EigBiCG::Test
