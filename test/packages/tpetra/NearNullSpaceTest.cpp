// Rigid-body modes as the user's near null space, on a slender truss.
#include <gmock/gmock.h>

#include "support/TpetraRig.hpp"

#ifdef EIGBICG_TEST_STRATIMIKOS
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "eigbicg/stratimikos/Stratimikos.hpp"
#endif

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

class GivenModes : public testing::Test {
 protected:
  using MV = Tpetra::MultiVector<double>;
  using Manager = Belos::EigBiCGSolMgr<double, MV, Tpetra::Operator<double>>;
  using List = Teuchos::ParameterList;

  GivenModes() { rig.setOperators(truss, {}, {}, Layout::Contiguous); }

  static Manager managerFor(const List& list) {
    return {Teuchos::null, Teuchos::parameterList(list)};
  }
  static List noHarvest() {
    return List()
        .set("Deflation", "Patches")
        .set("Num Harvest Solves", 0)
        .set("Maximum Iterations", 5000);
  }

  void expectSolved(const MV& x) {
    for (int j = 0; j < b.cols(); ++j)
      EXPECT_LE(trueResidual(truss, b, rig.gather(x), j), 1.001e-8);
  }
  /// The products of one of the last systems.
  double solve(Manager& solver) {
    b = randomMatrix<double>(b.rows(), b.cols(), ++seed);
    const auto x = rig.scatter(b * 0.0, true);
    const auto problem = Teuchos::rcp(new Manager::Problem(rig.crs, x, rig.scatter(b, false)));
    problem->setProblem();
    solver.setProblem(problem);
    EXPECT_EQ(solver.solve(), Belos::Converged);
    expectSolved(*x);
    return meanProducts(solver.getSystemReports(), 2);
  }
  double productsWith(const Matrix<double>& vectors) {
    Manager solver = managerFor(noHarvest());
    solver.setNearNullSpace(rig.scatter(vectors, true));
    return solve(solver);
  }

  const SparseRows truss = trussMatrix(120, 12);
  const Matrix<double> rigid = trussModes<double>(120, 12);
  Matrix<double> b{rigid.rows(), 4};
  TpetraRig<double> rig;
  unsigned seed = 0;
};

TEST_F(GivenModes, TheyBeatTheOnesOfEachUnknownWhichBeatOneVectorOfOnes) {
  Manager solver = managerFor(noHarvest());
  const double withOnes = solve(solver);
  EXPECT_THAT(solver.getDecisions(), Contains(HasSubstr("the 2 unknowns of a node")));
  const Teuchos::RCP<MV> modes = rig.scatter(rigid, true);
  solver.setNearNullSpace(modes);
  // The solver has its own copy.
  modes->putScalar(NAN);
  EXPECT_LT(solve(solver), 0.6 * withOnes);
  Matrix<double> ones(rigid.rows(), 1);
  std::fill_n(ones.data(), ones.size(), 1.0);
  EXPECT_LT(withOnes, 0.6 * productsWith(ones));
  solver.setNearNullSpace(Teuchos::null);
  solve(solver);
  EXPECT_THAT(solver.getDecisions(), Contains(HasSubstr("the 2 unknowns of a node")).Times(2));
}

TEST_F(GivenModes, TheyNeedNoHarvest) {
  for (const char* deflation : {"Auto", "Patches"}) {
    Manager solver = managerFor(
        List().set("Deflation", deflation).set("Near Null Space", rig.scatter(rigid, true)));
    solve(solver);
    EXPECT_THAT(solver.getDecisions(), Contains(HasSubstr("the near null space is cut")));
    EXPECT_THAT(solver.getDecisions(), Not(Contains(HasSubstr("unknown parameter"))));
    EXPECT_EQ(solver.getSpaceDimension(), 0) << deflation;
  }
}

TEST_F(GivenModes, WithoutThemInverseIterationFindsTheirLikeAndASavedSpaceHoldsThatToo) {
  const double withModes = productsWith(rigid);
  const List many = List().set("Expected Systems", 1000).set("Maximum Iterations", 5000);
  Manager solver = managerFor(many);
  solve(solver);
  EXPECT_THAT(solver.getDecisions(), Contains(HasSubstr("inverse iteration")));
  EXPECT_LT(solve(solver), 1.5 * withModes);
  Manager heir = managerFor(noHarvest());
  heir.setSpace(solver.getSpace());
  EXPECT_LT(solve(heir), 1.5 * withModes);
}

