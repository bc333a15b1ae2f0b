// The solver as Stratimikos, Thyra and Teko see it.
#include <gmock/gmock.h>

#include <Teko_BlockLowerTriInverseOp.hpp>
#include <Teko_BlockUpperTriInverseOp.hpp>
#include <Teko_JacobiPreconditionerFactory.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/stratimikos/Stratimikos.hpp"
#include "eigbicg/stratimikos/TpetraView.hpp"
#include "support/Clock.hpp"
#include "support/Copies.hpp"
#include "support/GridTest.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

using testing::HasSubstr;
using Teuchos::RCP;
using List = Teuchos::ParameterList;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using ThyraOp = RCP<const Thyra::LinearOpBase<double>>;
using Solver = RCP<Thyra::LinearOpWithSolveBase<double>>;
using Criteria = Thyra::SolveCriteria<double>;

ThyraOp wrap(const RCP<const OP>& op) { return Thyra::createConstLinearOp(op); }

bool onRoot() { return Tpetra::getDefaultComm()->getRank() == 0; }

class ThroughThyra : public GridTest {
 protected:
  RCP<Thyra::LinearOpWithSolveFactoryBase<double>> makeFactory() {
    Stratimikos::DefaultLinearSolverBuilder builder;
    enableEigBiCG(builder);
    stratimikos.set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None");
    builder.setParameterList(Teuchos::parameterList(stratimikos));
    auto factory = builder.createLinearSolveStrategy("");
    factory->setOStream(Teuchos::fancyOStream(printed));
    return factory;
  }
  Solver solverFor(const ThyraOp& op, const ThyraOp& left = {}, const ThyraOp& right = {}) {
    const auto factory = makeFactory();
    if (left.is_null() && right.is_null()) return Thyra::linearOpWithSolve(*factory, op);
    Solver solver = factory->createOp();
    Thyra::initializePreconditionedOp<double>(
        *factory, op, Teuchos::rcp(new Thyra::DefaultPreconditioner<double>(left, right)),
        solver.ptr());
    return solver;
  }
  List& own() { return stratimikos.sublist("Linear Solver Types").sublist("EigBiCG"); }

  /// From zero into x.
  Thyra::SolveStatus<double> solve(const Solver& solver, Thyra::EOpTransp mode = Thyra::NOTRANS,
                                   const Criteria* criteria = nullptr) {
    x = rig.scatter(zero, true);
    return solver->solve(mode, *Thyra::createMultiVector(rig.scatter(b, false)),
                         Thyra::createMultiVector(x).ptr(), Teuchos::ptr(criteria));
  }
  static long long productsOf(const Thyra::SolveStatus<double>& status) {
    EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED);
    return status.extraParameters->get<long long>("Products");
  }

  List stratimikos;
  RCP<std::ostringstream> printed = Teuchos::rcp(new std::ostringstream);
  RCP<MV> x;
};

TEST_F(ThroughThyra, StratimikosKeepsTheSpaceAndReachesTheKernels) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  enableEigBiCG(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None");
  list->sublist("Linear Solver Types")
      .sublist("EigBiCG")
      .set("Num Harvest Solves", 2)
      .set("Maximum Restarts", 5);
  builder.setParameterList(list);
  const auto factory = builder.createLinearSolveStrategy("");
  const auto wrapped = Thyra::createConstLinearOp(Teuchos::RCP<const OP>(rig.crs));
  for (const bool opaque : {false, true}) {
    const auto op = opaque ? Thyra::scale(1.0, wrapped) : wrapped;
    const auto solver = Thyra::linearOpWithSolve(*factory, op);
    std::vector<long long> products;
    std::set<int> dimensions;
    for (const double tolerance : {1e-6, 1e-6, 1e-11}) {
      x = rig.scatter(zero, true);
      const Thyra::SolveCriteria<double> criteria(
          {Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_RHS}, tolerance);
      const auto status =
          solver->solve(Thyra::NOTRANS, *Thyra::createMultiVector(rig.scatter(b, false)),
                        Thyra::createMultiVector(x).ptr(), Teuchos::constPtr(criteria));
      EXPECT_EQ(status.message,
                opaque ? "EigBiCG on Thyra: converged" : "EigBiCG on Tpetra: converged");
      EXPECT_LE(worstResidual(*x), tolerance);
      dimensions.insert(status.extraParameters->get<int>("Space Dimension"));
      products.push_back(status.extraParameters->get<long long>("Products"));
      Thyra::initializeOp(*factory, op, solver.ptr());
    }
    EXPECT_THAT(dimensions, testing::ElementsAre(testing::Gt(0)));
    EXPECT_LT(products[1], products[0]);
  }
  list->sublist("Linear Solver Types").sublist("EigBiCG").set("Num Block", 2);
  EXPECT_THAT([&] { builder.createLinearSolveStrategy(""); },
              testing::ThrowsMessage<std::logic_error>(HasSubstr("Num Blocks")));
}

