#pragma once

#include <numeric>

#include "BelosEigBiCGSolMgr.hpp"
#include "support/Rig.hpp"

namespace EigBiCG::Test {

/// A rig for any Belos types. A subclass makes their objects.
template <class Scalar, class MV, class OP>
class BelosRig : public Rig<FieldOf<Scalar>> {
 public:
  using S = FieldOf<Scalar>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Generic = TraitsBackend<Scalar, MV, OP>;

  void setParameters(const Teuchos::ParameterList& list) override {
    manager.setParameters(Teuchos::parameterList(list));
  }

  void setOperators(const Operator& matrix, const std::optional<Operator>& left,
                    const std::optional<Operator>& right, Layout layout) override {
    order_ = static_cast<int>(matrix.matrix.shape.rows);
    distribute(order_, layout);
    problem = Teuchos::rcp(new Problem);
    problem->setOperator(makeOperator(matrix, true));
    if (left) problem->setLeftPrec(makeOperator(*left, false));
    if (right) problem->setRightPrec(makeOperator(*right, false));
  }

  /// Sets the systems, and gives the problem to the manager.
  void pose(const Matrix<S>& b, const Matrix<S>& guess) {
    pose(scatter(b, false), scatter(guess, true));
  }
  void pose(const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x) {
    // LinearProblem would keep a residual of the old size.
    const auto fresh = Teuchos::rcp(new Problem(problem->getOperator(), x, b));
    fresh->setLeftPrec(problem->getLeftPrec());
    fresh->setRightPrec(problem->getRightPrec());
    problem = fresh;
    if (this->habits.lending) {
      lent_ = Teuchos::rcp(new Problem(handOver(problem->getOperator()), handOver(x), handOver(b)));
      lent_->setLeftPrec(handOver(problem->getLeftPrec()));
      lent_->setRightPrec(handOver(problem->getRightPrec()));
    }
    const auto posed = this->habits.lending ? handOver(lent_) : problem;
    posed->setProblem();
    manager.setProblem(posed);
  }

  Result<S> solve(const Matrix<S>& b, const Matrix<S>& guess) override {
    const Embedded sides = embed(b, false, this->habits.b);
    Embedded solutions = embed(guess, true, this->habits.x);
    pose(sides.view, solutions.view);
    const bool converged = manager.solve() == Belos::Converged;
    const Matrix<S> x = gather(*solutions.parent).columns(solutions.index);
    for (int j = 0; j < x.cols(); ++j)
      solutions.entries.setBlock(0, solutions.index[j], x.columns({j}));
    EXPECT_TRUE(holdsItsEntries(solutions)) << "something beside X has changed";
    EXPECT_TRUE(holdsItsEntries(sides)) << "B or something beside it has changed";
    return {converged,
            x,
            manager.getSystemReports(),
            manager.achievedTol(),
            manager.isLOADetected(),
            manager.getSpaceDimension(),
            manager.getDecisions(),
            gather(*manager.getProblem().getInitPrecResVec())};
  }

  DenseEigenpairs<S> eigenpairsOf(const EigenRequest& request, Source source) override {
    const Eigenbasis<MV> pairs = manager.getEigenpairs(request, source);
    return {pairs.values, gatherOrNone(pairs.right), gatherOrNone(pairs.left)};
  }
  std::pair<Matrix<S>, Matrix<S>> space() override {
    return {gatherOrNone(manager.getSpace().right), gatherOrNone(manager.getSpace().left)};
  }
  void setSpace(const Matrix<S>& right, const Matrix<S>& left) override {
    manager.setSpace(
        {embed(right, false, this->habits.b).view, embed(left, false, this->habits.b).view});
  }
  bool hasOwnRandomNumbers() const override {
    return !std::is_same_v<typename BackendFor<Scalar, MV, OP>::Type, Generic>;
  }

  std::unique_ptr<CallersOperators<S>> operators(bool generic) override {
    pose(Matrix<S>(order_, 1), Matrix<S>(order_, 1));
    if (generic) return std::make_unique<Generic>(problem);
    return std::make_unique<typename BackendFor<Scalar, MV, OP>::Type>(problem);
  }
  Block toBlock(const Matrix<S>& columns) override {
    return Generic::wrap(scatter(columns, false));
  }
  Matrix<S> toMatrix(const Block& columns) override { return gather(*Generic::view(columns)); }

