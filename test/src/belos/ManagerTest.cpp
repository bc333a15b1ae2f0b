// The contract of a Belos solver manager and of its iterations.
#include <gmock/gmock.h>

#include <BelosStatusTestGenResNorm.hpp>
#include <Tpetra_MultiVector_fwd.hpp>
#include <Tpetra_Operator_fwd.hpp>

#include "BelosEigBiCGFactory.hpp"
#include "support/PlainRig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using List = Teuchos::ParameterList;
using MV = Belos::MultiVec<double>;
using OP = Belos::Operator<double>;
using Combo = Belos::StatusTestCombo<double, MV, OP>;
using Limit = Belos::StatusTestMaxIters<double, MV, OP>;
using ResidualNorm = Belos::StatusTestGenResNorm<double, MV, OP>;

class Manager : public testing::Test {
 protected:
  void SetUp() override {
    rig.setOperators(matrix, {}, diagonal(std::vector<Complex>(256, 0.25)), Layout::Contiguous);
    rig.pose(b, Matrix<double>(256, 5));
  }
  double residual(int column) {
    return trueResidual(matrix, b, rig.gather(*rig.problem->getLHS()), column);
  }

  const SparseRows matrix = pdMatrix<double>(16);
  const Matrix<double> b = randomMatrix<double>(256, 5);
  PlainRig<double> rig;
  Belos::EigBiCGSolMgr<double, MV, OP>& manager = rig.manager;
};

TEST_F(Manager, IsFoundByNameInAnyCaseAfterAnyNumberOfRegistrations) {
  Belos::SolverFactory<double, MV, OP> factory;
  const int before = factory.numSupportedSolvers();
  Belos::registerEigBiCG<double, MV, OP>();
  Belos::registerEigBiCG<double, MV, OP>();
  EXPECT_EQ(factory.numSupportedSolvers(), before + 1);
  EXPECT_THAT(factory.supportedSolverNames().toVector(), testing::Contains("EigBiCG"));
  for (const char* name : {"EigBiCG", "eigbicg", "EIGBICG"}) {
    const auto solver = factory.create(name, Teuchos::null);
    EXPECT_THAT(solver->description(), HasSubstr("EigBiCGSolMgr"));
    solver->setProblem(rig.problem);
    EXPECT_EQ(solver->solve(), Belos::Converged);
  }
}

TEST_F(Manager, FillsAListWithSharedDefaultsThatUndoNoLaterChange) {
  const auto list = Teuchos::parameterList();
  manager.setParameters(list);
  EXPECT_EQ(List(*list).get<int>("Maximum Iterations"), 1000);
  EXPECT_FALSE(list->isParameter("Num Blocks"));
  rig.setParameters(List().set("Maximum Iterations", 7));
  manager.setParameters(list);
  EXPECT_EQ(manager.getCurrentParameters()->get<int>("Maximum Iterations"), 7);
  list->set("Maximum Iterations", 1000);
  manager.setParameters(list);
  EXPECT_EQ(manager.getCurrentParameters()->get<int>("Maximum Iterations"), 1000);
}

TEST(ReturnType, NamesTheCauseWhereBelosCan) {
  enum class Later {
    Converged,
    Unconverged,
    MaxItersReached,
    NaNDetected,
    BreakdownDetected,
    LossOfAccuracyDetected,
    Undetermined
  };
  std::vector<SystemReport> reports(3);
  reports[0].reason = StopReason::Converged;
  EXPECT_EQ(returnTypeOf<Later>(reports), Later::MaxItersReached);
  reports[2].reason = StopReason::NotFinite;
  EXPECT_EQ(returnTypeOf<Later>(reports), Later::NaNDetected);
  EXPECT_EQ(returnTypeOf<Later>({reports[0]}), Later::Converged);
}

TEST_F(Manager, BuildsTheStatusTestsOfAList) {
  List list;
  list.set("User Status Tests Combo Type", "OR");
  list.sublist("User Status Tests").set("Test Type", "MaxIters").set("Maximum Iterations", 3);
  rig.setParameters(list);
  EXPECT_EQ(manager.solve(), Belos::Unconverged);
  EXPECT_EQ(manager.getSystemReports()[0].reason, StopReason::StatusTest);
  EXPECT_EQ(manager.getSystemReports()[0].iterations, 3);
}

TEST_F(Manager, RefusesWhatItCannotHonourAndSaysOnceWhatItDoesNotKnow) {
  const auto said = Teuchos::rcp(new std::ostringstream);
  List list = List().set("Output Stream", Teuchos::RCP<std::ostream>(said)).set("Lambda", 0.0);
  EXPECT_THROW(rig.setParameters(List(list).set("Residual Norm", "InfNorm")),
               Teuchos::Exceptions::InvalidParameter);
  for (int call = 0; call < 2; ++call) {
    rig.setParameters(list.set("Residual Norm", "TwoNorm").set("Colour", "red"));
    manager.solve();
  }
  EXPECT_EQ(said->str(), "EigBiCG: the unknown parameter \"Colour\" is ignored\n");
}

