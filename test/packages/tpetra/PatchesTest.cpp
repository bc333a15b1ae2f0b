// Vectors cut into patches: the coarse solve against closed forms, its gain, and what it survives.
#include <gmock/gmock.h>

#include <Tpetra_Core.hpp>
#include <numeric>
#include <random>

#include "eigbicg/operators/Batch.hpp"
#include "support/Packages.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

template <class S>
class Patched : public RigTest<S> {
 protected:
  void SetUp() override { restart(); }
  void restart() {
    this->rig = makeRig<S>();
    this->set("Deflation", "Patches");
    this->set("Num Stored Solutions", 0);
    this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
  }

  /// A step of Richardson's method towards the inverse of the matrix, which is not diagonal.
  static SparseRows smoother(SparseRows matrix) {
    const Complex pivot = entryOf(matrix, 0, 0);
    for (int row = 0; row < matrix.shape.rows; ++row) {
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
        auto& [column, value] = matrix.entries[k];
        value = ((column == row ? 1.5 : 0) - 0.5 * value / pivot) / pivot;
      }
    }
    return matrix;
  }

  Matrix<S> twoLevel(const PreparedOperator<S>& op, const std::shared_ptr<CoarseSpace>& coarse,
                     const Matrix<S>& x, Precision precision = Precision::Full) {
    const auto batch = op.createBatch(x.cols(), precision);
    const Block block = this->rig->toBlock(x);
    batch->load(block, firstLanes(x.cols()), Slot::p);
    batch->applyTwoLevel(coarse, Slot::p, Slot::v, firstLanes(x.cols()));
    batch->store(Slot::v, firstLanes(x.cols()), block);
    return this->rig->toMatrix(block);
  }

  /// The products of a later system.
  double later(int systems = 4) {
    return meanProducts(this->expectSolved(this->randomColumns(systems)).reports, 2);
  }
};
TYPED_TEST_SUITE(Patched, Fields, );

// The vectors lie in the span of their pieces, so B A v is a multiple of v, the same for all.
TYPED_TEST(Patched, TheCoarseSolveIsExactOnTheVectorsThatWereCut) {
  using S = TypeParam;
  const SparseRows grid = pdMatrix<S>(30, 5);
  const Matrix<S> vectors = randomMatrix<S>(900, 3);
  for (const Layout layout : {Layout::Contiguous, Layout::FirstRankEmpty}) {
    this->use(grid, {}, this->smoother(grid), layout);
    const auto prepared = this->rig->prepared();
    ASSERT_TRUE(prepared.op.profile().cuttable);
    const auto coarse = prepared.op.known().copies->makeCoarseSpace(
        prepared.op, this->rig->toBlock(vectors), {}, nullptr);
    ASSERT_NE(coarse, nullptr);
    for (const auto& [precision, error] :
         {std::pair(Precision::Full, 1e-11), {Precision::Single, 1e-4}}) {
      const Matrix<S> back = this->twoLevel(prepared.op, coarse, times(grid, vectors), precision);
      const S shift = back(0, 0) / vectors(0, 0);
      EXPECT_NEAR(std::abs(shift), 1, 0.5);
      EXPECT_LT((back - vectors * shift).norm(), 100 * error * vectors.norm());
    }
  }
}

TYPED_TEST(Patched, ATransposedSolveTakesTheAdjoint) {
  using S = TypeParam;
  const SparseRows grid = pdMatrix<S>(60, 5);
  const Matrix<S> x = randomMatrix<S>(3600, 2, 1);
  const Matrix<S> y = randomMatrix<S>(3600, 2, 2);
  for (const CoarseSolving solving : {CoarseSolving::Direct, CoarseSolving::Multigrid}) {
    for (const Layout layout : {Layout::Contiguous, Layout::FirstRankEmpty}) {
      this->use(grid, {}, this->smoother(grid), layout);
      const auto prepared = this->rig->prepared();
      const Block vectors = this->rig->toBlock(randomMatrix<S>(3600, 3, 3));
      const auto coarse =
          prepared.op.known().copies->makeCoarseSpace(prepared.op, vectors, {solving}, nullptr);
      const auto applied = [&](const Matrix<S>& columns, bool transposed) {
        return this->twoLevel(prepared.op.turned(transposed), coarse, columns);
      };
      const Matrix<S> forward = y.adjoint() * applied(x, false);
      EXPECT_LT((forward - applied(y, true).adjoint() * x).norm(), 1e-10 * forward.norm());
    }
  }
}

