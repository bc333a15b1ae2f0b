#include "eigbicg/stratimikos/ThyraSolver.hpp"

#include <BelosEigBiCGTpetra.hpp>
#include <BelosThyraAdapter.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <Thyra_GeneralSolveCriteriaBelosStatusTest.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>

#include "eigbicg/stratimikos/OperatorSolver.hpp"
#include "eigbicg/stratimikos/TekoReader.hpp"
#include "eigbicg/stratimikos/TpetraView.hpp"

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using ThyraOp = Thyra::LinearOpBase<double>;
using TpetraOp = Tpetra::Operator<double>;
using TpetraVectors = Tpetra::MultiVector<double>;
using Map = Tpetra::Map<>;

/// Whether x has the rows of a Tpetra map, but is of a class that no Tpetra operator takes.
bool foreignToItsSpace(const Thyra::MultiVectorBase<double>& x) {
  using LO = Map::local_ordinal_type;
  using GO = Map::global_ordinal_type;
  return dynamic_cast<const Thyra::TpetraVectorSpace<double, LO, GO, Map::node_type>*>(
             x.range().get()) &&
         !dynamic_cast<const Thyra::TpetraMultiVector<double, LO, GO, Map::node_type>*>(&x) &&
         !dynamic_cast<const Thyra::TpetraVector<double, LO, GO, Map::node_type>*>(&x);
}

/// In the space's own kind of multivector, whatever x is.
RCP<Thyra::MultiVectorBase<double>> copyOf(const Thyra::MultiVectorBase<double>& x) {
  auto copy = Thyra::createMembers(x.range(), static_cast<int>(x.domain()->dim()));
  assignColumns(*copy, x);
  return copy;
}

class TwoNorm : public Thyra::ReductionFunctional<double> {
  double reduceImpl(const Thyra::VectorBase<double>& x) const override { return Thyra::norm_2(x); }
  bool isCompatibleImpl(const Thyra::VectorBase<double>& /*x*/) const override { return true; }
};

const char* scalingFor(Thyra::ESolveMeasureNormType denominator) {
  if (denominator == Thyra::SOLVE_MEASURE_NORM_RHS) return "Norm of RHS";
  return denominator == Thyra::SOLVE_MEASURE_ONE ? "None" : "Norm of Initial Residual";
}

/// Whether the solver's own test can serve: a 2-norm of the residual over a fixed number.
bool usual(const Teuchos::Ptr<const Thyra::SolveCriteria<double>>& criteria) {
  if (criteria.get() == nullptr) return true;
  const Thyra::SolveMeasureType& measure = criteria->solveMeasureType;
  const bool fixedScale = measure.denominator != Thyra::SOLVE_MEASURE_NORM_SOLUTION &&
                          measure.denominator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL;
  return measure.useDefault() || (measure.numerator == Thyra::SOLVE_MEASURE_NORM_RESIDUAL &&
                                  fixedScale && criteria->numeratorReductionFunc.is_null() &&
                                  criteria->denominatorReductionFunc.is_null());
}

Thyra::SolveStatus<double> merged(const Thyra::SolveStatus<double>& earlier,
                                  Thyra::SolveStatus<double> next) {
  if (earlier.solveStatus != Thyra::SOLVE_STATUS_CONVERGED) {
    next.solveStatus = earlier.solveStatus;
    next.message = earlier.message;
  }
  next.achievedTol = std::max(next.achievedTol, earlier.achievedTol);
  for (const char* key : {"Iteration Count", "Belos/Iteration Count"})
    next.extraParameters->get<int>(key) += earlier.extraParameters->get<int>(key);
  next.extraParameters->get<long long>("Products") +=
      earlier.extraParameters->get<long long>("Products");
  return next;
}

}  // namespace

struct ThyraSolver::Managers {
  OperatorSolver<TpetraVectors, TpetraOp> tpetra;
  OperatorSolver<Vectors, ThyraOp> thyra;
  /// For criteria that need a status test of their own.
  OperatorSolver<Vectors, ThyraOp> general;
  /// Set where the first of these can serve.
  std::optional<TpetraView> view;
};

ThyraSolver::ThyraSolver() : managers_(std::make_unique<Managers>()) {}
ThyraSolver::~ThyraSolver() = default;