TEST_F(Manager, ReportsItsLastSolve) {
  ASSERT_EQ(manager.solve(), Belos::Converged);
  int iterations = 0;
  double worst = 0;
  for (int j = 0; j < 5; ++j) {
    iterations += manager.getSystemReports()[j].iterations;
    worst = std::max(worst, residual(j));
  }
  EXPECT_EQ(manager.getNumIters(), iterations);
  EXPECT_NEAR(manager.achievedTol(), worst, 1e-14);
  EXPECT_FALSE(manager.isLOADetected());
  EXPECT_EQ(&manager.getProblem(), rig.problem.get());
}

TEST_F(Manager, ResetsAndClones) {
  rig.setParameters(List().set("Num Harvest Solves", 2));
  manager.solve();
  const int dimension = manager.getSpaceDimension();
  const auto clone =
      Teuchos::rcp_dynamic_cast<Belos::EigBiCGSolMgr<double, MV, OP>>(manager.clone(), true);
  EXPECT_EQ(clone->getSpaceDimension(), 0);

  std::vector<double> norms(5);
  manager.reset(Belos::Problem);
  rig.problem->getInitResVec()->MvNorm(norms);
  EXPECT_LT(norms[0], 1e-6);
  EXPECT_EQ(manager.getSpaceDimension(), dimension);
  manager.reset(Belos::RecycleSubspace);
  EXPECT_EQ(manager.getSpaceDimension(), 0);
  EXPECT_EQ(rig.solve(b, b).reports[0].phase, Phase::Harvest);
}

TEST_F(Manager, RefusesAProblemThatIsNotReady) {
  EXPECT_THAT([&] { manager.clone()->solve(); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("not ready")));
  rig.problem->setLHS(rig.scatter(Matrix<double>(256, 2), true));
  EXPECT_THAT([&] { manager.solve(); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("setProblem")));
}

TEST_F(Manager, ARequiredUserTestCarriesTheSolvePastTheTolerance) {
  for (const auto kind : {ResidualNorm::Implicit, ResidualNorm::Explicit}) {
    SetUp();
    rig.setParameters(List().set("Convergence Tolerance", 1.0));
    const auto test = Teuchos::rcp(new ResidualNorm(1e-9));
    test->defineResForm(kind, Belos::TwoNorm);
    manager.setUserConvStatusTest(test);
    EXPECT_EQ(manager.solve(), Belos::Converged);
    for (int j = 0; j < 5; ++j) EXPECT_LE(residual(j), 1e-9);
    EXPECT_GT(manager.achievedTol(), 1e-11);
  }
  manager.setUserConvStatusTest(Teuchos::rcp(new ResidualNorm(1e-30)), Combo::AND);
  EXPECT_EQ(manager.solve(), Belos::Unconverged);
}

TEST_F(Manager, ATestThatStopsEarlyCannotClaimSuccess) {
  manager.setUserConvStatusTest(Teuchos::rcp(new Limit(4)), Combo::OR);
  EXPECT_EQ(manager.solve(), Belos::Unconverged);
  EXPECT_EQ(manager.getSystemReports()[4].iterations, 4);
  manager.setUserConvStatusTest(Teuchos::null);
  manager.setDebugStatusTest(Teuchos::rcp(new Limit(6)));
  EXPECT_EQ(manager.solve(), Belos::Unconverged);
  EXPECT_EQ(manager.getSystemReports()[4].iterations, 6);
  EXPECT_EQ(manager.getSystemReports()[4].reason, StopReason::StatusTest);
  EXPECT_NEAR(manager.getSystemReports()[4].residual, residual(4), 1e-12);
}

TEST_F(Manager, PrintsAndTimesAsBelosDoes) {
  const auto text = Teuchos::rcp(new std::ostringstream);
  rig.setParameters(
      List().set("Output Stream", Teuchos::RCP<std::ostream>(text)).set("Timer Label", "Mine"));
  manager.solve();
  EXPECT_EQ(text->str(), "");
  rig.setParameters(List()
                        .set("Output Style", Belos::Brief)
                        .set("Output Frequency", 5)
                        .set("Verbosity", Belos::StatusTestDetails + Belos::FinalSummary +
                                              Belos::TimingDetails + Belos::IterationDetails));
  SetUp();
  manager.solve();
  for (const char* part : {"Belos Iterative Solver:  EigBiCG", " 10, [", "system 4",
                           "residual [ 4 ]", "Mine: EigBiCGSolMgr total solve time"}) {
    EXPECT_THAT(text->str(), HasSubstr(part));
  }
}