TEST_F(ThroughThyra, ThyrasBlockedVectorsMayBeReadOnly) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  enableEigBiCG(builder);
  builder.setParameterList(Teuchos::parameterList(
      List().set("Linear Solver Type", "EigBiCG").set("Preconditioner Type", "None")));
  const auto block = Thyra::createConstLinearOp(Teuchos::RCP<const OP>(rig.crs));
  const auto blocked = Thyra::block2x2<double>(block, Teuchos::null, Teuchos::null, block);
  const auto solver =
      Thyra::linearOpWithSolve<double>(*builder.createLinearSolveStrategy(""), blocked);
  const auto space = Teuchos::rcp_dynamic_cast<const Thyra::DefaultProductVectorSpace<double>>(
      blocked->range(), true);
  const auto half = Thyra::createConstMultiVector(Teuchos::RCP<const MV>(rig.scatter(b, false)));
  x = rig.scatter(zero, true);
  const auto solutions = Thyra::defaultProductMultiVector<double>(
      space, Teuchos::tuple(Thyra::createMultiVector(x),
                            Thyra::createMultiVector(rig.scatter(zero, true)))());
  solver->solve(Thyra::NOTRANS,
                *Thyra::defaultProductMultiVector<double>(space, Teuchos::tuple(half, half)()),
                solutions.ptr());
  EXPECT_LE(worstResidual(*x), 1.5e-8);
}

TEST_F(ThroughThyra, ARenamedBelosListKeepsItsToleranceKeysAndVerbosity) {
  own().set("Solver Type", "GCRODR").set("Convergence Test Frequency", 1);
  own()
      .sublist("Solver Types")
      .sublist("GCRODR")
      .set("Convergence Tolerance", 1e-11)
      .set("Block Size", 1);
  own().sublist("Solver Types").sublist("Block CG").set("Convergence Tolerance", 0.1);
  own().sublist("VerboseObject").set("Verbosity Level", "medium");
  const auto status = solve(solverFor(wrap(rig.crs)));
  EXPECT_LE(worstResidual(*x), 1e-11);
  const List& extra = *status.extraParameters;
  EXPECT_EQ(extra.get<double>("Belos/Achieved Tolerance"), status.achievedTol);
  EXPECT_GT(extra.get<int>("Belos/Iteration Count"), 100);
  EXPECT_THAT(extra.get<std::string>("Decisions"),
              HasSubstr("Block Size = 1 is another solver's default"));
  EXPECT_THAT(printed->str(), HasSubstr("converged in"));

  printed->str("");
  own().sublist("VerboseObject").set("Verbosity Level", "none");
  own().set("Verbosity", Belos::IterationDetails);
  solve(solverFor(wrap(rig.crs)));
  EXPECT_EQ(printed->str(), "");
  own().sublist("VerboseObject").set("Verbosity Level", "low");
  solve(solverFor(wrap(rig.crs)));
  EXPECT_EQ(testing::Value(printed->str(), HasSubstr("EigBiCG: system 5")), onRoot());
}

