// Random matrices, scalings, partitions, parameters, views and call sequences.
// EIGBICG_PROPERTY_CASES sets how many run for each test and scalar type, and EIGBICG_PROPERTY_SEED
// the first seed. A failure names its seed.
#include <cstdlib>
#include <random>

#include "eigbicg/dense/Factorizations.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {
namespace {

template <class S>
class Properties : public RigTest<S> {
 protected:
  int below(int limit) { return static_cast<int>(engine() % limit); }
  template <class T>
  T oneOf(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }

  /// Easy, indefinite, skew, singular or badly scaled.
  SparseRows drawMatrix(int n) {
    const Matrix<S> noise = randomMatrix<S>(n, n, engine());
    const double shift = oneOf({0.0, 0.5, 3.0, 6.0, 6.0});
    const double mirror = oneOf({0.0, 0.0, 1.0, -1.0});
    const bool conjugated = below(2) == 0;
    const int band = oneOf({0, 1, 2, 5});
    const int emptyRow = below(8) == 0 ? below(n) : -1;
    const double grading = oneOf({1.0, 1.0, 1.0, 10.0, 1e4});
    const double scale = oneOf({1.0, 1.0, 1.0, 1e-9, 1e30, 1e-100});
    return tabulate(n, [&](int i, int j) -> Complex {
      if (std::abs(i - j) > band || i == emptyRow) return 0;
      const Complex value = noise(i, j) +
                            mirror * (conjugated ? conjugate(noise(j, i)) : noise(j, i)) +
                            (i == j ? shift : 0);
      return value * scale * std::pow(grading, i % 5);
    });
  }

  std::optional<Operator> drawPreconditioner(int n) {
    if (below(3) != 0) return std::nullopt;
    const Matrix<S> noise = randomMatrix<S>(n, n, engine());
    const int band = below(2);
    const SparseRows entries = tabulate(n, [&](int i, int j) -> Complex {
      return i == j ? 2.0 + noise(i, j) : std::abs(i - j) <= band ? 0.3 * noise(i, j) : S(0);
    });
    if (below(2) == 0) return Operator(entries);
    return matrixFree(entries, oneOf({Adjoint::Works, Adjoint::Ignored, Adjoint::Throws}));
  }

  /// A grid that is singular or nearly so, perhaps with wild row scales, and with a preconditioner
  /// of Ifpack2 or MueLu.
  void drawGrid() {
    const int side = oneOf({4, 7, 9});
    const SparseRows grid = neumannMatrix(side, oneOf({0.0, 0.1, 0.7}));
    const double shift = oneOf({0.0, 0.0, 1e-12, 1e-5, 0.1});
    const double grading = oneOf({1.0, 1.0, 30.0});
    SparseRows entries = scaled(grid, twist<S>());
    for (int i = 0; i < side * side; ++i) {
      for (std::size_t k = entries.starts[i]; k < entries.starts[i + 1]; ++k) {
        auto& [column, value] = entries.entries[k];
        value *= (column == i ? 1 + shift : 1) * std::pow(grading, i * i % 5);
      }
    }
    const Layout layout = oneOf({Layout::Contiguous, Layout::Cyclic});
    const unsigned choice = engine();
    const bool left = below(3) == 0;
    // MueLu's direct solver may throw on one rank alone if its matrix is singular.
    const bool packaged = below(3) > 0 && (choice % 3 != 0 || shift >= 1e-5);
    this->matrix = entries;
    makeOperators = [this, layout, choice, left, packaged] {
      this->use(this->matrix, {}, {}, layout);
      if (packaged) this->rig->usePackagedPreconditioner(choice, left);
    };
    makeOperators();
    keepsColumns = left;
  }

  /// Factors of up to 1e30: none, one for each line, or two that go by kind of unknown or by
  /// region.
  std::vector<double> drawScales(int n) {
    const double digits = oneOf({0, 0, 2, 5, 12, 30});
    const int pattern = below(3);
    std::vector<double> scales(n);
    for (int i = 0; i < n; ++i) {
      const double share = pattern == 0 ? below(101) / 100.0 : pattern == 1 ? i % 2 : 2 * i / n;
      scales[i] = std::pow(10, digits * share);
    }
    return scales;
  }

  /// Jacobi, the first two terms of its series, or one that knows nothing of the matrix.
  std::optional<Operator> drawPreconditionerFor(const SparseRows& entries) {
    const auto n = static_cast<int>(entries.shape.rows);
    const int kind = below(3);
    if (kind == 0) return drawPreconditioner(n);
    const SparseRows inverse = tabulate(n, [&](int i, int j) {
      const Complex pivot = entryOf(entries, i, i);
      return i == j      ? 1.0 / pivot
             : kind == 1 ? 0
                         : -0.5 * entryOf(entries, i, j) / pivot / entryOf(entries, j, j);
    });
    return below(2) == 0 ? Operator(inverse) : matrixFree(inverse);
  }

