#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Details_LinearSolver.hpp>
#include <Ifpack2_OverlappingRowMatrix.hpp>

#include "eigbicg/compat/Ifpack2Versions.hpp"
#include "eigbicg/readers/IncompleteFactors.hpp"
#include "eigbicg/readers/Relaxations.hpp"
#include "eigbicg/stages/LocalSmoothers.hpp"

namespace EigBiCG {
namespace {

using namespace Stages;
using IncompleteFactors::read;
using Relaxations::read;
template <class Crs>
using Preconditioner = Like<Ifpack2::Preconditioner, Crs>;

template <class Chebyshev>
std::vector<PolynomialStep> stepsOf(const Chebyshev& chebyshev) {
  const int degree = Members::degree<int>(chebyshev);
  const double largest = chebyshev.getLambdaMaxForApply();
  const double least = largest / Members::eigenvalueRatio<double>(chebyshev);
  const double boosted = largest * Members::boost<double>(chebyshev);
  const std::string kind = chebyshevKindOf(chebyshev);
  if (kind == "textbook") return textbookChebyshevSteps(degree, least, largest);
  if (kind == "fourth") return fourthKindSteps(std::vector<double>(degree, 1), boosted);
  if (kind == "opt_fourth") return fourthKindSteps(optimalChebyshevWeights(degree), boosted);
  if (kind != "first") throw Unreadable("its kind of polynomial is not known");
  // Ifpack2 takes the matrix for diagonal if both its bounds are one.
  if (largest == 1 && Members::leastEigenvalue<double>(chebyshev) == 1) return {PolynomialStep()};
  return chebyshevSteps(degree, least, boosted);
}

template <class Crs>
Reading<double> read(const Ifpack2::Chebyshev<RowsLike<Crs>>& chebyshev, CrsSources<Crs>& sources) {
  using VectorPointer = Teuchos::RCP<const Like<Tpetra::Vector, Crs>>;
  return {"Chebyshev", polynomial(sourceOfMatrix(chebyshev.getMatrix(), sources),
                                  scalesOf(*Members::chebyshevDiagonal<VectorPointer>(chebyshev)),
                                  stepsOf(chebyshev))};
}

/// For each of a rank's own rows, one over the number of subdomains that hold it.
Scales<double> averagingWeights(const Source<double>& import) {
  std::vector<int> copies(import.ownedColumns, 1);
  if (import.halo) {
    for (const int row : import.halo->sentRows) ++copies[row];
  }
  return makeScales<double>(import.ownedColumns, [&](int row) { return 1.0 / copies[row]; });
}

/// The subdomain's method between the import of the overlap and the way back.
template <class Crs>
Smoother<double> overlapped(const Ifpack2::AdditiveSchwarz<RowsLike<Crs>>& schwarz,
                            const Smoother<double>& method) {
  using Overlap = Ifpack2::OverlappingRowMatrix<RowsLike<Crs>>;
  using ImportPointer = Teuchos::RCP<const IndexedLike<Tpetra::Import, Crs>>;
  const auto overlap = Teuchos::rcp_dynamic_cast<const Overlap>(
      Members::overlappingMatrix<Teuchos::RCP<const RowsLike<Crs>>>(schwarz), true);
  const auto import = sourceOfImport<double>(Members::importer<ImportPointer>(*overlap));
  const int mode = Members::combineMode<int>(schwarz);
  if (mode != Tpetra::ZERO && mode != Tpetra::ADD)
    throw Unreadable("its combine mode is none of ZERO, ADD and AVG");
  const Operand<double> back{import, {mode == Tpetra::ADD ? whole : whole & ~ghost}, true};
  Smoother<double> combined = transferred<double>(nullptr, {import}, method, back);
  // Ifpack2 keeps AVG as ADD and this flag.
  if (!Members::averages<bool>(schwarz, false)) return combined;
  return chained<double>(
      combined, [weights = averagingWeights(*import)](Plan<double>& plan, Value sum, Value /*x*/) {
        return plan.add({{{sum, 1, weights}}});
      });
}

template <class Crs>
Reading<double> read(const Ifpack2::AdditiveSchwarz<RowsLike<Crs>>& schwarz,
                     CrsSources<Crs>& sources) {
  using Inner = Like<Ifpack2::Details::LinearSolver, Crs>;
  using Solver = Trilinos::Details::LinearSolver<Like<Tpetra::MultiVector, Crs>,
                                                 Like<Tpetra::Operator, Crs>, double>;
  if (Members::filtersSingletons<bool>(schwarz)) throw Unreadable("it filters its subdomains");
  const auto* wrapper =
      dynamic_cast<const Inner*>(Members::subdomainSolver<const Solver*>(schwarz));
  if (wrapper == nullptr) throw Unreadable("its subdomain solver is not Ifpack2's");
  const auto subdomain = Members::preconditioner<Teuchos::RCP<const Preconditioner<Crs>>>(*wrapper);
  const Reading<double> inner = Ifpack2Reader<Crs>::read(*subdomain, sources).value();

  Reading<double> reading{"additive Schwarz with " + inner.name, nullptr};
  Smoother<double> method = reading.include(inner);
  if (Members::reorders<bool>(schwarz)) {
    const auto* reordered = Members::subdomainMatrix<const RowsLike<Crs>*>(schwarz);
    method = renumbered(orderOfSubdomain(*reordered), method);
  }
  if (Members::overlaps<bool>(schwarz)) method = overlapped<Crs>(schwarz, method);
  reading.smoother = repeated(correcting(sourceOfMatrix(schwarz.getMatrix(), sources), method,
                                         Members::updateDamping<double>(schwarz)),
                              Members::iterations<int>(schwarz));
  return reading;
}

template <class Crs, class First, class... Others>
Reading<double> readAsOneOf(const Preconditioner<Crs>& op, CrsSources<Crs>& sources) {
  if (const auto* typed = dynamic_cast<const First*>(&op)) return read(*typed, sources);
  if constexpr (sizeof...(Others) > 0) {
    return readAsOneOf<Crs, Others...>(op, sources);
  } else {
    const std::string type = Teuchos::typeName(op);
    throw Unreadable(type.substr(0, type.find('<')) + " has no stages");
  }
}

}  // namespace

template <class Crs>
std::optional<Reading<double>> Ifpack2Reader<Crs>::read(const Teuchos::Describable& op,
                                                        CrsSources<Crs>& sources) {
  const auto* preconditioner = dynamic_cast<const Preconditioner<Crs>*>(&op);
  if (preconditioner == nullptr) return std::nullopt;
  if (!preconditioner->isComputed()) throw Unreadable("it has not been computed");
#ifdef EIGBICG_HAVE_FAST_ILU
  if (const auto* fast = dynamic_cast<const IncompleteFactors::FastIlu<Crs>*>(&op))
    return IncompleteFactors::read(*fast, sources);
#endif
  return readAsOneOf<Crs, Ifpack2::RILUK<RowsLike<Crs>>, Ifpack2::ILUT<RowsLike<Crs>>,
                     Ifpack2::Relaxation<RowsLike<Crs>>, Ifpack2::BlockRelaxation<RowsLike<Crs>>,
                     Ifpack2::Chebyshev<RowsLike<Crs>>, Ifpack2::AdditiveSchwarz<RowsLike<Crs>>>(
      *preconditioner, sources);
}

template <class Crs>
Teuchos::RCP<const RowsLike<Crs>> Ifpack2Reader<Crs>::matrixOf(const Teuchos::Describable& op) {
  const auto* preconditioner = dynamic_cast<const Preconditioner<Crs>*>(&op);
  return preconditioner ? preconditioner->getMatrix() : Teuchos::null;
}

template <class Crs>
Quirks Ifpack2Reader<Crs>::quirksOf(const Teuchos::Describable& op) {
  Quirks quirks;
  quirks.keepsItsWidth =
      chebyshevKeepsItsWidth && dynamic_cast<const Ifpack2::Chebyshev<RowsLike<Crs>>*>(&op);
  // In streams, the transposed solve of RILUK follows a null pointer.
  const auto* ilu = dynamic_cast<const Ifpack2::RILUK<RowsLike<Crs>>*>(&op);
  quirks.hidesTranspose = ilu && !Members::hasStreams<bool>(*ilu, rilukMayHaveStreams);
  return quirks;
}

#define EIGBICG_FOR(...) template struct Ifpack2Reader<__VA_ARGS__>;
EIGBICG_FOR_EACH_MATRIX

}  // namespace EigBiCG