TYPED_TEST(Patched, AFinerMeshTakesNoMoreProducts) {
  for (const int harvests : {0, 1}) {
    std::vector<double> products;
    for (const int side : {120, 240}) {
      this->restart();
      this->set("Num Harvest Solves", harvests);
      this->use(pdMatrix<TypeParam>(side));
      products.push_back(this->later());
    }
    EXPECT_LT(products[1], 1.5 * products[0]) << harvests;
    EXPECT_LT(products[1], 0.3 * this->plainProducts(this->randomColumns(1))) << harvests;
  }
}

TYPED_TEST(Patched, OnACubeACycleAllowsSmallerPatchesThanADirectSolve) {
  const SparseRows cube = scaled(cubeMatrix(36, 1e-3), twist<TypeParam>());
  std::vector<double> products;
  for (const std::string solver : {"Auto", "Direct"}) {
    this->restart();
    this->set("Num Harvest Solves", 0);
    this->set("Coarse Solver", solver);
    this->use(cube);
    const Result<TypeParam> result = this->expectSolved(this->randomColumns(2));
    EXPECT_THAT(result.decisions,
                Contains(HasSubstr(solver == "Auto" ? "a coarse cycle" : "a direct coarse solve")));
    products.push_back(meanProducts(result.reports, 1));
  }
  EXPECT_LT(products[0], products[1]);
}

TYPED_TEST(Patched, WhereTheCycleDivergesTheCoarseSolveIsDirect) {
  this->use(cubeMatrix(36, -0.9));
  const auto prepared = this->rig->prepared();
  EXPECT_NE(prepared.op.known().copies->makeCoarseSpace(prepared.op, {}, {}, nullptr), nullptr);
  EXPECT_THAT(prepared.callers->takeNotes(), Contains(HasSubstr("a direct coarse solve")));
}

// Deflation = Patches runs BiCGStab. The second matrix has negative eigenvalues. Which of the two
// recurrences is faster there depends on rounding, so CG must only not lose clearly.
TYPED_TEST(Patched, ASymmetricProblemKeepsOneProductAStep) {
  for (const auto& [shift, share] : {std::pair(0.0, 0.9), {-0.002, 1.5}}) {
    SparseRows grid = pdMatrix<double>(120, 0);
    const double pivot = entryOf(grid, 0, 0).real();
    for (auto& entry : grid.entries) entry.value += entry.value == pivot ? shift * pivot / 4 : 0;
    std::vector<double> products;
    for (const std::string deflation : {"Auto", "Patches"}) {
      this->restart();
      this->set("Deflation", deflation);
      this->set("Num Harvest Solves", 0);
      this->use(grid);
      const Result<TypeParam> result = this->expectSolved(this->randomColumns(20));
      products.push_back(meanProducts(result.reports, 4));
      EXPECT_EQ(testing::Value(result.decisions,
                               Contains(testing::ContainsRegex("patches with.*by symmetry"))),
                deflation == "Auto");
    }
    EXPECT_LT(products[0], share * products[1]) << shift;
  }
}

TYPED_TEST(Patched, AnyPreconditionerOnAnySideGains) {
  const SparseRows grid = pdMatrix<TypeParam>(60);
  const Operator step = this->smoother(grid);
  const Operator hidden = matrixFree(step.matrix, Adjoint::Throws);
  std::vector<Complex> scales(3600);
  for (int i = 0; i < 3600; ++i) scales[i] = 1e6 + 1e5 * (i % 3);
  const Operator scaling = diagonal(scales);
  using Side = std::optional<Operator>;
  int number = 0;
  for (const auto& [left, right] : {std::pair<Side, Side>({}, step),
                                    {step, {}},
                                    {{}, hidden},
                                    {scaling, {}},
                                    {{}, scaling},
                                    {scaling, hidden}}) {
    this->restart();
    this->use(grid, left, right);
    const double patched = this->later();
    this->set("Deflation", "None");
    EXPECT_LT(patched, 0.6 * this->later(2)) << number++;
  }
}

