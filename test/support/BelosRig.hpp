#pragma once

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
    // LinearProblem would keep a residual of the old size.
    const auto fresh =
        Teuchos::rcp(new Problem(problem->getOperator(), scatter(guess, true), scatter(b, false)));
    fresh->setLeftPrec(problem->getLeftPrec());
    fresh->setRightPrec(problem->getRightPrec());
    problem = fresh;
    problem->setProblem();
    manager.setProblem(problem);
  }

  Result<S> solve(const Matrix<S>& b, const Matrix<S>& guess) override {
    pose(b, guess);
    const bool converged = manager.solve() == Belos::Converged;
    return {converged,
            gather(*problem->getLHS()),
            manager.getSystemReports(),
            manager.achievedTol(),
            manager.isLOADetected(),
            manager.getSpaceDimension(),
            manager.getDecisions()};
  }

  DenseEigenpairs<S> eigenpairsOf(const EigenRequest& request, Source source) override {
    const Eigenbasis<MV> pairs = manager.getEigenpairs(request, source);
    return {pairs.values, gatherOrNone(pairs.right), gatherOrNone(pairs.left)};
  }
  std::pair<Matrix<S>, Matrix<S>> space() override {
    return {gatherOrNone(manager.getSpace().right), gatherOrNone(manager.getSpace().left)};
  }
  void setSpace(const Matrix<S>& right, const Matrix<S>& left) override {
    manager.setSpace({scatter(right, false), scatter(left, false)});
  }
  bool hasOwnRandomNumbers() const override {
    return !std::is_same_v<typename BackendFor<Scalar, MV, OP>::Type, Generic>;
  }

  std::unique_ptr<Backend<S>> backend(bool generic) override {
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

 private:
  Matrix<S> gatherOrNone(const Teuchos::RCP<const MV>& x) {
    return x.is_null() ? Matrix<S>() : gather(*x);
  }

  int order_ = 0;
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