TEST_F(ThroughThyra, AToleranceIsHonouredWhereverItHasBeenLeft) {
  using Path = std::vector<const char*>;
  const auto listWith = [&](const Path& path, const char* type) {
    stratimikos = List();
    List* list = &stratimikos.sublist("Linear Solver Types");
    for (std::size_t k = 0; k + 1 < path.size(); ++k) list = &list->sublist(path[k]);
    list->set(path.back(), 1e-12);
    if (type != nullptr) own().set("Solver Type", type);
  };
  const char* key = "Convergence Tolerance";
  for (const auto& [path, type] : std::vector<std::pair<Path, const char*>>{
           {{"Belos", "Solver Types", "Pseudo Block GMRES", key}, nullptr},
           {{"AztecOO", "Forward Solve", "Tolerance"}, nullptr},
           {{"EigBiCG", "Solver Types", "GCRODR", key}, "EigBiCG"},
           {{"EigBiCG", "Solver Types", "EigBiCG", key}, nullptr},
           {{"EigBiCG", "Outer Solver Params", key}, nullptr}}) {
    // Trilinos 17 has no AztecOO, and Stratimikos refuses its list.
    const auto valid = Stratimikos::DefaultLinearSolverBuilder().getValidParameters();
    if (path[0] == std::string("AztecOO") &&
        !valid->sublist("Linear Solver Types").isSublist(path[0]))
      continue;
    listWith(path, type);
    solve(solverFor(wrap(rig.crs)));
    EXPECT_LE(worstResidual(*x), 1.01e-12) << stratimikos;
  }
  for (const auto& [sublist, type] : {std::pair("GCRODR", "GCRORD"), {"GCRORD", "GCRODR"}}) {
    listWith({"EigBiCG", "Solver Types", sublist, key}, type);
    EXPECT_THAT([&] { solverFor(wrap(rig.crs)); },
                testing::ThrowsMessage<std::logic_error>(HasSubstr("GCRORD")));
  }
}

TEST_F(ThroughThyra, PenaltyRowsAreSolvedInBothDirectionsAndInBlocks) {
  constexpr int order = 16 * 16;
  const SparseRows grid = pdMatrix<double>(16, 3);
  const SparseRows penalized = withPenalty(grid, 1e30);
  // These rows are all alike in size, but the columns are not.
  const auto unit = [](int i) { return i % 2 == 0 ? 1e-12 : 1; };
  const SparseRows mixedUnits =
      tabulate(order, [&](int i, int j) { return entryOf(grid, i, j) * unit(j); });
  for (const bool transposed : {false, true}) {
    const SparseRows& entries = transposed ? mixedUnits : penalized;
    rig.setOperators(entries, {}, {}, Layout::Contiguous);
    Matrix<double> loads = randomMatrix<double>(order, 1);
    for (int i = 0; i < order; ++i)
      loads(i, 0) *= transposed ? unit(i) : onEdge(i, order) ? 1e30 : 1;
    const DenseEquilibrated<double> dense(transposed ? adjointOf(entries) : entries);
    const ThyraOp op = wrap(rig.crs);
    const ThyraOp ilu = wrap(makeIfpack2("RILUK", {}, rig.crs));
    const auto expectAccurate = [&](const Solver& solver, const auto& thyraOf) {
      x = rig.scatter(loads * 0.0, true);
      productsOf(solver->solve(transposed ? Thyra::TRANS : Thyra::NOTRANS,
                               *thyraOf(rig.scatter(loads, false)), thyraOf(x).ptr()));
      EXPECT_LT(dense.error(loads, rig.gather(*x)), 1e-5) << transposed;
    };
    const auto plainly = [](const RCP<MV>& vectors) { return Thyra::createMultiVector(vectors); };
    expectAccurate(solverFor(op, ilu, {}), plainly);
    expectAccurate(solverFor(op, {}, ilu), plainly);
    const ThyraOp blocked = Thyra::block1x1(op);
    expectAccurate(solverFor(blocked), [&](const RCP<MV>& vectors) {
      const auto space = Teuchos::rcp_dynamic_cast<const Thyra::DefaultProductVectorSpace<double>>(
          blocked->range());
      return Thyra::defaultProductMultiVector<double>(space, Teuchos::tuple(plainly(vectors))());
    });
  }
}