  /// A matrix with scaled rows and columns and perhaps with penalty rows, and right-hand sides in
  /// the same units.
  Matrix<S> drawScaledSystem() {
    const int n = oneOf({1, 2, 3, 5, 12, 17, 33, 60});
    const Matrix<S> noise = randomMatrix<S>(n, n, engine());
    const double shift = oneOf({0.5, 3.0, 6.0});
    const double mirror = oneOf({0.0, 0.0, 1.0, -1.0});
    const int band = oneOf({1, 2, 5});
    const std::vector<double> rows = drawScales(n);
    const std::vector<double> columns = drawScales(n);
    const double penalty = oneOf({0.0, 0.0, 1e4, 1e16, 1e30});
    const double prescribed = oneOf({0.0, 1.0});
    const auto held = [&](int i) { return penalty > 0 && i % 4 == 1; };
    const SparseRows entries = tabulate(n, [&](int i, int j) -> Complex {
      if (std::abs(i - j) > band) return 0;
      const Complex value =
          i == j && held(i) ? penalty : noise(i, j) + (i == j ? shift : mirror * noise(j, i));
      return rows[i] * value * columns[j];
    });
    const int sides = below(4);
    const std::optional<Operator> left =
        sides % 2 == 1 ? drawPreconditionerFor(entries) : std::nullopt;
    const std::optional<Operator> right = sides == 3   ? drawPreconditioner(n)
                                          : sides == 2 ? drawPreconditionerFor(entries)
                                                       : std::nullopt;
    this->use(entries, left, right, static_cast<Layout>(below(4)));
    Matrix<S> b = randomMatrix<S>(n, oneOf({1, 2, 5, 18}), engine());
    for (std::size_t k = 0; k < b.size(); ++k)
      b.data()[k] *= rows[k % n] * (held(static_cast<int>(k) % n) ? prescribed * penalty : 1);
    return b;
  }

  void solveScaledAndCheck(const Matrix<S>& b) {
    const DenseEquilibrated<S> dense(this->matrix);
    const double condition = dense.condition();
    const Result<S> result = this->solve(b);
    ASSERT_TRUE(result.x.finite());
    for (int j = 0; j < b.cols(); ++j) {
      const Matrix<S> column = b.columns({j});
      // No x in double precision can meet a tolerance below the rounding of its residual.
      const bool attainable = 10 * roundingOfResidual(column, dense.solve(column), 0) < tolerance;
      if (condition < wellConditioned && attainable) {
        EXPECT_STREQ(toString(result.reports[j].reason), "converged")
            << "column " << j << ", condition " << condition;
      }
      if (!result.reports[j].converged()) {
        EXPECT_LE(trueResidual(this->matrix, b, result.x, j),
                  1 + roundingOfResidual(b, result.x, j));
      } else if (100 * condition * tolerance < 1) {
        ++successes;
        EXPECT_LE(dense.error(column, result.x.columns({j})), 100 * condition * tolerance);
      }
    }
  }

  /// Perhaps in the range of the matrix, and perhaps dependent.
  Matrix<S> drawColumns(int columns) {
    const int rank = below(3) == 0 ? 1 + below(2) : columns;
    Matrix<S> b = randomMatrix<S>(this->order(), rank, engine());
    if (rank != columns) b = b * randomMatrix<S>(rank, columns, engine());
    return below(2) == 0 ? times(this->matrix, b) : b;
  }

  /// Runs a case for each seed.
  void forEachSeed(const std::function<void()>& check) {
    const auto number = [](const char* name, int fallback) {
      return std::getenv(name) != nullptr ? std::stoi(std::getenv(name)) : fallback;
    };
    const int first = number("EIGBICG_PROPERTY_SEED", 0);
    const int cases = number("EIGBICG_PROPERTY_CASES", 40);
    for (int draw = first; draw < first + cases && !this->HasFailure(); ++draw) {
      SCOPED_TRACE(testing::Message() << "seed " << draw);
      engine.seed(draw);
      this->rig = makeRig<S>();
      this->rig->habits.lending = below(2) == 0;
      check();
    }
    EXPECT_GT(successes, cases);
  }

