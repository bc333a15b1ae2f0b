#include "eigbicg/stratimikos/ThyraSolver.hpp"

#include <BelosEigBiCGTpetra.hpp>
#include <BelosThyraAdapter.hpp>
#include <Thyra_TpetraLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using ThyraOp = Thyra::LinearOpBase<double>;
using TpetraOp = Tpetra::Operator<double>;
using TpetraVectors = Tpetra::MultiVector<double>;
using Map = Tpetra::Map<>;
using Wrapped = Thyra::TpetraLinearOp<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                      Map::node_type>;
using Extraction = Thyra::TpetraOperatorVectorExtraction<double, Map::local_ordinal_type,
                                                         Map::global_ordinal_type, Map::node_type>;

/// A Thyra preconditioner, such as MueLu's, that takes Tpetra vectors but is no Tpetra operator.
class ThyraAsTpetra : public TpetraOp, public Wrapper {
 public:
  ThyraAsTpetra(RCP<const ThyraOp> op, RCP<const TpetraOp> matrix)
      : op_(std::move(op)), matrix_(std::move(matrix)) {}

  const Teuchos::Describable& wrapped() const override { return *op_; }
  RCP<const Map> getDomainMap() const override { return matrix_->getRangeMap(); }
  RCP<const Map> getRangeMap() const override { return matrix_->getDomainMap(); }
  void apply(const TpetraVectors& x, TpetraVectors& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    Thyra::apply<double>(*op_, mode == Teuchos::NO_TRANS ? Thyra::NOTRANS : Thyra::TRANS,
                         *Thyra::createConstMultiVector(Teuchos::rcpFromRef(x)),
                         Thyra::createMultiVector(Teuchos::rcpFromRef(y)).ptr(), alpha, beta);
  }

 private:
  RCP<const ThyraOp> op_;
  RCP<const TpetraOp> matrix_;
};

RCP<const TpetraOp> unwrapped(const RCP<const ThyraOp>& op) {
  const auto* wrapped = dynamic_cast<const Wrapped*>(op.get());
  return wrapped ? wrapped->getConstTpetraOperator() : Teuchos::null;
}

RCP<const TpetraOp> asTpetra(const RCP<const ThyraOp>& preconditioner,
                             const RCP<const TpetraOp>& matrix) {
  if (preconditioner.is_null() || !unwrapped(preconditioner).is_null())
    return unwrapped(preconditioner);
  return Teuchos::rcp(new ThyraAsTpetra(preconditioner, matrix));
}

const char* scalingFor(Thyra::ESolveMeasureNormType denominator) {
  if (denominator == Thyra::SOLVE_MEASURE_NORM_RHS) return "Norm of RHS";
  return denominator == Thyra::SOLVE_MEASURE_ONE ? "None" : "Norm of Initial Residual";
}

template <class MV, class OP>
struct Solving {
  Thyra::SolveStatus<double> solve(const Teuchos::ParameterList& parameters, const RCP<const MV>& b,
                                   const RCP<MV>& x) {
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(matrix, x, b));
    problem->setLeftPrec(left);
    problem->setRightPrec(right);
    problem->setProblem();
    manager.setParameters(Teuchos::parameterList(parameters));
    manager.setProblem(problem);

    Thyra::SolveStatus<double> status;
    const bool converged = manager.solve() == Belos::Converged;
    status.solveStatus =
        converged ? Thyra::SOLVE_STATUS_CONVERGED : Thyra::SOLVE_STATUS_UNCONVERGED;
    status.achievedTol = manager.achievedTol();
    StopReason reason = StopReason::Converged;
    long long products = 0;
    for (const SystemReport& report : manager.getSystemReports()) {
      products += report.products;
      if (!report.converged()) reason = report.reason;
    }
    status.message = std::string("EigBiCG ") +
                     (std::is_same_v<OP, TpetraOp> ? "on Tpetra: " : "on Thyra: ") +
                     toString(reason);
    status.extraParameters = Teuchos::parameterList();
    status.extraParameters->set("Iteration Count", manager.getNumIters()).set("Products", products);
    status.extraParameters->set("Space Dimension", manager.getSpaceDimension());
    std::string decisions;
    for (const std::string& decision : manager.getDecisions()) decisions += decision + '\n';
    status.extraParameters->set("Decisions", decisions);
    return status;
  }

  Belos::EigBiCGSolMgr<double, MV, OP> manager;
  RCP<const OP> matrix;
  RCP<const OP> left;
  RCP<const OP> right;
};

}  // namespace