TEST_F(ThroughThyra, ItSaysWhatItSupportsAndMeetsGeneralCriteria) {
  const Solver solver = solverFor(wrap(rig.crs));
  const Criteria bySolution(
      {Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_SOLUTION}, 1e-7);
  EXPECT_TRUE(solver->solveSupports(Thyra::TRANS));
  EXPECT_TRUE(solver->solveSupports(Thyra::NOTRANS, Teuchos::constPtr(bySolution)));
  EXPECT_FALSE(solver->solveSupports(Thyra::TRANS, Teuchos::constPtr(bySolution)));
  const Matrix<double> three = b.resized(1600, 3);
  x = rig.scatter(three * 0.0, true);
  const auto status =
      solver->solve(Thyra::NOTRANS, *Thyra::createMultiVector(rig.scatter(three, false)),
                    Thyra::createMultiVector(x).ptr(), Teuchos::constPtr(bySolution));
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED);
  const Matrix<double> solutions = rig.gather(*x);
  double worst = 0;
  for (int j = 0; j < 3; ++j) {
    worst = std::max(worst, trueResidual(matrix, three, solutions, j) * three.columns({j}).norm() /
                                solutions.columns({j}).norm());
  }
  EXPECT_LE(worst, 1e-7);
  EXPECT_NEAR(status.achievedTol, worst, 1e-9);
}

TEST_F(ThroughThyra, TransposedSolvesGainAsMuchFromPatches) {
  const ThyraOp sweep =
      wrap(makeIfpack2("RELAXATION", List().set("relaxation: type", "Gauss-Seidel"), rig.crs));
  const ThyraOp none;
  own().set("Num Stored Solutions", 0).set("Deflation", "Patches");
  for (const auto& [left, right] : {std::pair(none, none), {none, sweep}, {sweep, none}}) {
    const Solver solver = solverFor(wrap(rig.crs), left, right);
    const auto second = [&](Thyra::EOpTransp mode) {
      solve(solver, mode);
      return static_cast<double>(productsOf(solve(solver, mode)));
    };
    const double forward = second(Thyra::NOTRANS);
    EXPECT_LT(second(Thyra::TRANS), 1.25 * forward) << left.is_null() << right.is_null();
    EXPECT_LE(worstResidual(*x, true), 1e-8);
  }
}

TEST_F(ThroughThyra, TransposedSolvesReuseTheSpaceAndLeaveItFit) {
  // Ifpack2 ignores a request for the transpose of Gauss-Seidel.
  const ThyraOp sweep =
      wrap(makeIfpack2("RELAXATION", List().set("relaxation: type", "Gauss-Seidel"), rig.crs));
  const ThyraOp jacobi = wrap(makeIfpack2("RELAXATION", {}, rig.crs));
  // Whole vectors deflate this, unless a preconditioner shows its matrix for patches.
  const ThyraOp op = wrap(Teuchos::rcp(new OpaqueOperator<double>(rig.crs, matrixFree({}))));
  const ThyraOp none;
  own().set("Num Stored Solutions", 0).set("Num Eigenvectors", 14).set("Operator Cost", 100);
  for (const auto& [a, left, right] : {std::tuple(op, none, none),
                                       {op, none, sweep},
                                       {op, sweep, none},
                                       {op, jacobi, sweep},
                                       {Thyra::scale(1.0, op), none, jacobi}}) {
    SCOPED_TRACE(testing::Message() << left.is_null() << right.is_null());
    const Solver solver = solverFor(a, left, right);
    const long long harvesting = productsOf(solve(solver));
    const long long forward = productsOf(solve(solver));
    const auto status = solve(solver, Thyra::TRANS);
    EXPECT_LE(worstResidual(*x, true), 1e-8);
    EXPECT_LT(productsOf(status), harvesting);
    EXPECT_LT(productsOf(solve(solver, Thyra::TRANS)), 1.25 * static_cast<double>(forward));
    // The forward solves go on no worse than those of a solver that has never transposed.
    const Solver twin = solverFor(a, left, right);
    for (const long long products : {harvesting, forward})
      EXPECT_EQ(productsOf(solve(twin)), products);
    for (int call = 0; call < 2; ++call) {
      const long long expected = productsOf(solve(twin));
      EXPECT_LE(productsOf(solve(solver)), expected);
    }
    EXPECT_LE(worstResidual(*x), 1e-8);
  }
}