  virtual Teuchos::RCP<MV> scatter(const Matrix<S>& columns, bool solution) = 0;
  virtual Matrix<S> gather(const MV& columns) = 0;

  Belos::EigBiCGSolMgr<Scalar, MV, OP> manager;
  Teuchos::RCP<Problem> problem;

 protected:
  virtual void distribute(int order, Layout layout) = 0;
  virtual Teuchos::RCP<const OP> makeOperator(const Operator& op, bool isMatrix) = 0;
  /// The same entries as some of the rows of a larger multivector, and a check of its other rows.
  virtual std::pair<Teuchos::RCP<MV>, std::function<bool()>> amongOtherRows(
      const Teuchos::RCP<MV>& x) {
    return {x, nullptr};
  }

  template <class T>
  Teuchos::RCP<T> handOver(const Teuchos::RCP<T>& object) const {
    return this->habits.lending && !object.is_null() ? Teuchos::rcpFromRef(*object) : object;
  }

 private:
  using Traits = Belos::MultiVecTraits<Scalar, MV>;

  /// A view of the columns `index` of a parent that holds `entries`.
  struct Embedded {
    Matrix<S> entries;
    std::vector<int> index;
    Teuchos::RCP<MV> parent;
    Teuchos::RCP<MV> view;
    std::function<bool()> otherRowsIntact;
  };

  static std::vector<int> indexOf(View kind, int count) {
    std::vector<int> index(count);
    for (int j = 0; j < count; ++j) {
      index[j] = kind == View::Whole || kind == View::Rows ? j
                 : kind == View::Range                     ? j + 2
                 : kind == View::Scattered                 ? 2 * j + 1
                                                           : 2 * (count - j);
    }
    return index;
  }

  Embedded embed(const Matrix<S>& columns, bool solution, View kind) {
    const int count = columns.cols();
    const int all = kind == View::Whole || kind == View::Rows ? count : 2 * count + 2;
    Embedded made{randomMatrix<S>(columns.rows(), all, 7), indexOf(kind, count), {}, {}, {}};
    for (int j = 0; j < count; ++j) made.entries.setBlock(0, made.index[j], columns.columns({j}));
    made.parent = scatter(made.entries, solution);
    if (kind == View::Rows)
      std::tie(made.parent, made.otherRowsIntact) = amongOtherRows(made.parent);
    made.entries = gather(*made.parent);
    made.view = all == count ? made.parent : Traits::CloneViewNonConst(*made.parent, made.index);
    // Tpetra 13.2 itself makes a wrong view of one column of a scattered view.
    if (kind == View::Nested && count > 1) {
      std::vector<int> backward(all);
      std::iota(backward.rbegin(), backward.rend(), 0);
      made.view = Traits::CloneViewNonConst(*Traits::CloneViewNonConst(*made.parent, backward),
                                            indexOf(View::Scattered, count));
    }
    return made;
  }

  bool holdsItsEntries(const Embedded& embedded) {
    const Matrix<S> now = gather(*embedded.parent);
    const auto same = [](S a, S b) { return a == b || (!isFinite(a) && !isFinite(b)); };
    return std::equal(now.data(), now.data() + now.rows() * now.cols(), embedded.entries.data(),
                      same) &&
           (!embedded.otherRowsIntact || embedded.otherRowsIntact());
  }

  Matrix<S> gatherOrNone(const Teuchos::RCP<const MV>& x) {
    return x.is_null() ? Matrix<S>() : gather(*x);
  }

  int order_ = 0;
  /// The problem again, with pointers that own nothing.
  Teuchos::RCP<Problem> lent_;
};

/// What a misbehaving operator does with a request: nothing special, or one of these.
enum class Response { Forward, Adjoint, Zero, NotANumber };

inline Response respond(const Operator& op, bool adjoint, int columns) {
  if (op.watcher && !op.watcher(columns)) return Response::NotANumber;
  if (!adjoint || op.adjoint == Adjoint::Ignored) return Response::Forward;
  if (op.adjoint == Adjoint::Throws) throw std::logic_error("no adjoint");
  return op.adjoint == Adjoint::Zero ? Response::Zero : Response::Adjoint;
}

}  // namespace EigBiCG::Test