struct ThyraSolver::Managers {
  Solving<TpetraVectors, TpetraOp> tpetra;
  Solving<Vectors, ThyraOp> thyra;
};

ThyraSolver::ThyraSolver() : managers_(std::make_unique<Managers>()) {}
ThyraSolver::~ThyraSolver() = default;

void ThyraSolver::initialize(const Parts& parts, const Teuchos::ParameterList& parameters) {
  parts_ = parts;
  // The whole list, so that one solve's criteria do not linger in the next.
  Parameters all;
  all.change(parameters);
  parameters_ = *all.current();

  auto& [tpetra, thyra] = *managers_;
  // Only the list itself has what other solvers' keys ask for.
  tpetra.manager.setParameters(Teuchos::parameterList(parameters));
  thyra.manager.setParameters(Teuchos::parameterList(parameters));
  thyra.matrix = parts.source->getOp();
  thyra.left = thyra.right = Teuchos::null;
  if (!parts.preconditioner.is_null()) {
    const RCP<const ThyraOp> either = parts.preconditioner->getUnspecifiedPrecOp();
    thyra.left = parts.preconditioner->getLeftPrecOp();
    thyra.right = either.is_null() ? parts.preconditioner->getRightPrecOp() : either;
  }
  tpetra.matrix = unwrapped(thyra.matrix);
  tpetra.left = asTpetra(thyra.left, tpetra.matrix);
  tpetra.right = asTpetra(thyra.right, tpetra.matrix);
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

bool ThyraSolver::solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                                    const Thyra::SolveMeasureType& measure) const {
  const bool knownScale = measure.denominator != Thyra::SOLVE_MEASURE_NORM_SOLUTION &&
                          measure.denominator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL;
  return Thyra::real_trans(mode) == Thyra::NOTRANS &&
         (measure.useDefault() ||
          (measure.numerator == Thyra::SOLVE_MEASURE_NORM_RESIDUAL && knownScale));
}

Teuchos::ParameterList ThyraSolver::parametersFor(const Criteria& criteria) const {
  Teuchos::ParameterList list = parameters_;
  if (criteria.get() == nullptr) return list;
  if (criteria->requestedTol != Thyra::SolveCriteria<double>::unspecifiedTolerance()) {
    list.set("Convergence Tolerance", criteria->requestedTol);
  }
  if (!criteria->solveMeasureType.useDefault()) {
    list.set("Implicit Residual Scaling", "Auto").set("Residual Scaling", "Auto");
    list.set("Explicit Residual Scaling", scalingFor(criteria->solveMeasureType.denominator));
  }
  if (!criteria->extraParameters.is_null() &&
      criteria->extraParameters->isType<int>("Maximum Iterations")) {
    list.set("Maximum Iterations", criteria->extraParameters->get<int>("Maximum Iterations"));
  }
  return list;
}

Thyra::SolveStatus<double> ThyraSolver::solveImpl(Thyra::EOpTransp mode, const Vectors& b,
                                                  const Teuchos::Ptr<Vectors>& x,
                                                  Criteria criteria) const {
  const bool given = criteria.get() != nullptr;
  if (!solveSupportsSolveMeasureTypeImpl(
          mode, given ? criteria->solveMeasureType : Thyra::SolveMeasureType()) ||
      (given && !(criteria->numeratorReductionFunc.is_null() &&
                  criteria->denominatorReductionFunc.is_null()))) {
    throw Thyra::CatastrophicSolveFailure(
        "EigBiCG: through Thyra it solves only A x = b, to a 2-norm of the residual that is "
        "absolute or relative to b or to the initial residual");
  }
  const Teuchos::ParameterList list = parametersFor(criteria);
  if (managers_->tpetra.matrix.is_null())
    return managers_->thyra.solve(list, Teuchos::rcpFromRef(b), Teuchos::rcpFromPtr(x));
  return managers_->tpetra.solve(list,
                                 Extraction::getConstTpetraMultiVector(Teuchos::rcpFromRef(b)),
                                 Extraction::getTpetraMultiVector(Teuchos::rcpFromPtr(x)));
}

}  // namespace EigBiCG
