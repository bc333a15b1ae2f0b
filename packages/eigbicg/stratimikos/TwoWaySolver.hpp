#pragma once

#include <Thyra_SolveSupportTypes.hpp>

#include "BelosEigBiCGSolMgr.hpp"

namespace EigBiCG {

/// Solves with an operator or with its transpose. Each direction has a manager of its own, and the
/// transposed one starts from the space of the other.
template <class MV, class OP>
class TwoWaySolver {
 public:
  using Manager = Belos::EigBiCGSolMgr<double, MV, OP>;

  Teuchos::RCP<const OP> matrix;
  Teuchos::RCP<const OP> left;
  Teuchos::RCP<const OP> right;

  TwoWaySolver() { transposed_.solveAdjoints(); }

  Manager& forward() { return forward_; }
  void setParameters(const Teuchos::ParameterList& list) {
    for (Manager* manager : {&forward_, &transposed_})
      manager->setParameters(Teuchos::parameterList(list));
  }
  void setNearNullSpace(const Teuchos::RCP<const MV>& modes) {
    for (Manager* manager : {&forward_, &transposed_}) manager->setNearNullSpace(modes);
  }

  Thyra::SolveStatus<double> solve(bool transposed, const Teuchos::ParameterList& list,
                                   const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x) {
    Manager& manager = transposed ? transposed_ : forward_;
    manager.setParameters(Teuchos::parameterList(list));
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(matrix, x, b));
    // The transpose of L A R has the same eigenvectors with their sides swapped. With R left where
    // it is, they would have to be multiplied by A, which magnifies their errors.
    problem->setLeftPrec(transposed ? right : left);
    problem->setRightPrec(transposed ? left : right);
    if (transposed) {
      if (std::exchange(harvested_, false) && forward_.getSpaceDimension() > 0)
        transposed_.setSpace(forward_.getSpace().adjoint());
      const Teuchos::RCP<MV> residual = times(*matrix, *x, Belos::TRANS);
      Traits::MvAddMv(1, *b, -1, *residual, *residual);
      problem->setInitResVec(residual);
    }
    problem->setProblem();
    manager.setProblem(problem);
    const bool converged = manager.solve() == Belos::Converged;
    for (const SystemReport& report : manager.getSystemReports())
      harvested_ = harvested_ || (!transposed && report.phase == Phase::Harvest);
    return statusOf(manager, converged);
  }

 private:
  using Traits = Belos::MultiVecTraits<double, MV>;
  using Library = VectorLibrary<double, MV>;

  /// One column at a time, which every operator takes.
  static Teuchos::RCP<MV> times(const OP& op, const MV& x, Belos::ETrans mode) {
    Teuchos::RCP<MV> y = Traits::Clone(x, Traits::GetNumberVecs(x));
    Traits::MvInit(*y, 0);
    for (int j = 0; j < Traits::GetNumberVecs(x); ++j) {
      Belos::OperatorTraits<double, MV, OP>::Apply(op, *Library::column(x, j),
                                                   *Library::column(*y, j), mode);
    }
    return y;
  }

  static Thyra::SolveStatus<double> statusOf(const Manager& manager, bool converged) {
    Thyra::SolveStatus<double> status;
    status.solveStatus =
        converged ? Thyra::SOLVE_STATUS_CONVERGED : Thyra::SOLVE_STATUS_UNCONVERGED;
    status.achievedTol = manager.achievedTol();
    StopReason reason = StopReason::Converged;
    long long products = 0;
    for (const SystemReport& report : manager.getSystemReports()) {
      products += report.products;
      if (!report.converged()) reason = report.reason;
    }
    status.message = toString(reason);
    std::string decisions;
    for (const std::string& decision : manager.getDecisions()) decisions += decision + '\n';
    status.extraParameters = Teuchos::parameterList();
    status.extraParameters->set("Iteration Count", manager.getNumIters())
        .set("Belos/Iteration Count", manager.getNumIters())
        .set("Products", products)
        .set("Space Dimension", manager.getSpaceDimension())
        .set("Decisions", decisions);
    return status;
  }

  Manager forward_;
  Manager transposed_;
  /// Whether the forward space has grown, or been inherited, since the last transposed solve.
  bool harvested_ = true;
};

}  // namespace EigBiCG
