#include "eigbicg/cli/Preconditioner.hpp"

#include "eigbicg/cli/Multigrid.hpp"
#include "eigbicg/cli/ParameterFiles.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/io/InputError.hpp"

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
using Pointer = Teuchos::RCP<const Tpetra::Operator<Scalar>>;
template <class Scalar>
using MatrixPointer = Teuchos::RCP<const Tpetra::CrsMatrix<Scalar>>;

Pointer<double> build(const std::string& name, Teuchos::ParameterList list,
                      const MatrixPointer<double>& matrix) {
  if (name == "muelu") return makeMultigrid(list, matrix);
  std::string type = name == "ilu0" ? "RILUK" : "ILUT";
  if (name == "ifpack2") {
    if (!list.isType<std::string>("Prec Type"))
      throw std::invalid_argument(R"(--prec-params must give a "Prec Type")");
    type = list.get<std::string>("Prec Type");
    list.remove("Prec Type");
  }
  // As in Stratimikos, the settings may stand in a sublist.
  return makeIfpack2(
      type, list.isSublist("Ifpack2 Settings") ? list.sublist("Ifpack2 Settings") : list, matrix);
}

Pointer<Complex> build(const std::string& name, const Teuchos::ParameterList& list,
                       const MatrixPointer<Complex>& matrix) {
  if (name != "ilu0" || list.numParams() > 0) {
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
Pointer<Scalar> makePreconditioner(const Arguments& arguments, const Pointer<Scalar>& matrix) {
  Teuchos::ParameterList list;
  if (!arguments.preconditionerFile.empty()) {
    if (arguments.preconditioner == "none" || arguments.preconditioner == "jacobi") {
      throw InputError("--prec " + arguments.preconditioner + " takes no --prec-params");
    }
    list = readParameterFile(arguments.preconditionerFile);
  }
  if (arguments.preconditioner == "none") return Teuchos::null;
  const auto entries = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<Scalar>>(matrix, true);
  try {
    // Ifpack2 meets a missing diagonal on one rank alone, and the others would wait for ever.
    Pointer<Scalar> result;
    if (arguments.preconditioner != "ifpack2") result = Teuchos::rcp(new Jacobi<Scalar>(*entries));
    if (arguments.preconditioner != "jacobi")
      result = build(arguments.preconditioner, list, entries);
    requireFinite(*result, *matrix);
    return result;
  } catch (const std::logic_error& error) {
    throw InputError(arguments.matrix, "--prec " + arguments.preconditioner + ": " + error.what());
  }
}

template Pointer<double> makePreconditioner(const Arguments&, const Pointer<double>&);
template Pointer<Complex> makePreconditioner(const Arguments&, const Pointer<Complex>&);

}  // namespace EigBiCG::Cli