TYPED_TEST(Patched, AChangedMatrixKeepsItsPieces) {
  this->use(pdMatrix<TypeParam>(60, 1));
  const double first = this->later();
  for (const double wind : {2, 3, 4}) {
    this->rig->changeInPlace(this->matrix = pdMatrix<TypeParam>(60, wind));
    const Result<TypeParam> result = this->expectSolved(this->randomColumns(2));
    EXPECT_LT(meanProducts(result.reports, 1), 1.5 * first);
    EXPECT_THAT(result.decisions, Contains(HasSubstr("cut into")).Times(1));
  }
}

// Unknowns of alternating sign make a vector of ones useless, and the user knows the right one.
TYPED_TEST(Patched, AGivenSpaceIsCut) {
  SparseRows grid = pdMatrix<TypeParam>(61);
  Matrix<TypeParam> signs(61 * 61, 1);
  for (int row = 0; row < signs.rows(); ++row) {
    signs(row, 0) = row % 2 == 0 ? 1 : -1;
    for (std::size_t k = grid.starts[row]; k < grid.starts[row + 1]; ++k)
      grid.entries[k].value *= grid.entries[k].column == row ? 1 : -1;
  }
  this->set("Num Harvest Solves", 0);
  this->use(grid);
  const double withOnes = this->later(2);
  this->rig->setSpace(signs, {});
  EXPECT_LT(this->later(2), 0.5 * withOnes);
}

TYPED_TEST(Patched, ASingularCoarseMatrixStillGains) {
  for (const int harvests : {0, 1}) {
    this->restart();
    this->set("Num Harvest Solves", harvests);
    this->use(scaled(neumannMatrix(60, 0), twist<TypeParam>()));
    const Matrix<TypeParam> b = times(this->matrix, this->randomColumns(4));
    EXPECT_LT(meanProducts(this->expectSolved(b).reports, 2), 0.6 * this->plainProducts(b));
  }
}

// The entries of their patch's row in the coarse matrix add up to rounding errors, and not to zero.
TYPED_TEST(Patched, AFewCellsThatTouchNothingElseCostLittle) {
  std::vector<double> products;
  // The first time the cells are held in place, which gives the ranks the same patches.
  for (const double support : {1, 0}) {
    SparseRows grid = neumannMatrix(50, 0);
    grid.shape.rows = grid.shape.cols = 2503;
    constexpr std::array<double, 4> links = {0, 0.7, 0.1, 0};
    for (int cell = 0; cell < 3; ++cell) {
      if (cell > 0) grid.entries.push_back({2499 + cell, -links.at(cell)});
      grid.entries.push_back({2500 + cell, links.at(cell) + links.at(cell + 1) + support});
      if (cell < 2) grid.entries.push_back({2501 + cell, -links.at(cell + 1)});
      grid.closeRow();
    }
    this->restart();
    this->set("Num Harvest Solves", 0);
    this->use(grid);
    products.push_back(
        meanProducts(this->expectSolved(times(grid, this->randomColumns(4))).reports, 4));
  }
  EXPECT_LT(products[1], 2 * products[0]);
}

TYPED_TEST(Patched, ANullVectorAmongThoseCutKeepsTheSolutionBounded) {
  for (const double error : {0.0, 1e-12, 1e-6, 1e-3}) {
    this->restart();
    this->use(neumannMatrix(40, 0));
    Matrix<TypeParam> space = this->randomColumns(3);
    for (int i = 0; i < space.rows(); ++i) space(i, 0) = 1.0 + error * space(i, 0);
    this->rig->setSpace(space, space);
    const Matrix<TypeParam> x = this->randomColumns(3);
    EXPECT_LT(this->expectSolved(times(this->matrix, x)).x.norm(), 1e4 * x.norm()) << error;
  }
}

TYPED_TEST(Patched, GraphsThatFallApartAreSolved) {
  const auto chains = [](int length) {
    return tabulate(600, [=](int i, int j) {
      return i == j ? 2.1 + i % 5 : std::abs(i - j) == 1 && i / length == j / length ? -1 : 0;
    });
  };
  for (const Layout layout : {Layout::Contiguous, Layout::Cyclic, Layout::FirstRankEmpty}) {
    for (const int length : {1, 2, 7, 300}) {
      this->restart();
      this->set("Num Harvest Solves", length % 2);
      this->use(chains(length), {}, {}, layout);
      this->expectSolved(this->randomColumns(3));
    }
  }
}

