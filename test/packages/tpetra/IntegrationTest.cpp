// The solver with the real Ifpack2, Anasazi and Belos.
#include <gmock/gmock.h>

#include <Belos_Details_registerLinearSolverFactory.hpp>
#include <Trilinos_Details_LinearSolver.hpp>
#include <Trilinos_Details_LinearSolverFactory.hpp>

#include "eigbicg/gallery/TpetraGallery.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/tpetra/WithAdjoint.hpp"
#include "support/GridTest.hpp"

#ifdef EIGBICG_TEST_ANASAZI
#include "eigbicg/anasazi/KrylovSchur.hpp"
#endif

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using List = Teuchos::ParameterList;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

using Integration = GridTest;

TEST_F(Integration, Ifpack2PreconditionersDeflateWithOrWithoutAnAdjoint) {
  struct Kind {
    const char* type;
    List list;
    bool adjoint;
  };
  const List schwarz =
      List().set("subdomain solver name", "RILUK").set("schwarz: overlap level", 1);
  // This one has no copy, and Ifpack2 gives it no adjoint.
  const List unknown = List()
                           .set("relaxation: type", "Two-stage Gauss-Seidel")
                           .set("relaxation: inner sparse-triangular solve", true);
  for (const Kind& kind :
       {Kind{"RILUK", {}, true}, Kind{"ILUT", {}, true}, Kind{"RELAXATION", {}, true},
        Kind{"RELAXATION", List().set("relaxation: type", "Gauss-Seidel"), true},
        Kind{"SCHWARZ", schwarz, true}, Kind{"RELAXATION", unknown, false}}) {
    SCOPED_TRACE(kind.type);
    TpetraRig<double> fresh;
    fresh.setOperators(matrix, {}, {}, Layout::Contiguous);
    fresh.problem->setRightPrec(makeIfpack2(kind.type, kind.list, fresh.crs));
    fresh.setParameters(
        List()
            .set("Deflation", "None")
            .set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream)));
    const double plain = meanProducts(fresh.solve(b, zero).reports, 3);
    fresh.setParameters(
        List().set("Deflation", "Auto").set("Num Harvest Solves", 2).set("Operator Cost", 100));
    const Result<double> result = fresh.solve(b, zero);
    EXPECT_LE(worstResidual(*fresh.problem->getLHS()), 1e-8);
    EXPECT_LT(meanProducts(result.reports, 3), 0.8 * plain)
        << testing::PrintToString(result.decisions);
    EXPECT_EQ(testing::Value(result.decisions, Contains(HasSubstr("GMRES-DR"))), !kind.adjoint);
  }
}

// The operator is far from normal, so a harvest also brings vectors that have no partner.
TEST_F(Integration, AGaussSeidelSpaceHelpsWhateverTheRightHandSides) {
  const auto sweep =
      makeIfpack2("RELAXATION", List().set("relaxation: type", "Gauss-Seidel"), rig.crs);
  const auto products = [&](const char* deflation, unsigned seed) {
    TpetraRig<double> fresh;
    fresh.setOperators(matrix, {}, {}, Layout::Contiguous);
    fresh.problem->setRightPrec(sweep);
    fresh.setParameters(
        List().set("Deflation", deflation).set("Num Harvest Solves", 2).set("Operator Cost", 100));
    return meanProducts(fresh.solve(randomMatrix<double>(1600, 6, seed), zero).reports, 3);
  };
  const double plain = products("None", 1);
  constexpr int seeds = 40;
  double sum = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const double deflated = products("Auto", seed);
    EXPECT_LT(deflated, plain) << seed;
    sum += deflated;
  }
  EXPECT_LT(sum / seeds, 0.6 * plain);
}