TEST_F(ThroughThyra, AMissingTransposeNeverGivesTheForwardSolution) {
  const auto ignoring = [&](const RCP<const OP>& op) {
    return wrap(Teuchos::rcp(new OpaqueOperator<double>(op, matrixFree({}, Adjoint::Ignored))));
  };
  EXPECT_THAT(
      [&] { solve(solverFor(ignoring(rig.crs)), Thyra::TRANS); },
      testing::ThrowsMessage<std::invalid_argument>(HasSubstr("transposed solve is impossible")));
  solve(solverFor(wrap(rig.crs), {}, ignoring(makeIfpack2("RILUK", {}, rig.crs))), Thyra::TRANS);
  EXPECT_LE(worstResidual(*x, true), 1e-8);
  EXPECT_EQ(testing::Value(printed->str(), HasSubstr("applies it as it is")), onRoot());
}

/// ILU(0), which takes very long on the tests' clock.
struct CountingIluFactory : Thyra::PreconditionerFactoryBase<double>,
                            Teuchos::ParameterListAcceptorDefaultBase {
  using Made = Thyra::DefaultPreconditioner<double>;
  using Source = RCP<const Thyra::LinearOpSourceBase<double>>;

  bool isCompatible(const Thyra::LinearOpSourceBase<double>& /*source*/) const override {
    return true;
  }
  RCP<Thyra::PreconditionerBase<double>> createPrec() const override {
    return Teuchos::rcp(new Made);
  }
  void initializePrec(const Source& source, Thyra::PreconditionerBase<double>* made,
                      Thyra::ESupportSolveUse /*use*/) const override {
    ++builds;
    Clock::now += 1e6;
    const auto matrix = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<double>>(
        TpetraView::of(source->getOp())->matrix(), true);
    const ThyraOp ilu = wrap(makeIfpack2("RILUK", {}, matrix));
    left ? dynamic_cast<Made&>(*made).initializeLeft(ilu)
         : dynamic_cast<Made&>(*made).initializeRight(ilu);
  }
  void uninitializePrec(Thyra::PreconditionerBase<double>* /*made*/, Source* /*source*/,
                        Thyra::ESupportSolveUse* /*use*/) const override {}
  void setParameterList(const RCP<List>& list) override { setMyParamList(list); }

  bool left = false;
  mutable int builds = 0;
};

TEST_F(ThroughThyra, APreconditionerIsReusedOnlyOnRequestAndWhileItServes) {
  std::vector<Complex> signs(b.rows());
  for (int row = 0; row < b.rows(); ++row) signs[row] = (row % 2 == 0 ? 1.0 : -1.0) * (1 + row);
  const auto space = Thyra::createVectorSpace<double>(rig.crs->getRangeMap());
  const auto onSpace = [&](const SparseRows& entries) {
    return Thyra::createConstLinearOp<double>(RCP<const OP>(rig.assemble(entries)), space, space);
  };
  for (const auto& [reuses, left] : {std::pair(false, false), {true, false}, {true, true}}) {
    own().set("Reuse Preconditioner", reuses).set("Maximum Iterations", 200);
    const auto factory = makeFactory();
    const auto ilu = Teuchos::rcp(new CountingIluFactory);
    ilu->left = left;
    factory->setPreconditionerFactory(ilu, "ILU");
    Solver solver = Thyra::linearOpWithSolve(*factory, onSpace(scaled(matrix, 1.2)));
    productsOf(solve(solver));
    Thyra::initializeOp(*factory, onSpace(scaled(matrix, 1.1)), solver.ptr());
    productsOf(solve(solver));
    // It passes to a new solver, but not to one beside that.
    solver = Teuchos::null;
    solver = Thyra::linearOpWithSolve(*factory, onSpace(matrix));
    productsOf(solve(solver));
    EXPECT_LE(worstResidual(*x), 1e-8);
    EXPECT_EQ(ilu->builds, reuses ? 1 : 3);
    Thyra::linearOpWithSolve(*factory, onSpace(matrix));
    EXPECT_EQ(ilu->builds, reuses ? 2 : 4);
    // The old one cannot solve this within the limit.
    Thyra::initializeOp(*factory, onSpace(diagonal(signs)), solver.ptr());
    productsOf(solve(solver));
    EXPECT_LE(trueResidual(diagonal(signs), b, rig.gather(*x), b.cols() - 1), 1e-8);
    EXPECT_EQ(ilu->builds, reuses ? 3 : 5);
  }
}