TYPED_TEST(Patched, WholeVectorsStandInWhereThereCanBeNone) {
  const SparseRows grid = pdMatrix<TypeParam>(30);
  this->use(matrixFree(grid));
  Result<TypeParam> result = this->expectSolved(this->randomColumns(4));
  EXPECT_THAT(result.decisions, Contains(HasSubstr("Tpetra::CrsMatrix")));
  EXPECT_EQ(result.reports.back().phase, Phase::Deflated);

  this->restart();
  this->use(grid);
  this->set("Memory Limit", 2.0);
  result = this->expectSolved(this->randomColumns(4));
  EXPECT_THAT(result.decisions, Contains(HasSubstr("Memory Limit")));
  EXPECT_THAT(result.decisions, Not(Contains(HasSubstr("cut into"))));
}

TYPED_TEST(Patched, TheDefaultsTakeThemWhereTheyGain) {
  this->set("Deflation", "Auto");
  this->use(pdMatrix<TypeParam>(100));
  EXPECT_LT(this->later(24), 0.3 * this->plainProducts(this->randomColumns(1)));
}

// Signs that alternate make ones useless, and leave the eigenvalues as they are.
TYPED_TEST(Patched, ABriefHarvestServesThemAndEigenpairsGetAWholeOne) {
  SparseRows grid = pdMatrix<TypeParam>(91);
  for (int row = 0; row < grid.shape.rows; ++row) {
    for (std::size_t k = grid.starts[row]; k < grid.starts[row + 1]; ++k)
      grid.entries[k].value *= grid.entries[k].column == row ? 1 : -1;
  }
  this->set("Deflation", "Auto");
  this->set("Expected Systems", 200);
  this->set("Convergence Tolerance", 1e-11);
  this->use(grid);
  const Result<TypeParam> result = this->expectSolved(this->randomColumns(4), 1e-11);
  EXPECT_GT(result.spaceDimension, 0);
  for (const SystemReport& report : result.reports) EXPECT_EQ(report.phase, Phase::Deflated);
  EXPECT_LT(meanProducts(result.reports, 2), 0.4 * this->plainProducts(this->randomColumns(1)));
  const auto found = this->rig->eigenpairs({4}).values;
  ASSERT_GE(found.size(), 4U);
  for (const Eigenvalue& each : found)
    EXPECT_LT(distanceTo(pdEigenvalues<TypeParam>(91), each.value), 1e-6);
}

TYPED_TEST(Patched, ALongFirstBatchTurnsToThem) {
  this->set("Deflation", "Auto");
  this->use(pdMatrix<TypeParam>(200));
  const Result<TypeParam> result = this->expectSolved(this->randomColumns(8));
  EXPECT_EQ(result.spaceDimension, 0);
  EXPECT_LT(meanProducts(result.reports, 8), 0.5 * this->plainProducts(this->randomColumns(1)));
}

TYPED_TEST(Patched, TheDefaultsLoseLittleToThemOnWaves) {
  SparseRows waves = pdMatrix<TypeParam>(44, 0);
  const Complex shift = entryOf(waves, 0, 0) * 0.03;
  for (int row = 0; row < 44 * 44; ++row) {
    for (std::size_t k = waves.starts[row]; k < waves.starts[row + 1]; ++k)
      waves.entries[k].value -= waves.entries[k].column == row ? shift : 0;
  }
  this->set("Deflation", "Auto");
  this->set("Maximum Iterations", 5000);
  this->use(waves);
  const Result<TypeParam> result = this->expectSolved(this->randomColumns(64));
  EXPECT_LT(meanProducts(result.reports, 64),
            1.25 * static_cast<double>(result.reports[0].products));
}

TYPED_TEST(Patched, ABatchLeavesThemOnceTheyHurt) {
  const SparseRows grid = pdMatrix<TypeParam>(60, 0);
  SparseRows waves = grid;
  for (auto& entry : waves.entries) entry.value *= std::abs(entry.value) > 2 ? 0.9 : 1;
  const auto products = [&](const char* deflation) {
    this->restart();
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Deflation", deflation)
                                 .set("Num Harvest Solves", 0)
                                 .set("Maximum Iterations", 20000));
    this->use(grid);
    this->later(32);
    this->use(waves);
    return meanProducts(this->expectSolved(this->randomColumns(4)).reports, 4);
  };
  EXPECT_LT(products("Auto"), 0.5 * products("Patches"));
}

