// Newton's method by NOX, and then forward and adjoint sensitivities with the last Jacobian.
//   example_nox_sensitivities [EigBiCG | Belos] [SIDE] [SENSITIVITIES]
#include <NOX.H>
#include <NOX_Thyra.H>

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_Time.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>
#include <eigbicg/stratimikos/Stratimikos.hpp>

#include "reaction_model.hpp"

namespace {

using Teuchos::RCP;
using Matrix = ReactionModel::Matrix;
using Solver = Thyra::LinearOpWithSolveBase<double>;

/// The two solvers take the same list, under their own names.
ReactionModel::Factory solverFactory(const std::string& name) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>,
                                  Thyra::Ifpack2PreconditionerFactory<Matrix>>(),
      "Ifpack2");
  EigBiCG::enableEigBiCG(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", name).set("Preconditioner Type", "Ifpack2");
  Teuchos::ParameterList& solver = list->sublist("Linear Solver Types").sublist(name);
  solver.set("Solver Type", "BiCGStab");
  solver.sublist("Solver Types").sublist("BiCGStab").set("Convergence Tolerance", 1e-9);
  solver.sublist("VerboseObject").set("Verbosity Level", "none");
  list->sublist("Preconditioner Types").sublist("Ifpack2").set("Prec Type", "RILUK");
  builder.setParameterList(list);
  return builder.createLinearSolveStrategy("");
}

/// Null if Newton's method fails.
RCP<NOX::Thyra::Group> newton(const RCP<const ReactionModel>& model) {
  const auto guess = Thyra::createMember(model->get_x_space());
  Thyra::assign(guess.ptr(), 0.0);
  const auto group = Teuchos::rcp(new NOX::Thyra::Group(NOX::Thyra::Vector(guess), model));
  using namespace NOX::StatusTest;
  const auto stop = Teuchos::rcp(new Combo(
      Combo::OR, Teuchos::rcp(new NormF(1e-10, NormF::Unscaled)), Teuchos::rcp(new MaxIters(30))));
  const auto list = Teuchos::parameterList();
  list->sublist("Printing").set("Output Information", 0);
  list->sublist("Direction").sublist("Newton").sublist("Linear Solver").set("Tolerance", 1e-6);
  if (NOX::Solver::buildSolver(group, stop, list)->solve() != Converged) return Teuchos::null;
  return group;
}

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
  const auto factory = solverFactory(name);
  const auto model = Teuchos::rcp(new ReactionModel(argc > 2 ? std::stoi(argv[2]) : 40, factory));

  Teuchos::Time clock("", true);
  const RCP<NOX::Thyra::Group> group = newton(model);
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