TEST_F(ThroughThyra, ATekoBlockPreconditionerCutsTheProducts) {
  const ThyraOp block = wrap(rig.crs);
  const ThyraOp coupling = wrap(rig.assemble(diagonal(std::vector<Complex>(1600, 0.05))));
  const ThyraOp blocked =
      Thyra::block2x2<double>(block, Thyra::scale(-0.1, coupling), coupling, block);
  const ThyraOp inverse = wrap(makeIfpack2("RILUK", {}, rig.crs));
  Teko::BlockedLinearOp lower = Teko::toBlockedLinearOp(blocked);
  const ThyraOp teko = Teko::createBlockLowerTriInverseOp(lower, {inverse, inverse});
  const auto sides = Thyra::createMembers(blocked->range(), 4);
  Thyra::randomize(-1.0, 1.0, sides.ptr());
  // Patches would cut the products without a preconditioner too.
  own().set("Deflation", "None");
  std::vector<long long> products;
  for (const ThyraOp& preconditioner : {ThyraOp(), teko}) {
    const auto solutions = Thyra::createMembers(blocked->domain(), 4);
    Thyra::assign(solutions.ptr(), 0.0);
    products.push_back(productsOf(
        solverFor(blocked, {}, preconditioner)->solve(Thyra::NOTRANS, *sides, solutions.ptr())));
    const auto residual = sides->clone_mv();
    blocked->apply(Thyra::NOTRANS, *solutions, residual.ptr(), -1, 1);
    EXPECT_LE(Thyra::norm(*residual->col(3)), 1e-8 * Thyra::norm(*sides->col(3)));
  }
  EXPECT_LT(products[1], 0.6 * static_cast<double>(products[0]));
}

TEST_F(ThroughThyra, BlockPreconditionersAndTheirAdjointsAgreeWithApply) {
  const ThyraOp block = wrap(rig.crs);
  const ThyraOp blocked =
      Thyra::block2x2<double>(block, Thyra::scale(-0.3, block), Thyra::scale(0.2, block), block);
  Teko::BlockedLinearOp couplings = Teko::toBlockedLinearOp(blocked);
  const ThyraOp ilu = wrap(makeIfpack2("RILUK", {}, rig.crs));
  const ThyraOp sweep = wrap(relaxation("Symmetric Gauss-Seidel").make(rig.crs));
  const ThyraOp ilut = wrap(makeIfpack2("ILUT", {}, rig.crs));
  // No reader knows a multiple of an operator, so a stage calls it.
  const ThyraOp unknown = Thyra::scale(0.5, ilu);
  const TpetraView view = TpetraView::of(blocked).value();
  const ThyraOp calling = Teko::createBlockUpperTriInverseOp(couplings, {sweep, unknown});
  Teko::BlockPreconditionerState state;
  for (const ThyraOp& preconditioner :
       {Teko::createBlockLowerTriInverseOp(couplings, {ilu, sweep}), calling,
        Teko::JacobiPreconditionerFactory(ilu, ilut).buildPreconditionerOperator(couplings, state),
        Thyra::block2x2<double>(ilu, Teuchos::null, Teuchos::null, ilut)}) {
    const auto b2 = Teuchos::rcp(new MV(view.matrix()->getRangeMap(), 1));
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        view.matrix(), Teuchos::rcp(new MV(b2->getMap(), 1)), b2));
    problem->setRightPrec(view.preconditioner(preconditioner));
    problem->setProblem();
    const Prepared<double> prepared(std::make_unique<BackendFor<double, MV, OP>::Type>(problem));
    expectFaithfulCopy(prepared, *problem->getRightPrec(), preconditioner == calling);
  }
}

