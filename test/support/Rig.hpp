// A solver and its problem, seen through whole dense matrices. Tests written against it are linked
// twice: with a user's own vector type on the generic path, and with Tpetra on the tuned one.
#pragma once

#include <gtest/gtest.h>

#include <Teuchos_ParameterList.hpp>
#include <array>
#include <memory>
#include <optional>

#include "eigbicg/belos/Subspace.hpp"
#include "eigbicg/operators/PreparedOperator.hpp"
#include "eigbicg/report/Report.hpp"
#include "support/Matrices.hpp"

namespace EigBiCG::Test {

enum class Adjoint { Works, Ignored, Throws, Zero };

/// How rows are dealt to the ranks. Mixed gives the row, domain and range maps one each.
enum class Layout { Contiguous, Cyclic, FirstRankEmpty, Mixed };

/// How vectors lie in the multivector that holds them. Nested is a scattered view of another, and
/// Rows leaves out rows at both ends where the type can.
enum class View { Whole, Range, Scattered, Reversed, Nested, Rows };
inline constexpr std::array allViews = {View::Whole,    View::Range,  View::Scattered,
                                        View::Reversed, View::Nested, View::Rows};

/// How an application hands over its objects.
struct Habits {
  View x = View::Whole;
  /// Also that of a space.
  View b = View::Whole;
  /// Whether its pointers own nothing, as those to the stack do not.
  bool lending = false;
};

struct Operator {
  Operator(SparseRows entries)
      : matrix(std::move(entries)) {}  // NOLINT(google-explicit-constructor)

  SparseRows matrix;
  Adjoint adjoint = Adjoint::Works;
  /// Called with the number of columns before each product, which is NaN if it returns false.
  /// Any such function hides the operator's entries from the solver.
  std::function<bool(int)> watcher;
};

inline Operator matrixFree(SparseRows matrix, Adjoint adjoint = Adjoint::Works) {
  Operator op(std::move(matrix));
  op.adjoint = adjoint;
  op.watcher = [](int /*columns*/) { return true; };
  return op;
}

template <class S>
struct Result {
  bool converged = false;
  Matrix<S> x;
  std::vector<SystemReport> reports;
  double achievedTolerance = 0;
  bool lossOfAccuracy = false;
  int spaceDimension = 0;
  std::vector<std::string> decisions;
  /// What Belos has made of the guess, with any left preconditioner.
  Matrix<S> preconditionedResiduals;
};

template <class S>
struct DenseEigenpairs {
  std::vector<Eigenvalue> values;
  Matrix<S> right;
  Matrix<S> left;
};

/// Some operators, with all the copies that their backend can make.
template <class S>
struct Prepared {
  explicit Prepared(std::unique_ptr<CallersOperators<S>> made)
      : callers(std::move(made)),
        op(PreparedOperator<S>::onKernels(*callers)),
        setUpProducts(callers->products()) {}

  Backend<S>& backend() const { return op.backend(); }
  bool fitsSingle() const { return op.known().copies && op.known().copies->fitSinglePrecision(op); }
  /// Those since it was made.
  std::int64_t products() const { return callers->products() - setUpProducts; }

  std::unique_ptr<CallersOperators<S>> callers;
  PreparedOperator<S> op;
  std::int64_t setUpProducts;
};

template <class S>
class Rig {
 public:
  virtual ~Rig() = default;