TEST_F(GivenModes, DependentAndZeroOnesAreHarmless) {
  const Matrix<double> more =
      rigid.beside(rigid * randomMatrix<double>(3, 9)).resized(rigid.rows(), 13);
  EXPECT_LT(productsWith(more), 1.3 * productsWith(rigid));
  EXPECT_LT(productsWith(rigid * 0.0), 1.3 * productsWith(rigid.block(0, 0, rigid.rows(), 2)));
}

TEST_F(GivenModes, FaultyOnesAreRefusedEachTimeAndTheSolverGoesOnWithGoodOnes) {
  Manager solver = managerFor(noHarvest());
  Matrix<double> spoiled = rigid;
  spoiled(5, 1) = NAN;
  const auto shorter = Teuchos::rcp(new MV(Teuchos::rcp(new Tpetra::Map<>(100, 0, rig.comm)), 3));
  for (const auto& [modes, cause] :
       {std::pair(rig.scatter(spoiled, true), "NaN"), {shorter, "not distributed like"}}) {
    solver.setNearNullSpace(modes);
    for (int call = 0; call < 2; ++call)
      EXPECT_THAT([&] { solve(solver); },
                  testing::ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  }
  EXPECT_THROW(solver.setParameters(Teuchos::parameterList(List().set("Near Null Space", "N.mtx"))),
               Teuchos::Exceptions::InvalidParameterType);
  EXPECT_THROW(solver.setParameters(Teuchos::parameterList(List().set("Near Nullspace", shorter))),
               Teuchos::Exceptions::InvalidParameterName);
  solver.setNearNullSpace(rig.scatter(rigid, true));
  EXPECT_LT(solve(solver), 1.3 * productsWith(rigid));
}

TEST_F(GivenModes, TheirPiecesPassToTheNextSolverUnlessItHasOtherModes) {
  List list = noHarvest().set("Kept State", keptState());
  for (const auto& [count, cuts] : {std::pair(3, 1), {3, 1}, {2, 2}}) {
    Manager solver = managerFor(list.set(
        "Near Null Space", rig.scatter(rigid.resized(rigid.rows(), count), true).getConst()));
    solve(solver);
    EXPECT_THAT(solver.getDecisions(), Contains(HasSubstr("cut into")).Times(cuts));
  }
}

#ifdef EIGBICG_TEST_STRATIMIKOS
TEST_F(GivenModes, StratimikosTakesThemAsTpetraOrThyraVectors) {
  b = randomMatrix<double>(b.rows(), b.cols());
  const Teuchos::RCP<MV> modes = rig.scatter(rigid, true);
  for (const List& own : {noHarvest().set("Near Null Space", modes),
                          noHarvest().set("Near Null Space", Thyra::createMultiVector(modes))}) {
    List list;
    list.set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None");
    list.sublist("Linear Solver Types").set("EigBiCG", own);
    Stratimikos::DefaultLinearSolverBuilder builder;
    enableEigBiCG(builder);
    builder.setParameterList(Teuchos::parameterList(list));
    const auto solver = Thyra::linearOpWithSolve<double>(
        *builder.createLinearSolveStrategy(""),
        Thyra::createConstLinearOp(Teuchos::RCP<const Tpetra::Operator<double>>(rig.crs)));
    for (const Thyra::EOpTransp mode : {Thyra::NOTRANS, Thyra::TRANS}) {
      const auto x = rig.scatter(b * 0.0, true);
      const auto status = solver->solve(mode, *Thyra::createMultiVector(rig.scatter(b, false)),
                                        Thyra::createMultiVector(x).ptr(), Teuchos::null);
      EXPECT_THAT(status.extraParameters->get<std::string>("Decisions"),
                  HasSubstr("the near null space is cut"));
      expectSolved(*x);
    }
  }
}
#endif

}  // namespace
}  // namespace EigBiCG::Test