// From 16.1, Teko's operators take only the number of columns that they were first applied to.
TEST_F(ThroughThyra, TekoTakesAnyNumberOfColumnsAfterASolve) {
  const ThyraOp block = wrap(rig.crs);
  const ThyraOp blocked =
      Thyra::block2x2<double>(block, Thyra::scale(0.1, block), Thyra::scale(0.1, block), block);
  Teko::BlockedLinearOp couplings = Teko::toBlockedLinearOp(blocked);
  const ThyraOp ilu = wrap(makeIfpack2("RILUK", {}, rig.crs));
  const ThyraOp identity = wrap(rig.assemble(diagonal(std::vector<Complex>(1600, 1))));
  const ThyraOp lower = Teko::createBlockLowerTriInverseOp(couplings, {ilu, ilu});
  Teko::BlockedLinearOp none = Teko::toBlockedLinearOp(
      Thyra::block2x2<double>(identity, Thyra::scale(0.0, block), Teuchos::null, identity));
  // A product of substitutions, as SIMPLE is
  const ThyraOp product =
      Thyra::multiply(Teko::createBlockUpperTriInverseOp(none, {identity, identity}), lower);
  const auto columns = [&](int count) {
    auto made = Thyra::createMembers(blocked->range(), count);
    Thyra::randomize(-1.0, 1.0, made.ptr());
    return made;
  };
  int width = 3;
  for (const ThyraOp& teko : {lower, product}) {
    for (const bool left : {false, true}) {
      const Solver solver = left ? solverFor(blocked, teko, {}) : solverFor(blocked, {}, teko);
      productsOf(solver->solve(Thyra::NOTRANS, *columns(2), columns(2).ptr()));
      EXPECT_NO_THROW(teko->apply(Thyra::NOTRANS, *columns(width), columns(width).ptr(), 1, 0));
      ++width;
    }
  }
}

TEST_F(ThroughThyra, BlocksOfTpetraMatricesRunOnTheKernelsInBothDirections) {
  const ThyraOp block = wrap(rig.crs);
  const ThyraOp blocked = Thyra::block2x2<double>(block, Thyra::scale(-0.3, block), Teuchos::null,
                                                  Thyra::scale(2.0, block));
  const auto sides = Thyra::createMembers(blocked->range(), 4);
  Thyra::randomize(-1.0, 1.0, sides.ptr());
  for (const Thyra::EOpTransp mode : {Thyra::NOTRANS, Thyra::TRANS}) {
    own().set("Inner Precision", "Single").set("Kept State", false);
    const auto solutions = Thyra::createMembers(blocked->domain(), 4);
    Thyra::assign(solutions.ptr(), 0.0);
    const auto status = solverFor(blocked)->solve(mode, *sides, solutions.ptr());
    // Only the kernels have single precision.
    EXPECT_THAT(status.extraParameters->get<std::string>("Decisions"),
                HasSubstr("in single precision"));
    const auto residual = sides->clone_mv();
    blocked->apply(mode, *solutions, residual.ptr(), -1, 1);
    for (int j = 0; j < 4; ++j)
      EXPECT_LE(Thyra::norm(*residual->col(j)), 1.001e-8 * Thyra::norm(*sides->col(j)));
  }
}

// This smoother throws when the number of columns changes, and the error is printed on its way.
TEST_F(ThroughThyra, TekoAroundAChebyshevMueLuPrintsNothing) {
  const ThyraOp block = wrap(rig.crs);
  const ThyraOp blocked =
      Thyra::block2x2<double>(block, Teuchos::null, Thyra::scale(0.1, block), block);
  const ThyraOp inverse = wrap(multigridKinds()[1].make(rig.crs));
  Teko::BlockedLinearOp lower = Teko::toBlockedLinearOp(blocked);
  const Solver solver =
      solverFor(blocked, {}, Teko::createBlockLowerTriInverseOp(lower, {inverse, inverse}));
  const auto sides = Thyra::createMembers(blocked->range(), 8);
  const auto solutions = Thyra::createMembers(blocked->domain(), 8);
  Thyra::randomize(-1.0, 1.0, sides.ptr());
  Thyra::assign(solutions.ptr(), 0.0);
  testing::internal::CaptureStderr();
  productsOf(solver->solve(Thyra::NOTRANS, *sides, solutions.ptr()));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace EigBiCG::Test
