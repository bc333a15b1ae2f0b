// What one solver has learned passes to the next, and only where that was asked for.
#include <gmock/gmock.h>

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>

#include "support/TpetraRig.hpp"

#ifdef EIGBICG_TEST_STRATIMIKOS
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "eigbicg/stratimikos/Stratimikos.hpp"
#endif

namespace EigBiCG::Test {
namespace {

class KeptStates : public testing::Test {
 protected:
  using MV = Tpetra::MultiVector<double>;
  using OP = Tpetra::Operator<double>;
  using Manager = Belos::EigBiCGSolMgr<double, MV, OP>;
  using List = Teuchos::ParameterList;

  KeptStates() { use(pdMatrix<double>(30)); }
  void use(SparseRows rows) {
    rig = std::make_unique<TpetraRig<double>>();
    rig->setOperators(matrix = std::move(rows), {}, {}, Layout::Contiguous);
  }
  /// With one harvest in all, the first system of a solver shows whether it has inherited a space.
  static List oneHarvest() { return List().set("Num Harvest Solves", 1); }

  template <class Solve>
  void expectSolvedBy(const Solve& solve) {
    const Matrix<double> b = randomMatrix<double>(static_cast<int>(matrix.shape.rows), 1, ++seed);
    const auto x = rig->scatter(b * 0.0, true);
    solve(rig->scatter(b, false), x);
    EXPECT_LE(trueResidual(matrix, b, rig->gather(*x), 0), 1.001e-8);
  }
  bool harvests(Manager& manager) {
    expectSolvedBy([&](const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x) {
      const auto problem = Teuchos::rcp(new Manager::Problem(rig->crs, x, b));
      problem->setProblem();
      manager.setProblem(problem);
      manager.solve();
    });
    return manager.getSystemReports()[0].phase == Phase::Harvest;
  }
  bool newSolverHarvests(List& list) {
    Manager manager(Teuchos::null, Teuchos::rcpFromRef(list));
    return harvests(manager);
  }
  bool newSolverHarvests(List&& copy) { return newSolverHarvests(copy); }