  virtual void setParameters(const Teuchos::ParameterList& list) = 0;
  virtual void setOperators(const Operator& matrix, const std::optional<Operator>& left,
                            const std::optional<Operator>& right, Layout layout) = 0;
  /// Replaces a preconditioner by one of Ifpack2's or MueLu's, where there are such for these
  /// types.
  virtual void usePackagedPreconditioner(unsigned /*choice*/, bool /*left*/) {}
  /// Gives the matrix new values in the same pattern, without telling the solver.
  virtual void changeInPlace(const SparseRows& matrix) = 0;
  /// It expects that nothing changes but the columns of X.
  virtual Result<S> solve(const Matrix<S>& b, const Matrix<S>& guess) = 0;
  virtual DenseEigenpairs<S> eigenpairsOf(const EigenRequest& request, Source source) = 0;
  DenseEigenpairs<S> eigenpairs(const EigenRequest& request, Source source = Source::Space) {
    return eigenpairsOf(request, source);
  }
  /// The right and the left vectors.
  virtual std::pair<Matrix<S>, Matrix<S>> space() = 0;
  virtual void setSpace(const Matrix<S>& right, const Matrix<S>& left) = 0;
  virtual bool hasOwnRandomNumbers() const = 0;

  /// The operators on a new backend: the one that the solver would use, or the generic one.
  virtual std::unique_ptr<CallersOperators<S>> operators(bool generic) = 0;
  Prepared<S> prepared(bool generic = false) { return Prepared<S>(operators(generic)); }
  virtual Block toBlock(const Matrix<S>& columns) = 0;
  virtual Matrix<S> toMatrix(const Block& columns) = 0;

  Habits habits;
};

/// The file that is linked in decides what this makes.
template <class S>
std::unique_ptr<Rig<S>> makeRig();

/// The mean products of the last `count` systems.
inline double meanProducts(const std::vector<SystemReport>& reports, int count) {
  double sum = 0;
  for (auto report = reports.end() - count; report != reports.end(); ++report) {
    sum += static_cast<double>(report->products);
  }
  return sum / count;
}

/// The fixture of tests that run for real and for complex scalars.
template <class S>
class RigTest : public testing::Test {
 protected:
  template <class T>
  void set(const std::string& name, T value) {
    rig->setParameters(Teuchos::ParameterList().set(name, value));
  }
  void use(const Operator& op, const std::optional<Operator>& left = std::nullopt,
           const std::optional<Operator>& right = std::nullopt,
           Layout layout = Layout::Contiguous) {
    matrix = op.matrix;
    rig->setOperators(op, left, right, layout);
  }
  int order() const { return static_cast<int>(matrix.shape.rows); }
  bool seesEntries() { return rig->operators(false)->lineSizes(Lines::Rows, {}).has_value(); }
  /// Other columns at each call.
  Matrix<S> randomColumns(int count) { return randomMatrix<S>(order(), count, ++seed); }
  Result<S> solve(const Matrix<S>& b) { return rig->solve(b, Matrix<S>(b.rows(), b.cols())); }

  /// Solves, and expects success that the independent residual confirms.
  Result<S> expectSolved(const Matrix<S>& b, double tolerance = 1e-8) {
    Result<S> result = solve(b);
    EXPECT_TRUE(result.converged);
    for (int j = 0; j < b.cols(); ++j) {
      EXPECT_STREQ(toString(result.reports[j].reason), "converged") << "column " << j;
      EXPECT_LE(trueResidual(matrix, b, result.x, j), tolerance * 1.001) << "column " << j;
    }
    return result;
  }

  /// What undeflated BiCGStab takes for each of these systems.
  double plainProducts(const Matrix<S>& b) {
    const auto plain = makeRig<S>();
    plain->setOperators(matrix, {}, {}, Layout::Contiguous);
    plain->setParameters(
        Teuchos::ParameterList().set("Deflation", "None").set("Inner Precision", "Full"));
    return meanProducts(plain->solve(b, b * S(0)).reports, b.cols());
  }

  std::unique_ptr<Rig<S>> rig = makeRig<S>();
  SparseRows matrix;
  unsigned seed = 0;
};

using Fields = testing::Types<double, Complex>;

// The empty last argument keeps -Wpedantic quiet about the variadic macro.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a class name
#define EIGBICG_RIG_SUITE(Name)          \
  template <class Field>                 \
  class Name : public RigTest<Field> {}; \
  TYPED_TEST_SUITE(Name, Fields, )
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace EigBiCG::Test
