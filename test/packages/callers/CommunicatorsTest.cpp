// Communicators that are freed, reordered or split anew between solves. A fault here is a crash or
// a hang.
#include <gmock/gmock.h>

#include "support/TpetraRig.hpp"

#ifdef EIGBICG_TEST_STRATIMIKOS
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "eigbicg/stratimikos/Stratimikos.hpp"
#endif

#ifdef HAVE_TEUCHOS_MPI
namespace EigBiCG::Test {
namespace {

class Communicators : public testing::Test {
 protected:
  using MV = Tpetra::MultiVector<double>;
  using OP = Tpetra::Operator<double>;
  using Manager = Belos::EigBiCGSolMgr<double, MV, OP>;
  using List = Teuchos::ParameterList;
  using Solve = std::function<void(const Teuchos::RCP<const OP>&, const Teuchos::RCP<MV>& b,
                                   const Teuchos::RCP<MV>& x)>;

  /// Solves on a part of the world, whose communicator is freed after all the caller's objects.
  void step(int colour, int key, const Solve& solve) {
    MPI_Comm raw = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, colour, key, &raw);
    {
      TpetraRig<double> rig;
      rig.comm = Teuchos::rcp(new Teuchos::MpiComm<int>(raw));
      // The shares are unequal, and each part has its own matrix.
      const SparseRows matrix = pdMatrix<double>(41, 1 + colour);
      rig.setOperators(matrix, {}, {}, Layout::Contiguous);
      const Matrix<double> b = randomMatrix<double>(41 * 41, 4, ++seed + colour);
      const auto x = rig.scatter(b * 0.0, true);
      solve(rig.crs, rig.scatter(b, false), x);
      const Matrix<double> solutions = rig.gather(*x);
      for (int j = 0; j < b.cols(); ++j) EXPECT_LE(trueResidual(matrix, b, solutions, j), 1.001e-8);
    }
    MPI_Comm_free(&raw);
  }

  static Solve by(Manager& manager) {
    return [&](const auto& matrix, const auto& b, const auto& x) {
      const auto problem = Teuchos::rcp(new Manager::Problem(matrix, x, b));
      problem->setProblem();
      manager.setProblem(problem);
      EXPECT_EQ(manager.solve(), Belos::Converged);
    };
  }
  /// Takes one solver, and then new solvers with a kept state, through some steps. `harvested`
  /// then says for each step whether the solver had no space.
  void inBothWays(const std::function<void(const Solve&)>& steps) {
    for (const char* deflation : {"Galerkin", "Patches"}) {
      List list = List().set("Deflation", deflation).set("Num Harvest Solves", 1);
      const auto noting = [&](Manager& manager, const auto&... system) {
        by(manager)(system...);
        harvested.push_back(manager.getSystemReports()[0].phase == Phase::Harvest);
      };
      Manager lasting(Teuchos::null, Teuchos::rcpFromRef(list));
      steps([&](const auto&... system) { noting(lasting, system...); });
      const std::vector<bool> ofOneSolver = std::exchange(harvested, {});
      list.set("Kept State", true);
      steps([&](const auto&... system) {
        Manager brief(Teuchos::null, Teuchos::rcpFromRef(list));
        noting(brief, system...);
      });
      check(ofOneSolver);
      check(std::exchange(harvested, {}));
    }
  }

  const int rank = Tpetra::getDefaultComm()->getRank();
  const int ranks = Tpetra::getDefaultComm()->getSize();
  unsigned seed = 0;
  std::vector<bool> harvested;
  std::function<void(const std::vector<bool>&)> check;
};

TEST_F(Communicators, TheSpaceMovesToADuplicate) {
  check = [](const auto& steps) { EXPECT_THAT(steps, testing::ElementsAre(true, false, false)); };
  inBothWays([&](const Solve& solve) {
    for (int repeat = 0; repeat < 3; ++repeat) step(0, rank, solve);
  });
}

TEST_F(Communicators, TheRanksMayChangeTheirOrder) {
  check = [&](const auto& steps) {
    EXPECT_THAT(steps, testing::ElementsAre(true, ranks > 1, false));
  };
  inBothWays([&](const Solve& solve) {
    for (const int key : {rank, -rank, -rank}) step(0, key, solve);
  });
}

// In the second step on four ranks, each has its old number and its old rows, but a new partner.
TEST_F(Communicators, TheRanksMayBeSplitAnew) {
  if (ranks != 4) GTEST_SKIP() << "it needs four ranks";
  check = [](const auto& steps) { EXPECT_THAT(steps, testing::Each(true)); };
  inBothWays([&](const Solve& solve) {
    step(rank / 2, rank, solve);
    step(rank == 0 || rank == 3 ? 0 : 1, rank % 2, solve);
    step(rank % 2, rank, solve);
    step(0, rank, solve);
  });
}

TEST_F(Communicators, AUsedSolverMayJoinANewOne) {
  for (const bool keeps : {false, true}) {
    Manager manager(Teuchos::null, Teuchos::parameterList(List().set("Kept State", keeps)));
    step(rank == 0 ? 0 : 1, rank, [&](const auto&... system) {
      Manager other;
      by(rank == 0 ? manager : other)(system...);
    });
    step(0, rank, by(manager));
  }
}

TEST_F(Communicators, ADefaultListOfStratimikosOutlastsThem) {
#ifndef EIGBICG_TEST_STRATIMIKOS
  GTEST_SKIP() << "Trilinos has no Stratimikos";
#else
  Stratimikos::DefaultLinearSolverBuilder builder;
  enableEigBiCG(builder);
  builder.setParameterList(Teuchos::parameterList(
      List().set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None")));
  const auto factory = builder.createLinearSolveStrategy("");
  // A multiple of an operator is solved on Thyra's own vectors.
  for (const bool opaque : {false, true}) {
    for (const int key : {rank, rank, -rank, rank}) {
      step(0, key, [&](const auto& matrix, const auto& b, const auto& x) {
        const auto op = Thyra::createConstLinearOp(matrix);
        Thyra::linearOpWithSolve(*factory, opaque ? Thyra::scale(1.0, op) : op)
            ->solve(Thyra::NOTRANS, *Thyra::createMultiVector(b),
                    Thyra::createMultiVector(x).ptr());
      });
    }
  }
#endif
}

}  // namespace
}  // namespace EigBiCG::Test
#endif