TYPED_TEST(Patched, ARenumberedGridIsCutAnew) {
  constexpr int order = 80 * 80;
  this->set("Num Harvest Solves", 0);
  this->use(pdMatrix<TypeParam>(80));
  this->later();
  // Each rank keeps its rows, whichever of up to three it is.
  const int ranks = Tpetra::getDefaultComm()->getSize();
  std::vector<int> places(order);
  std::iota(places.begin(), places.end(), 0);
  std::mt19937 engine(1);  // NOLINT(cert-msc51-cpp): the same on all ranks
  const auto firstOf = [&](int rank) {
    return places.begin() + (rank * order + ranks - 1) / ranks;
  };
  for (int rank = 0; rank < ranks; ++rank) std::shuffle(firstOf(rank), firstOf(rank + 1), engine);
  std::vector<int> numbers(order);
  for (int row = 0; row < order; ++row) numbers[places[row]] = row;
  SparseRows renumbered{this->matrix.shape, {0}, {}};
  for (const int row : places) {
    for (std::size_t k = this->matrix.starts[row]; k < this->matrix.starts[row + 1]; ++k)
      renumbered.entries.push_back(
          {numbers[this->matrix.entries[k].column], this->matrix.entries[k].value});
    renumbered.closeRow();
  }
  this->use(renumbered);
  const Matrix<TypeParam> b = this->randomColumns(4);
  const Result<TypeParam> result = this->expectSolved(b);
  EXPECT_THAT(result.decisions, Contains(HasSubstr("a vector of ones is cut")).Times(2));
  this->restart();
  this->set("Num Harvest Solves", 0);
  this->use(renumbered);
  EXPECT_LT(meanProducts(result.reports, 2), 1.2 * meanProducts(this->expectSolved(b).reports, 2));
}

class CoarseMultigrid : public Patched<double> {
 protected:
  void start(int harvests) {
    restart();
    set("Coarse Solver", "Multigrid");
    set("Num Harvest Solves", harvests);
  }
  void SetUp() override {
    EIGBICG_SKIP_WITHOUT_MUELU();
    if (Tpetra::getDefaultComm()->getSize() == 1) GTEST_SKIP() << "it needs several ranks";
  }
};

TEST_F(CoarseMultigrid, GainsAlsoWithAnEmptyRankAndAChangedMatrix) {
  for (const auto& [harvests, layout] :
       {std::pair(0, Layout::Contiguous), {1, Layout::Contiguous}, {0, Layout::FirstRankEmpty}}) {
    start(harvests);
    use(pdMatrix<double>(120), {}, {}, layout);
    const double plain = plainProducts(randomColumns(1));
    EXPECT_LT(later(3), 0.4 * plain) << harvests;
    rig->changeInPlace(matrix = pdMatrix<double>(120, 3));
    const Result<double> result = expectSolved(randomColumns(2));
    EXPECT_LT(meanProducts(result.reports, 1), 0.4 * plain) << harvests;
    EXPECT_THAT(result.decisions, Contains(HasSubstr("by multigrid")).Times(1));
  }
}

TEST_F(CoarseMultigrid, SingularAndDisconnectedProblemsAreSolved) {
  for (const int harvests : {0, 1}) {
    start(harvests);
    use(neumannMatrix(60, 0));
    const Matrix<double> x = randomColumns(3);
    EXPECT_LT(expectSolved(times(matrix, x)).x.norm(), 1e4 * x.norm());
    start(harvests);
    use(tabulate(600, [](int i, int j) {
      return i == j ? 2.1 + i % 5 : std::abs(i - j) == 1 && i / 30 == j / 30 ? -1 : 0;
    }));
    expectSolved(randomColumns(3));
  }
}

TEST_F(CoarseMultigrid, LeavesTheApplicationsRandomNumbersAlone) {
  start(0);
  use(pdMatrix<double>(60));
  const Matrix<double> b = randomColumns(1);
  Teuchos::ScalarTraits<double>::seedrandom(7);
  const double next = Teuchos::ScalarTraits<double>::random();
  Teuchos::ScalarTraits<double>::seedrandom(7);
  EXPECT_THAT(expectSolved(b).decisions, Contains(HasSubstr("by multigrid")));
  EXPECT_EQ(Teuchos::ScalarTraits<double>::random(), next);
}

}  // namespace
}  // namespace EigBiCG::Test