  SparseRows matrix;
  std::unique_ptr<TpetraRig<double>> rig;
  unsigned seed = 0;
};

TEST_F(KeptStates, NothingIsKeptUnasked) {
  List list = oneHarvest();
  for (int solver = 0; solver < 2; ++solver) EXPECT_TRUE(newSolverHarvests(list));
}

TEST_F(KeptStates, TrueServesTheVeryListAndAStateServesItsCopies) {
  List list = oneHarvest().set("Kept State", true);
  EXPECT_TRUE(newSolverHarvests(list));
  EXPECT_FALSE(newSolverHarvests(list));

  list.set("Kept State", EigBiCG::keptState());
  EXPECT_TRUE(newSolverHarvests(List(list)));
  EXPECT_FALSE(newSolverHarvests(List(list)));
  list.get<Teuchos::RCP<KeptState>>("Kept State")->clear();
  EXPECT_TRUE(newSolverHarvests(List(list)));
}

TEST_F(KeptStates, AUsedListIsStillTheOneThatWasWritten) {
  List list = oneHarvest().set("Kept State", true);
  newSolverHarvests(list);
  EXPECT_FALSE(newSolverHarvests(List(list)));
  EXPECT_TRUE(list.get<bool>("Kept State"));
  list.validateParameters(*Manager().getValidParameters());
  std::ostringstream xml;
  std::ostringstream yaml;
  Teuchos::writeParameterListToXmlOStream(list, xml);
  Teuchos::writeParameterListToYamlOStream(list, yaml);
  for (const auto& loaded : {Teuchos::getParametersFromXmlString(xml.str()),
                             Teuchos::getParametersFromYamlString(yaml.str())}) {
    EXPECT_TRUE(Teuchos::haveSameValues(*loaded, list));
    EXPECT_TRUE(newSolverHarvests(*loaded));
    EXPECT_FALSE(newSolverHarvests(*loaded));
  }
}

TEST_F(KeptStates, MatricesThatTakeTurnsEachKeepTheirOwn) {
  const SparseRows pressure = pdMatrix<double>(30, 0);
  for (const int side : {30, 24}) {
    List list = oneHarvest().set("Kept State", true);
    for (int step = 0; step < 5; ++step) {
      // The velocity's matrix changes from step to step.
      for (const SparseRows& block : {pdMatrix<double>(side, 20 + step), pressure}) {
        use(block);
        Manager manager(Teuchos::null, Teuchos::rcpFromRef(list));
        const bool harvested = harvests(manager);
        if (step < 2) continue;
        EXPECT_FALSE(harvested) << side;
        if (block.entries[1].value != pressure.entries[1].value) continue;
        // A space that had been the other's would have had to be refreshed.
        EXPECT_THAT(manager.getDecisions(),
                    testing::Not(testing::Contains(testing::StartsWith("refresh"))));
        const double smallest = manager.getEigenpairs({1}).values.at(0).value.real();
        EXPECT_NEAR(smallest, pdEigenvalues<double>(30, 0)[0].real(), 1e-5);
      }
    }
  }
}

TEST_F(KeptStates, OnlyAFewAreKept) {
  List list = oneHarvest().set("Kept State", true);
  const int first = 20;
  const int last = first + static_cast<int>(KeptState::most);
  for (int side = first; side <= last; ++side) use(pdMatrix<double>(side)), newSolverHarvests(list);
  for (const int side : {first + 1, first}) {
    use(pdMatrix<double>(side));
    EXPECT_EQ(newSolverHarvests(list), side == first);
  }
}

TEST_F(KeptStates, AnotherMatrixIsStillSolved) {
  List list = oneHarvest().set("Kept State", true);
  newSolverHarvests(list);
  use(pdMatrix<double>(30, 10));
  newSolverHarvests(list);
  use(pdMatrix<double>(20));
  EXPECT_TRUE(newSolverHarvests(list));
}

TEST_F(KeptStates, ASolverThatLivesKeepsItsOwnAndOneThatIsResetInheritsNothing) {
  List list = oneHarvest().set("Kept State", true);
  Manager living(Teuchos::null, Teuchos::rcpFromRef(list));
  EXPECT_TRUE(harvests(living));
  EXPECT_TRUE(newSolverHarvests(list));
  Manager reset(Teuchos::null, Teuchos::rcpFromRef(list));
  reset.reset(Belos::RecycleSubspace);
  EXPECT_TRUE(harvests(reset));
}

TEST_F(KeptStates, AFactoryOfStratimikosKeepsItUnlessItsListSaysNo) {
#ifndef EIGBICG_TEST_STRATIMIKOS
  GTEST_SKIP() << "Trilinos has no Stratimikos";
#else
  for (const bool keeps : {true, false}) {
    Stratimikos::DefaultLinearSolverBuilder builder;
    enableEigBiCG(builder);
    const auto list = Teuchos::parameterList();
    list->set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None");
    List& ours = list->sublist("Linear Solver Types").sublist("EigBiCG");
    ours.set("Num Harvest Solves", 2);
    if (!keeps) ours.set("Kept State", false);
    builder.setParameterList(list);
    const auto factory = builder.createLinearSolveStrategy("");
    std::vector<int> dimensions;
    for (int solver = 0; solver < 2; ++solver) {
      expectSolvedBy([&](const Teuchos::RCP<MV>& b, const Teuchos::RCP<MV>& x) {
        const auto op = Thyra::createConstLinearOp(Teuchos::RCP<const OP>(rig->crs));
        const auto status = Thyra::linearOpWithSolve(*factory, op)
                                ->solve(Thyra::NOTRANS, *Thyra::createMultiVector(b),
                                        Thyra::createMultiVector(x).ptr());
        dimensions.push_back(status.extraParameters->get<int>("Space Dimension"));
      });
    }
    EXPECT_EQ(dimensions[1] > 1.5 * dimensions[0], keeps);
  }
#endif
}

}  // namespace
}  // namespace EigBiCG::Test