  void drawOperators() {
    keepsColumns = false;
    lastColumns = 0;
    if (below(4) == 0) return drawGrid();
    const int n = oneOf({1, 2, 3, 5, 12, 17, 33, 60});
    const SparseRows entries = drawMatrix(n);
    const std::optional<Operator> left = drawPreconditioner(n);
    const std::optional<Operator> right = drawPreconditioner(n);
    this->matrix = entries;
    makeOperators = [this, left, right, layout = static_cast<Layout>(below(4))] {
      this->use(this->matrix, left, right, layout);
    };
    makeOperators();
  }

  /// What an application does to its operators between two solves.
  void drawChange() {
    const int change = below(6);
    if (change < 2) return drawOperators();
    if (change == 2 || change == 3) {
      // Whole rows are scaled, so that a preconditioner can still be made.
      const double factor = oneOf({0x1p-20, 1 + 1e-6, 3.0});
      const int rows = oneOf({1, this->order()});
      for (std::size_t k = 0; k < this->matrix.starts[rows]; ++k)
        this->matrix.entries[k].value *= factor;
      this->rig->changeInPlace(this->matrix);
    }
    // The old objects die, and new ones that do the same may get their addresses.
    if (change == 3 || change == 4) makeOperators();
  }

  void drawViews() {
    this->rig->habits.x = allViews[below(allViews.size())];
    this->rig->habits.b = allViews[below(allViews.size())];
  }

  void drawParameters() {
    tolerance = oneOf({1e-2, 1e-6, 1e-10, 1e-13, 1e-17});
    const int k = oneOf({-1, 1, 2, 5});
    Teuchos::ParameterList list;
    backwardError = below(4) == 0;
    scaling = oneOf({"Norm of RHS", "Norm of RHS", "None", "Norm of Initial Residual",
                     "Norm of Preconditioned Initial Residual"});
    list.set("Convergence Tolerance", tolerance).set("Explicit Residual Scaling", scaling);
    list.set("Convergence Criterion", backwardError ? "Backward Error" : "Residual");
    list.set("Maximum Iterations", oneOf({0, 1, 7, 150, 150}));
    list.set("Deflation",
             oneOf({"Auto", "Initial Guess", "Projected", "Galerkin", "Patches", "None"}));
    list.set("Num Eigenvectors", k)
        .set("Num Blocks", k < 0 ? oneOf({-1, 3, 9}) : 2 * k + oneOf({1, 2, 8}));
    list.set("Num Harvest Solves", oneOf({-1, 0, 1, 3}))
        .set("Num Recycled Blocks", oneOf({-1, -1, 0, 1, 6}));
    list.set("Restart Tolerance", oneOf({-1.0, -1.0, 0.0, 0.1}));
    list.set("Block Size", oneOf({-1, 1, 3})).set("Rebiorthogonalize", below(4) == 0);
    list.set("Expected Systems", oneOf({-1, -1, 1})).set("Flexible Gmres", below(8) == 0);
    list.set("Operator Cost", oneOf({-1.0, -1.0, 1e7}));
    list.set("Inner Precision", oneOf({"Auto", "Full", "Single"}));
    list.set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
    // Some ways are open only to the defaults.
    if (below(3) == 0)
      list.set("Deflation", "Auto").set("Num Harvest Solves", -1).set("Rebiorthogonalize", false);
    this->rig->setParameters(list);
  }

  void solveAndCheck() {
    const int n = this->order();
    if (!keepsColumns || lastColumns == 0) lastColumns = oneOf({1, 2, 5, 18});
    const int columns = lastColumns;
    Matrix<S> b = drawColumns(columns) * S(oneOf({1.0, 1.0, 1e-100, 1e100}));
    if (below(6) == 0) b(below(n), below(columns)) = NAN;
    if (below(6) == 0) b.setBlock(0, below(columns), Matrix<S>(n, 1));
    const Matrix<S> guess = randomMatrix<S>(n, columns, engine()) * S(oneOf({0.0, 0.0, 1.0}));
    drawViews();
    const Result<S> result = this->rig->solve(b, guess);
    ASSERT_TRUE(result.x.finite());
    bool all = true;
    for (int j = 0; j < columns; ++j) {
      all = all && result.reports[j].converged();
      if (!result.reports[j].converged()) continue;
      ++successes;
      EXPECT_LE(trueResidual(this->matrix, b, result.x, j),
                tolerance * (1 + 1e-9) * scaleOf(b, guess, result, j) +
                    roundingOfResidual(b, result.x, j));
    }
    EXPECT_EQ(result.converged, all);
  }

