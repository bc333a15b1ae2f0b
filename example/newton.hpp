// Newton's method by NOX, with a linear solver from Stratimikos.
#pragma once

#include <NOX.H>
#include <NOX_Thyra.H>

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>
#include <eigbicg/stratimikos/Stratimikos.hpp>

#include "reaction_model.hpp"

/// The two solvers take the same list, under their own names. EigBiCG can also keep an old ILU.
inline ReactionModel::Factory solverFactory(const std::string& name, const std::string& type) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>,
                                  Thyra::Ifpack2PreconditionerFactory<ReactionModel::Matrix>>(),
      "Ifpack2");
  EigBiCG::enableEigBiCG(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", name).set("Preconditioner Type", "Ifpack2");
  Teuchos::ParameterList& solver = list->sublist("Linear Solver Types").sublist(name);
  solver.set("Solver Type", type);
  solver.sublist("Solver Types").sublist(type).set("Convergence Tolerance", 1e-9);
  if (name == "EigBiCG") solver.set("Reuse Preconditioner", true);
  solver.sublist("VerboseObject").set("Verbosity Level", "none");
  list->sublist("Preconditioner Types").sublist("Ifpack2").set("Prec Type", "RILUK");
  builder.setParameterList(list);
  return builder.createLinearSolveStrategy("");
}

/// Null if Newton's method fails.
inline Teuchos::RCP<NOX::Thyra::Group> newton(const Teuchos::RCP<const ReactionModel>& model,
                                              const Thyra::VectorBase<double>& guess) {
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
