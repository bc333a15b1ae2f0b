#include "cli/problem/Preconditioner.hpp"

#include "cli/World.hpp"
#include "cli/input/PreconditionerList.hpp"
#include "cli/problem/Multigrid.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/patches/Nodes.hpp"
#include "eigbicg/readers/CrsSources.hpp"
#include "eigbicg/tpetra/AsComplex.hpp"
#include "eigbicg/tpetra/MapRanks.hpp"

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
using Pointer = Teuchos::RCP<const Tpetra::Operator<Scalar>>;
template <class Scalar>
using MatrixPointer = Teuchos::RCP<const Tpetra::CrsMatrix<Scalar>>;
template <class Scalar>
using Modes = Teuchos::RCP<const Tpetra::MultiVector<Scalar>>;

Pointer<double> build(const PreconditionerList& list, const MatrixPointer<double>& matrix) {
  if (list.ifpack2Type.empty()) return makeMultigrid(list.settings, matrix);
  return makeIfpack2(list.ifpack2Type, list.settings, matrix);
}

Pointer<Complex> build(const PreconditionerList& list, const MatrixPointer<Complex>& matrix) {
  if (list.ifpack2Type != "RILUK" || list.settings.numParams() > 0) {
    throw std::invalid_argument(
        "a complex matrix takes only jacobi and ilu0, without --prec-params; for any other, give "
        "a real matrix by --prec-matrix");
  }
  return makeComplexIlu(*matrix);
}

template <class Scalar>
void giveToMultigrid(const Tpetra::MultiVector<Scalar>& modes, const MatrixPointer<Scalar>& matrix,
                     Teuchos::ParameterList& settings) {
  CrsSources<Tpetra::CrsMatrix<Scalar>> sources;
  settings.get("number of equations",
               Patches::unknownsPerNode(*sources.of(matrix)->held, ranksOf(*matrix->getRowMap())));
  settings.sublist("user data")
      .set("Nullspace", Teuchos::rcp(new Tpetra::MultiVector<Scalar>(modes, Teuchos::Copy)));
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

template <class Scalar>
BuiltPreconditioner<Scalar> buildChecked(const PreconditionerChoice& choice,
                                         const MatrixPointer<Scalar>& entries,
                                         const Modes<Scalar>& nearNullSpace) {
  PreconditionerList list(choice);
  // These divide by the diagonal, and Jacobi says best where it is zero. A factorization may fill
  // it.
  const bool factors = choice.name == "ilu0" || choice.name == "ilut" || choice.name == "schwarz";
  if (isComplex<Scalar> || (!factors && choice.name != "ifpack2")) Jacobi<Scalar>{*entries};
  if (list.ifpack2Type.empty() && !nearNullSpace.is_null())
    giveToMultigrid(*nearNullSpace, entries, list.settings);
  const World::Stopwatch stopwatch;
  const Pointer<Scalar> op = choice.name == "jacobi" ? Pointer<Scalar>(new Jacobi<Scalar>(*entries))
                                                     : build(list, entries);
  const double seconds = stopwatch.seconds();
  requireFinite(*op, *entries);
  return {op, seconds};
}

/// Copies the real parts of some complex numbers. False unless that is all of them, on every rank.
template <class From, class To>
bool copyIfReal(const From& complex, const To& real) {
  const std::vector<Complex> values = copyToHost<Complex>(complex);
  const auto parts = Kokkos::create_mirror_view(real);
  bool imaginary = false;
  for (std::size_t k = 0; k < values.size(); ++k) {
    parts.data()[k] = values[k].real();
    imaginary = imaginary || values[k].imag() != 0;
  }
  Kokkos::deep_copy(real, parts);
  return World::largest(imaginary ? 1 : 0) == 0;
}

/// Null if some entry is not real.
MatrixPointer<double> realForm(const Tpetra::CrsMatrix<Complex>& matrix) {
  const auto real = Teuchos::rcp(new Tpetra::CrsMatrix<double>(matrix.getCrsGraph()));
  if (!copyIfReal(matrix.getLocalMatrixDevice().values, real->getLocalMatrixDevice().values))
    return Teuchos::null;
  real->fillComplete(matrix.getDomainMap(), matrix.getRangeMap());
  return real;
}

Modes<double> realForm(const Tpetra::MultiVector<Complex>& modes) {
  const auto real =
      Teuchos::rcp(new Tpetra::MultiVector<double>(modes.getMap(), modes.getNumVectors()));
  for (std::size_t j = 0; j < modes.getNumVectors(); ++j) {
    if (!copyIfReal(modes.getVector(j)->getLocalViewDevice(Tpetra::Access::ReadOnly),
                    real->getVectorNonConst(j)->getLocalViewDevice(Tpetra::Access::ReadWrite)))
      return Teuchos::null;
  }
  return real;
}

}  // namespace

template <class Scalar>
BuiltPreconditioner<Scalar> makePreconditioner(const PreconditionerChoice& choice,
                                               const Pointer<Scalar>& matrix,
                                               const Modes<Scalar>& nearNullSpace) {
  if (choice.name == "none") return {};
  const auto entries = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<Scalar>>(matrix, true);
  if constexpr (isComplex<Scalar>) {
    if (const MatrixPointer<double> real = realForm(*entries); !real.is_null()) {
      const auto built = buildChecked(
          choice, real, nearNullSpace.is_null() ? Modes<double>() : realForm(*nearNullSpace));
      return {asComplex(built.op), built.seconds};
    }
  }
  return buildChecked(choice, entries, nearNullSpace);
}

template BuiltPreconditioner<double> makePreconditioner(const PreconditionerChoice&,
                                                        const Pointer<double>&,
                                                        const Modes<double>&);
template BuiltPreconditioner<Complex> makePreconditioner(const PreconditionerChoice&,
                                                         const Pointer<Complex>&,
                                                         const Modes<Complex>&);

}  // namespace EigBiCG::Cli