/// Five steps of GMRES, which is another polynomial for every vector.
class InnerGmres : public OpaqueOperator<double> {
 public:
  explicit InnerGmres(const Teuchos::RCP<const OP>& matrix)
      : OpaqueOperator<double>(matrix, SparseRows()), matrix_(matrix) {}
  void apply(const MV& x, MV& y, Teuchos::ETransp /*mode*/, double /*alpha*/,
             double /*beta*/) const override {
    y.putScalar(0);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        matrix_, Teuchos::rcpFromRef(y), Teuchos::rcpFromRef(x)));
    problem->setProblem();
    const auto gmres = Belos::SolverFactory<double, MV, OP>().create(
        "GMRES", Teuchos::parameterList(List().set("Maximum Iterations", 5).set("Num Blocks", 5)));
    gmres->setProblem(problem);
    gmres->solve();
  }

 private:
  Teuchos::RCP<const OP> matrix_;
};

TEST_F(Integration, AVaryingPreconditionerTakesTheIterationsOfBelosFlexibleGmres) {
  const List list = List().set("Flexible Gmres", true).set("Num Blocks", 20);
  rig.problem->setRightPrec(Teuchos::rcp(new InnerGmres(rig.crs)));
  rig.setParameters(list);
  const Result<double> result = rig.solve(b, zero);
  EXPECT_LE(worstResidual(*rig.problem->getLHS()), 1e-8);

  rig.pose(b.resized(1600, 1), zero.resized(1600, 1));
  const auto belos =
      Belos::SolverFactory<double, MV, OP>().create("Block GMRES", Teuchos::parameterList(list));
  belos->setProblem(rig.problem);
  ASSERT_EQ(belos->solve(), Belos::Converged);
  EXPECT_NEAR(result.reports[0].iterations, belos->getNumIters(), 2);
}

TEST_F(Integration, AUserCanSupplyTheAdjoint) {
  const auto gaussSeidel = [&](const SparseRows& entries, bool backward) {
    return makeIfpack2(
        "RELAXATION",
        List().set("relaxation: type", "Gauss-Seidel").set("relaxation: backward mode", backward),
        rig.assemble(entries));
  };
  const auto forward = gaussSeidel(matrix, false);
  const auto backward = gaussSeidel(adjointOf(matrix), true);
  const auto preconditioner = EigBiCG::withAdjoint<double>(forward, backward);
  rig.problem->setRightPrec(preconditioner);
  const Result<double> result = rig.solve(b, zero);
  EXPECT_TRUE(result.converged);
  EXPECT_FALSE(rig.manager.getSpace().left.is_null());
}

TEST(ComplexIlu, IsExactOnATridiagonalMatrixAndHasAnAdjoint) {
  TpetraRig<Complex> rig;
  // The diagonal is imaginary, and no entry couples two ranks.
  const int order = 20 * Tpetra::getDefaultComm()->getSize();
  const SparseRows matrix = tabulate(order, [](int i, int j) {
    return i == j                                     ? Complex(0, 4)
           : std::abs(i - j) == 1 && i / 10 == j / 10 ? Complex(1, i - j + 0.3)
                                                      : 0;
  });
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  const auto ilu = makeComplexIlu(*rig.crs);
  const Matrix<Complex> b = randomMatrix<Complex>(order, 2);
  const auto x = rig.scatter(b, true);
  ilu->apply(*rig.scatter(b, false), *x);
  EXPECT_LT(trueResidual(matrix, b, rig.gather(*x), 1), 1e-14);
  ilu->apply(*rig.scatter(b, false), *x, Teuchos::CONJ_TRANS);
  EXPECT_LT(trueResidual(adjointOf(matrix), b, rig.gather(*x), 1), 1e-14);
}

