#include "eigbicg/cli/Preconditioner.hpp"

#include <map>

#include "eigbicg/cli/Multigrid.hpp"
#include "eigbicg/cli/ParameterFiles.hpp"
#include "eigbicg/cli/World.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
using Pointer = Teuchos::RCP<const Tpetra::Operator<Scalar>>;
template <class Scalar>
using MatrixPointer = Teuchos::RCP<const Tpetra::CrsMatrix<Scalar>>;

Pointer<double> build(const std::string& name, Teuchos::ParameterList list,
                      const MatrixPointer<double>& matrix) {
  if (name == "muelu-chebyshev") list.get("smoother: type", "CHEBYSHEV");
  if (name == "muelu" || name == "muelu-chebyshev") return makeMultigrid(list, matrix);
  const std::map<std::string, std::string> types = {
      {"ilu0", "RILUK"}, {"ilut", "ILUT"}, {"sgs", "RELAXATION"}, {"schwarz", "SCHWARZ"}};
  if (name == "ifpack2" && !list.isType<std::string>("Prec Type"))
    throw std::invalid_argument(R"(--prec-params must give a "Prec Type")");
  const std::string type = name == "ifpack2" ? list.get<std::string>("Prec Type") : types.at(name);
  list.remove("Prec Type", false);
  // As in Stratimikos, the settings may stand in a sublist.
  Teuchos::ParameterList& settings =
      list.isSublist("Ifpack2 Settings") ? list.sublist("Ifpack2 Settings") : list;
  if (name == "sgs") settings.get("relaxation: type", "Symmetric Gauss-Seidel");
  if (name == "schwarz") {
    settings.get("subdomain solver name", "RILUK");
    settings.get("schwarz: overlap level", 1);
  }
  return makeIfpack2(type, settings, matrix);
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
BuiltPreconditioner<Scalar> makePreconditioner(const PreconditionerChoice& choice,
                                               const Pointer<Scalar>& matrix) {
  if (choice.name == "none") return {};
  const Teuchos::ParameterList list =
      choice.file.empty() ? Teuchos::ParameterList() : readParameterFile(choice.file);
  const auto entries = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<Scalar>>(matrix, true);
  // Ifpack2 meets a missing diagonal on one rank alone, and the others would wait for ever.
  if (choice.name != "ifpack2") Jacobi<Scalar>{*entries};
  const World::Stopwatch stopwatch;
  const Pointer<Scalar> op = choice.name == "jacobi" ? Pointer<Scalar>(new Jacobi<Scalar>(*entries))
                                                     : build(choice.name, list, entries);
  const double seconds = stopwatch.seconds();
  requireFinite(*op, *matrix);
  return {op, seconds};
}

template BuiltPreconditioner<double> makePreconditioner(const PreconditionerChoice&,
                                                        const Pointer<double>&);
template BuiltPreconditioner<Complex> makePreconditioner(const PreconditionerChoice&,
                                                         const Pointer<Complex>&);

}  // namespace EigBiCG::Cli
