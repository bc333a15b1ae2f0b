#include "cli/problem/Preconditioner.hpp"

#include "cli/World.hpp"
#include "cli/input/PreconditionerList.hpp"
#include "cli/problem/Multigrid.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
using Pointer = Teuchos::RCP<const Tpetra::Operator<Scalar>>;
template <class Scalar>
using MatrixPointer = Teuchos::RCP<const Tpetra::CrsMatrix<Scalar>>;

Pointer<double> build(const PreconditionerList& list, const MatrixPointer<double>& matrix) {
  if (list.ifpack2Type.empty()) return makeMultigrid(list.settings, matrix);
  return makeIfpack2(list.ifpack2Type, list.settings, matrix);
}

Pointer<Complex> build(const PreconditionerList& list, const MatrixPointer<Complex>& matrix) {
  if (list.ifpack2Type != "RILUK" || list.settings.numParams() > 0) {
    throw std::invalid_argument(
        "a complex problem takes only jacobi and ilu0, without --prec-params");
  }
  return makeComplexIlu(*matrix);
}

template <class Scalar>
void requireFinite(const Tpetra::Operator<Scalar>& preconditioner,
                   const Tpetra::Operator<Scalar>& matrix) {
  Tpetra::Vector<Scalar> ones(matrix.getRangeMap());
  Tpetra::Vector<Scalar> image(matrix.getDomainMap());
  ones.putScalar(1);
  preconditioner.apply(ones, image);
  if (!isFinite(image.norm1()))
    throw std::invalid_argument("it met a zero pivot, and gives NaN or Inf");
}

}  // namespace

template <class Scalar>
BuiltPreconditioner<Scalar> makePreconditioner(const PreconditionerChoice& choice,
                                               const Pointer<Scalar>& matrix) {
  if (choice.name == "none") return {};
  const PreconditionerList list(choice);
  const auto entries = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<Scalar>>(matrix, true);
  // These divide by the diagonal, and Jacobi says best where it is zero. A factorization may fill
  // it.
  const bool factors = choice.name == "ilu0" || choice.name == "ilut" || choice.name == "schwarz";
  if (isComplex<Scalar> || (!factors && choice.name != "ifpack2")) Jacobi<Scalar>{*entries};
  const World::Stopwatch stopwatch;
  const Pointer<Scalar> op = choice.name == "jacobi" ? Pointer<Scalar>(new Jacobi<Scalar>(*entries))
                                                     : build(list, entries);
  const double seconds = stopwatch.seconds();
  requireFinite(*op, *matrix);
  return {op, seconds};
}

template BuiltPreconditioner<double> makePreconditioner(const PreconditionerChoice&,
                                                        const Pointer<double>&);
template BuiltPreconditioner<Complex> makePreconditioner(const PreconditionerChoice&,
                                                         const Pointer<Complex>&);

}  // namespace EigBiCG::Cli