void ThyraSolver::initialize(const Parts& parts, const SolverList& list) {
  parts_ = parts;
  // The whole list, so that one solve's criteria do not linger in the next.
  Parameters all;
  all.change(list.flat);
  parameters_ = *all.current();

  auto& [tpetra, thyra, general, view] = *managers_;
  // Only the list itself has what other solvers' keys ask for.
  tpetra.manager.setParameters(Teuchos::parameterList(list.flat));
  thyra.manager.setParameters(Teuchos::parameterList(list.flat));
  general.manager.setParameters(Teuchos::parameterList(list.flat));
  general.matrix = thyra.matrix = parts.source->getOp();
  view = TpetraView::of(thyra.matrix);
  tpetra.matrix = view ? view->matrix() : Teuchos::null;
  leftIfUnspecified_ = list.leftIfUnspecified;
  fetchPreconditioner();
  // Only Tpetra's matrices can be cut into patches.
  if (!view) return;
  tpetra.manager.setNearNullSpace(list.thyraModes.is_null()
                                      ? list.tpetraModes
                                      : view->borrow(*copyOf(*list.thyraModes)).getConst());
}

void ThyraSolver::fetchPreconditioner() const {
  auto& [tpetra, thyra, general, view] = *managers_;
  thyra.left = thyra.right = Teuchos::null;
  if (!parts_.preconditioner.is_null()) {
    const RCP<const ThyraOp> either = parts_.preconditioner->getUnspecifiedPrecOp();
    thyra.left = parts_.preconditioner->getLeftPrecOp();
    thyra.right = parts_.preconditioner->getRightPrecOp();
    if (!either.is_null()) (leftIfUnspecified_ ? thyra.left : thyra.right) = either;
  }
  general.left = thyra.left;
  general.right = thyra.right;
  tpetra.left = view ? view->preconditioner(thyra.left) : Teuchos::null;
  tpetra.right = view ? view->preconditioner(thyra.right) : Teuchos::null;
}

template <class Solver, class MV>
Thyra::SolveStatus<double> ThyraSolver::solveBy(Solver& solver, const Teuchos::ParameterList& list,
                                                const RCP<const MV>& b, const RCP<MV>& x) const {
  return solver.solve(list, b, x, parts_.mayRebuild ? parts_.made.get() : nullptr, [this] {
    parts_.made->build();
    fetchPreconditioner();
  });
}

RCP<const Thyra::VectorSpaceBase<double>> ThyraSolver::range() const {
  return parts_.source.is_null() ? Teuchos::null : managers_->thyra.matrix->range();
}

RCP<const Thyra::VectorSpaceBase<double>> ThyraSolver::domain() const {
  return parts_.source.is_null() ? Teuchos::null : managers_->thyra.matrix->domain();
}

bool ThyraSolver::opSupportedImpl(Thyra::EOpTransp mode) const {
  return managers_->thyra.matrix->opSupported(mode);
}

void ThyraSolver::applyImpl(Thyra::EOpTransp mode, const Vectors& x, const Teuchos::Ptr<Vectors>& y,
                            double alpha, double beta) const {
  managers_->thyra.matrix->apply(mode, x, y, alpha, beta);
}

bool ThyraSolver::solveSupportsImpl(Thyra::EOpTransp mode) const {
  return solveSupportsNewImpl(mode, Teuchos::null);
}

bool ThyraSolver::solveSupportsNewImpl(Thyra::EOpTransp mode, Criteria criteria) const {
  if (Thyra::real_trans(mode) == Thyra::NOTRANS) return true;
  // An operator may claim a transpose and lack it. The solve finds that out, and throws.
  return usual(criteria) && !parts_.source.is_null() && opSupportedImpl(Thyra::TRANS);
}

bool ThyraSolver::solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                                    const Thyra::SolveMeasureType& measure) const {
  const Thyra::SolveCriteria<double> criteria(measure,
                                              Thyra::SolveCriteria<double>::unspecifiedTolerance());
  return solveSupportsNewImpl(mode, Teuchos::constPtr(criteria));
}

Teuchos::ParameterList ThyraSolver::parametersFor(const Criteria& criteria) const {
  Teuchos::ParameterList list = parameters_;
  using Stream = RCP<std::ostream>;
  // As with Belos, the object's stream is used unless the list names another.
  if (list.get<Stream>("Output Stream").get() == &std::cout) {
    list.set("Output Stream", getVerbLevel() == Teuchos::VERB_NONE
                                  ? Stream(new Teuchos::oblackholestream)
                                  : Stream(getOStream()));
  }
  if (criteria.get() == nullptr) return list;
  if (criteria->requestedTol != Thyra::SolveCriteria<double>::unspecifiedTolerance()) {
    list.set("Convergence Tolerance", criteria->requestedTol);
  }
  if (!criteria->solveMeasureType.useDefault()) {
    const char* scaling = scalingFor(criteria->solveMeasureType.denominator);
    list.set("Implicit Residual Scaling", scaling).set("Explicit Residual Scaling", scaling);
    list.set("Residual Scaling", "Auto");
  }
  if (!criteria->extraParameters.is_null() &&
      criteria->extraParameters->isType<int>("Maximum Iterations")) {
    list.set("Maximum Iterations", criteria->extraParameters->get<int>("Maximum Iterations"));
  }
  return list;
}