TEST(FactoredOperator, RunsOnTheKernelsWithItsAdjoint) {
  const auto comm = Tpetra::getDefaultComm();
  const std::string spec = "wilson,l=2,sweeps=2";
  const SparseRows whole = makeModelProblem(spec, {}, true).outer;
  TpetraRig<Complex> rig;
  rig.setOperators(whole, {}, {}, Layout::Contiguous);
  rig.problem->setOperator(
      toTpetra<Complex>(makeModelProblem(spec, partitionOf(comm), false), makeMap(96, comm)));
  const Matrix<Complex> x = randomMatrix<Complex>(96, 3);
  for (const bool generic : {false, true}) {
    const auto prepared = rig.prepared(generic);
    EXPECT_EQ(prepared.op.profile().fused, !generic);
    const Block y = prepared.backend().create(3);
    for (const Direction direction : {Direction::Forward, Direction::Adjoint}) {
      Workspace<Complex>(prepared.op).applyKrylovOperator(direction, rig.toBlock(x), y);
      EXPECT_LT(
          (rig.toMatrix(y) - times(direction == Direction::Forward ? whole : adjointOf(whole), x))
              .norm(),
          1e-11);
    }
  }
}

TEST_F(Integration, KrylovSchurAgreesAndSeedsTheSpace) {
#ifndef EIGBICG_TEST_ANASAZI
  GTEST_SKIP() << "Trilinos has no Anasazi";
#else
  const auto anasazi = smallestByKrylovSchur(rig.crs, 12, 1e-9);
  ASSERT_GE(anasazi.numVecs, 12);
  std::vector<Complex> independent;
  for (const auto& value : anasazi.Evals) independent.emplace_back(value.realpart, value.imagpart);
  rig.setParameters(List().set("Num Harvest Solves", 4));
  const Result<double> harvested = rig.solve(b, zero);
  const auto ours = toEigensolution<double>(rig.manager.getEigenpairs({4}));
  ASSERT_GE(ours.numVecs, 4);
  for (const auto& value : ours.Evals)
    EXPECT_LT(distanceTo(independent, {value.realpart, value.imagpart}), 1e-5);

  TpetraRig<double> seeded;
  seeded.setOperators(matrix, {}, {}, Layout::Contiguous);
  seeded.manager.setSpace(toSubspace(anasazi));
  // With exact right vectors alone, rounding moves one system's products by a factor of two.
  constexpr int systems = 15;
  const Result<double> result =
      seeded.solve(randomMatrix<double>(b.rows(), systems, 1), Matrix<double>(b.rows(), systems));
  EXPECT_EQ(result.reports[0].phase, Phase::Deflated);
  EXPECT_LT(2 * meanProducts(result.reports, systems),
            static_cast<double>(harvested.reports[0].products));
#endif
}

TEST_F(Integration, GetLinearSolverFindsIt) {
  Belos::registerEigBiCG<double, MV, OP>();
  Belos::Details::registerLinearSolverFactory();
  const auto solver = Trilinos::Details::getLinearSolver<MV, OP, double>("Belos", "EigBiCG");
  const auto x = rig.scatter(zero, true);
  solver->setMatrix(rig.crs);
  solver->setParameters(Teuchos::parameterList(List().set("Convergence Tolerance", 1e-10)));
  solver->symbolic();
  solver->numeric();
  solver->solve(*x, *rig.scatter(b, false));
  EXPECT_LE(worstResidual(*x), 1e-10);
}

TEST_F(Integration, TheDefaultListsOfBelosSolversChangeNothing) {
  const double products = meanProducts(rig.solve(b, zero).reports, 6);
  for (const char* name : {"BiCGStab", "GCRODR", "GMRES", "Block GMRES"}) {
    TpetraRig<double> fresh;
    fresh.setOperators(matrix, {}, {}, Layout::Contiguous);
    fresh.setParameters(
        *Belos::SolverFactory<double, MV, OP>().create(name, Teuchos::null)->getValidParameters());
    const Result<double> result = fresh.solve(b, zero);
    EXPECT_TRUE(result.converged) << name;
    EXPECT_EQ(meanProducts(result.reports, 6), products) << name;
  }
}

}  // namespace
}  // namespace EigBiCG::Test