TEST_F(Manager, SharesItsSpaceAndRefusesABadOne) {
  rig.setParameters(List().set("Num Harvest Solves", 2));
  manager.solve();
  const int dimension = manager.getSpaceDimension();
  PlainRig<double> other;
  other.setOperators(matrix, {}, diagonal(std::vector<Complex>(256, 0.25)), Layout::Contiguous);
  other.manager.shareSpaceWith(manager);
  const Result<double> shared = other.solve(b, Matrix<double>(256, 5));
  EXPECT_EQ(shared.reports[0].phase, Phase::Deflated);
  EXPECT_LT(shared.reports[0].products, shared.reports[1].products + dimension);

  manager.setSpace({rig.scatter(randomMatrix<double>(99, 2), false), Teuchos::null});
  EXPECT_THAT([&] { manager.solve(); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("given space")));
  EXPECT_EQ(manager.getSpaceDimension(), dimension);
}

TEST_F(Manager, ItsMemoryBoundFollowsTheParameters) {
  const double unlimited = manager.getMemoryBound();
  rig.setParameters(List().set("Memory Limit", 0.7e-6 * unlimited));
  EXPECT_LE(manager.getMemoryBound(), 0.7 * unlimited);
  rig.setParameters(
      List().set("Memory Limit", -1).set("Num Recycled Blocks", 100).set("Num Eigenvectors", 5));
  const double small = manager.getMemoryBound();
  rig.setParameters(List().set("Num Recycled Blocks", 110));
  EXPECT_EQ(manager.getMemoryBound() - small, 3 * 10 * 256 * 8);
}

TEST_F(Manager, TheIterationsWorkWithoutIt) {
  const auto printer = Teuchos::rcp(new Belos::OutputManager<double>);
  const auto limit = Teuchos::rcp(new Limit(20));
  Belos::EigBiCGIter<double, MV, OP> harvest(rig.problem, printer, limit,
                                             List().set("Deflation", "Initial Guess"));
  EXPECT_FALSE(harvest.isInitialized());
  harvest.iterate();
  EXPECT_EQ(harvest.getNumIters(), 20);
  EXPECT_EQ(harvest.window()->size(), 20);
  std::vector<double> norms;
  harvest.getNativeResiduals(&norms);
  const Matrix<double> iterate =
      rig.gather(*rig.problem->updateSolution(harvest.getCurrentUpdate()));
  EXPECT_NEAR(norms.at(0), (b.resized(256, 1) - times(matrix, iterate)).norm(), 1e-10);

  limit->setMaxIters(1000);
  harvest.iterate();
  const SystemReport first = harvest.finish().at(0);
  EXPECT_NEAR(4 * harvest.ritzVectors().values.at(0).real(), pdEigenvalues<double>(16)[0].real(),
              1e-7);

  Belos::DeflatedBiCGStabIter<double, MV, OP> deflated(rig.problem, limit, harvest.binding());
  rig.problem->setLSIndex({2, 3, 4});
  deflated.iterate();
  const SystemReport last = deflated.finish().at(2);
  EXPECT_EQ(last.phase, Phase::Deflated);
  EXPECT_LT(last.products, first.products);
  for (const int j : {0, 2, 3, 4}) EXPECT_LE(residual(j), 1e-8);
  EXPECT_EQ(residual(1), 1);
}

// This file has only the factory's header. Another choice than in a file with Tpetra's header would
// give one program two definitions of the manager.
TEST(BackendFor, IsTheSameWhicheverHeaderIsIncluded) {
  using Vectors = Tpetra::MultiVector<double>;
  using Operators = Tpetra::Operator<double>;
  EXPECT_FALSE((std::is_same_v<BackendFor<double, Vectors, Operators>::Type,
                               TraitsBackend<double, Vectors, Operators>>));
}

template <class Scalar, class MV, class OP>
struct AsInTrilinos17;
template <class Scalar, class MV, class OP, class DM = void>
struct AsAfterIt;

TEST(WithDense, GivesTheDenseMatrixToTheTemplatesThatTakeOne) {
  EXPECT_TRUE((std::is_same_v<WithDense<AsInTrilinos17, double, int, char, bool>,
                              AsInTrilinos17<double, int, char>>));
  EXPECT_TRUE((std::is_same_v<WithDense<AsAfterIt, double, int, char, bool>,
                              AsAfterIt<double, int, char, bool>>));
}

TEST(FloatScalars, SolveAndDeflate) {
  PlainRig<float> rig;
  const SparseRows matrix = pdMatrix<double>(20);
  const Matrix<double> b = randomMatrix<double>(400, 6);
  rig.setOperators(matrix, {}, {}, Layout::Contiguous);
  rig.setParameters(List().set("Convergence Tolerance", 1e-4F).set("Num Harvest Solves", 3));
  const Result<double> result = rig.solve(b, b * 0.0);
  EXPECT_TRUE(result.converged);
  EXPECT_LT(trueResidual(matrix, b, result.x, 5), 1.1e-4);
  EXPECT_LT(2 * result.reports[5].products, result.reports[0].products);
  EXPECT_EQ(rig.manager.getCurrentParameters()->get<float>("Convergence Tolerance"), 1e-4F);
}

}  // namespace
}  // namespace EigBiCG::Test