  /// What the criterion divides the residual by, relative to b.
  double scaleOf(const Matrix<S>& b, const Matrix<S>& guess, const Result<S>& result, int j) const {
    const double normB = b.columns({j}).norm();
    double scale = 1;
    if (backwardError) {
      const double normA = Svd<S>(times(this->matrix, Matrix<S>::identity(b.rows()))).largest();
      scale = normA * result.x.columns({j}).norm() + normB;
    } else if (scaling == "Norm of RHS") {
      scale = normB;
    } else if (scaling == "Norm of Initial Residual") {
      scale = (b - times(this->matrix, guess)).columns({j}).norm();
    } else if (scaling != "None") {
      scale = result.preconditionedResiduals.columns({j}).norm();
    }
    return (scale > 0 ? scale : 1) / (normB > 0 ? normB : 1);
  }

  /// What computing b - A x in double can be wrong by, relative to b.
  double roundingOfResidual(const Matrix<S>& b, const Matrix<S>& x, int j) const {
    SparseRows sizes = this->matrix;
    for (SparseRows::Entry& entry : sizes.entries) entry.value = std::abs(entry.value);
    Matrix<double> magnitudes(x.rows(), 1);
    for (int i = 0; i < x.rows(); ++i) magnitudes(i, 0) = std::abs(x(i, j));
    const double normB = b.block(0, j, b.rows(), 1).norm();
    return 1e-15 * times(sizes, magnitudes).norm() / (normB > 0 ? normB : 1);
  }

  /// Whatever went before, the same solver and its space still solve an easy problem.
  void expectUsable() {
    this->use(tabulate(this->order(), [](int i, int j) {
      return i == j ? 4 : std::abs(i - j) == 1 ? j % 3 - 1 : 0;
    }));
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Convergence Tolerance", 1e-8)
                                 .set("Convergence Criterion", "Residual")
                                 .set("Explicit Residual Scaling", "Norm of RHS")
                                 .set("Maximum Iterations", 5000));
    this->expectSolved(this->randomColumns(2));
  }

  static constexpr double wellConditioned = 1e4;

  std::mt19937 engine;  // NOLINT(cert-msc51-cpp): seeded for each case
  /// Makes new objects for the present matrix.
  std::function<void()> makeOperators;
  double tolerance = 0;
  bool backwardError = false;
  std::string scaling;
  int successes = 0;
  /// Belos itself applies a left preconditioner, and Chebyshev throws if its width changes.
  bool keepsColumns = false;
  int lastColumns = 0;
};
TYPED_TEST_SUITE(Properties, Fields, );

TYPED_TEST(Properties, NoFalseSuccess) {
  this->forEachSeed([&] {
    for (int call = 0, calls = 1 + this->below(4); call < calls; ++call) {
      call == 0 ? this->drawOperators() : this->drawChange();
      if (call == 0 || this->below(2) == 0) this->drawParameters();
      this->solveAndCheck();
    }
    this->expectUsable();
  });
}

TYPED_TEST(Properties, WhatEquilibrationMakesWellConditionedIsSolvedAccurately) {
  this->use(diagonal({1}));
  if (!this->seesEntries()) GTEST_SKIP() << "these operators show no entries";
  this->forEachSeed([&] {
    this->tolerance = this->oneOf({1e-6, 1e-8, 1e-10});
    this->set("Convergence Tolerance", this->tolerance);
    this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
    for (int call = 0, calls = 1 + this->below(2); call < calls; ++call)
      this->solveScaledAndCheck(this->drawScaledSystem());
  });
}

TYPED_TEST(Properties, TheDefaultsConvergeWhereverNoDeflationDoes) {
  this->forEachSeed([&] {
    this->drawOperators();
    const Matrix<TypeParam> b = this->drawColumns(5);
    this->set("Output Stream", Teuchos::RCP<std::ostream>(new std::ostringstream));
    // The margins keep out what converges only by the luck of rounding.
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Deflation", "None")
                                 .set("Convergence Tolerance", 1e-10)
                                 .set("Maximum Iterations", 300));
    if (!this->solve(b).converged) return;
    this->rig->setParameters(Teuchos::ParameterList()
                                 .set("Deflation", "Auto")
                                 .set("Operator Cost", this->oneOf({-1.0, -1.0, 1e7}))
                                 .set("Convergence Tolerance", 1e-8)
                                 .set("Maximum Iterations", 1000));
    this->drawViews();
    const auto result = this->solve(b);
    for (const SystemReport& report : result.reports)
      EXPECT_STREQ(toString(report.reason), "converged")
          << testing::PrintToString(result.decisions);
    this->successes += b.cols();
  });
}

}  // namespace
}  // namespace EigBiCG::Test