Thyra::SolveStatus<double> ThyraSolver::solveToGeneralCriteria(
    Teuchos::ParameterList list, const Vectors& b, const Teuchos::Ptr<Vectors>& x,
    const Thyra::SolveCriteria<double>& criteria) const {
  Thyra::SolveCriteria<double> complete = criteria;
  complete.requestedTol = list.get<double>("Convergence Tolerance");
  // The test insists on one functional.
  if (complete.numeratorReductionFunc.is_null())
    complete.numeratorReductionFunc = Teuchos::rcp(new TwoNorm);
  const auto test = Thyra::createGeneralSolveCriteriaBelosStatusTest(complete, 1);
  test->setOStream(getOStream());
  test->setVerbLevel(Teuchos::incrVerbLevel(getVerbLevel(), -1));
  // Any residual that has not grown meets this, so the test alone decides.
  list.set("Convergence Tolerance", 1.0)
      .set("Implicit Residual Scaling", "Auto")
      .set("Explicit Residual Scaling", "Norm of Initial Residual");
  managers_->general.manager.setUserConvStatusTest(test);
  // The test looks at all the columns of a problem at once, so each is a problem of its own.
  Thyra::SolveStatus<double> status;
  for (int j = 0; j < b.domain()->dim(); ++j) {
    Thyra::SolveStatus<double> one = solveBy<decltype(managers_->general), Vectors>(
        managers_->general, list, b.col(j), x->col(j));
    if (test->achievedTol().size() > 0) one.achievedTol = test->achievedTol()[0];
    status = j == 0 ? one : merged(status, one);
  }
  return status;
}

Thyra::SolveStatus<double> ThyraSolver::solveImpl(Thyra::EOpTransp mode, const Vectors& b,
                                                  const Teuchos::Ptr<Vectors>& x,
                                                  Criteria criteria) const {
  if (!solveSupportsNewImpl(mode, criteria)) {
    throw Thyra::CatastrophicSolveFailure(
        "EigBiCG: a transposed solve needs an operator with a transpose, and a 2-norm of the "
        "residual that is absolute or relative to b or to the initial residual");
  }
  const bool onTpetra = managers_->view && usual(criteria);
  const Teuchos::ParameterList list =
      parametersFor(criteria).set("Transposed", Thyra::real_trans(mode) != Thyra::NOTRANS);
  const AnyWidth anyLeft(managers_->thyra.left);
  const AnyWidth anyRight(managers_->thyra.right);
  Thyra::SolveStatus<double> status;
  const RCP<const Vectors> sides =
      foreignToItsSpace(b) ? copyOf(b).getConst() : Teuchos::rcpFromRef(b);
  const RCP<Vectors> solutions = foreignToItsSpace(*x) ? copyOf(*x) : Teuchos::rcpFromPtr(x);
  if (onTpetra) {
    const TpetraView& view = *managers_->view;
    const RCP<TpetraVectors> borrowed = view.borrow(*solutions);
    status = solveBy(managers_->tpetra, list, view.borrow(*sides).getConst(), borrowed);
    view.giveBack(borrowed, *solutions);
  } else if (usual(criteria)) {
    status = solveBy(managers_->thyra, list, sides, solutions);
  } else {
    status = solveToGeneralCriteria(list, *sides, solutions.ptr(), *criteria);
  }
  if (solutions.get() != x.get()) assignColumns(*x, *solutions);
  status.message = (onTpetra ? "EigBiCG on Tpetra: " : "EigBiCG on Thyra: ") + status.message;
  status.extraParameters->set("Belos/Achieved Tolerance", status.achievedTol);
  if (getVerbLevel() > Teuchos::VERB_LOW) {
    *getOStream() << status.message << " in " << status.extraParameters->get<int>("Iteration Count")
                  << " iterations, to " << status.achievedTol << '\n';
  }
  return status;
}

}  // namespace EigBiCG
