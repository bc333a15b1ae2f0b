// Newton's method by NOX, and then forward and adjoint sensitivities with the last Jacobian.
//   example_nox_sensitivities [EigBiCG | Belos] [SIDE] [SENSITIVITIES]
#include <Teuchos_Time.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>

#include "newton.hpp"

namespace {

using Teuchos::RCP;
using Matrix = ReactionModel::Matrix;
using Solver = Thyra::LinearOpWithSolveBase<double>;

RCP<MV> solved(const Solver& solver, Thyra::EOpTransp mode, const RCP<const MV>& b) {
  const auto x = Teuchos::rcp(new MV(b->getMap(), b->getNumVectors()));
  const auto status =
      solver.solve(mode, *Thyra::createConstMultiVector(b), Thyra::createMultiVector(x).ptr());
  if (status.solveStatus != Thyra::SOLVE_STATUS_CONVERGED) throw std::runtime_error(status.message);
  return x;
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const std::string name = argc > 1 ? argv[1] : "EigBiCG";
  const int count = argc > 3 ? std::stoi(argv[3]) : 16;
  const auto factory = solverFactory(name, "BiCGStab");
  const auto model = Teuchos::rcp(new ReactionModel(argc > 2 ? std::stoi(argv[2]) : 40, factory));

  Teuchos::Time clock("", true);
  const RCP<NOX::Thyra::Group> group = newton(model, *model->zeros());
  if (group.is_null()) return 1;
  out() << "Newton: " << clock.stop() << " s\n";

  group->computeJacobian();
  const RCP<const OP> jacobian =
      ReactionModel::Extraction::getConstTpetraOperator(group->getJacobianOperator());
  const RCP<const MV> parameters = randomColumns(*jacobian, count, 1);
  const RCP<const MV> responses = randomColumns(*jacobian, count, 2);
  clock.start(true);
  const auto solver = Thyra::linearOpWithSolve(*factory, group->getJacobianOperator());
  const RCP<MV> forward = solved(*solver, Thyra::NOTRANS, parameters);
  RCP<MV> adjoint;
  if (Thyra::solveSupports(*solver, Thyra::TRANS)) {
    adjoint = solved(*solver, Thyra::TRANS, responses);
  } else {
    // Belos needs the transpose as a matrix, and a second preconditioner.
    const RCP<const OP> transpose =
        Tpetra::RowMatrixTransposer<>(Teuchos::rcp_dynamic_cast<const Matrix>(jacobian))
            .createTranspose();
    adjoint = solved(*Thyra::linearOpWithSolve(*factory, Thyra::createConstLinearOp(transpose)),
                     Thyra::NOTRANS, responses);
  }
  out() << "Sensitivities: " << clock.stop() << " s\n";

  // Both ways give the derivative of a response by a parameter.
  std::vector<double> byForward(count);
  std::vector<double> byAdjoint(count);
  responses->dot(*forward, Teuchos::ArrayView<double>(byForward));
  adjoint->dot(*parameters, Teuchos::ArrayView<double>(byAdjoint));
  double worst = 0;
  for (int j = 0; j < count; ++j) worst = std::max(worst, std::abs(byForward[j] - byAdjoint[j]));
  out() << "The derivatives agree to " << worst << '\n';
  return worst < 1e-6 * static_cast<double>(parameters->getGlobalLength()) ? 0 : 1;
}
