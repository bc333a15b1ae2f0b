#pragma once

#include <Thyra_SolveSupportTypes.hpp>

#include "BelosEigBiCGSolMgr.hpp"
#include "eigbicg/stratimikos/MadePreconditioner.hpp"

namespace EigBiCG {

/// A manager for one kind of vectors, with Thyra's way to pose a solve and to report on it.
template <class MV, class OP>
class OperatorSolver {
 public:
  using Manager = Belos::EigBiCGSolMgr<double, MV, OP>;

  Manager manager;
  Teuchos::RCP<const OP> matrix;
  Teuchos::RCP<const OP> left;
  Teuchos::RCP<const OP> right;

  /// `kept` is null unless the preconditioner may be kept. `rebuild` must renew `left` and `right`.
  Thyra::SolveStatus<double> solve(const Teuchos::ParameterList& list,
                                   const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x,
                                   MadePreconditioner* kept, const std::function<void()>& rebuild) {
    manager.setParameters(Teuchos::parameterList(list));
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(matrix, x, b));
    const auto givePreconditioners = [&] {
      problem->setLeftPrec(left);
      problem->setRightPrec(right);
    };
    if (kept != nullptr && kept->old && kept->wornOut) rebuild();
    givePreconditioners();
    // This spares a product, since a transposed solve finds its own residual.
    if (list.get<bool>("Transposed")) problem->setInitResVec(b);
    problem->setProblem();
    manager.setProblem(problem);
    if (kept != nullptr && kept->old)
      manager.offerRebuild(kept->secondsToBuild, [&] { rebuild(), givePreconditioners(); });
    const bool converged = manager.solve() == Belos::Converged;
    if (kept != nullptr && kept->old)
      kept->wornOut = manager.shouldRebuildPreconditioner(kept->secondsToBuild);
    return statusOf(converged);
  }

 private:
  Thyra::SolveStatus<double> statusOf(bool converged) const {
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
};

}  // namespace EigBiCG
