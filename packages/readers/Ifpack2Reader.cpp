#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Details_LinearSolver.hpp>
#include <Ifpack2_ILUT.hpp>
#include <Ifpack2_OverlappingRowMatrix.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_ReorderFilter.hpp>

#include "eigbicg/readers/Members.hpp"
#include "eigbicg/readers/Relaxations.hpp"
#include "eigbicg/stages/LocalSmoothers.hpp"

namespace EigBiCG {
namespace {

using namespace Stages;
using Relaxations::read;
template <class Crs>
using Preconditioner = Like<Ifpack2::Preconditioner, Crs>;

/// Null if the triangle leaves out its unit diagonal.
Scales<double> inversePivots(const Source<double>& triangle) {
  if ((triangle.heldParts & diagonal) == 0) return nullptr;
  const std::vector<double> pivots = triangle.diagonalEntries();
  if (std::all_of(pivots.begin(), pivots.end(),
                  [](double pivot) { return pivot == 0 || pivot == 1; }))
    return nullptr;
  return makeScales<double>(triangle.rows, [&](int row) { return 1 / pivots[row]; });
}

/// U^-1 D L^-1, where L and U have unit diagonals. KSPILUK has no D, and keeps the pivots in U.
template <class Crs>
Reading<double> read(const Ifpack2::RILUK<RowsLike<Crs>>& ilu, CrsSources<Crs>& sources) {
  const SourcePointer<double> u = sources.of(Teuchos::rcpFromRef(ilu.getU()));
  const Scales<double> inverse = inversePivots(*u);
  return {"RILUK(" + std::to_string(ilu.getLevelOfFill()) + ")",
          chained(triangularSolve<double>(sources.of(Teuchos::rcpFromRef(ilu.getL())), lower,
                                          nullptr, nullptr),
                  triangularSolve(u, upper, inverse, inverse ? inverse : scalesOf(ilu.getD())))};
}

/// U^-1 L^-1
template <class Crs>
Reading<double> read(const Ifpack2::ILUT<RowsLike<Crs>>& ilu, CrsSources<Crs>& sources) {
  const auto solve = [&](const auto& factor, Parts triangle) {
    const SourcePointer<double> source = sourceOfMatrix(factor, sources);
    const Scales<double> inverse = inversePivots(*source);
    return triangularSolve(source, triangle, inverse, inverse);
  };
  return {"ILUT", chained(solve(ilu.getL(), lower), solve(ilu.getU(), upper))};
}

template <class Crs>
Reading<double> read(const Ifpack2::Chebyshev<RowsLike<Crs>>& chebyshev, CrsSources<Crs>& sources) {
  using VectorPointer = Teuchos::RCP<const Like<Tpetra::Vector, Crs>>;
  const int degree = Members::degree<int>(chebyshev);
  const double largest = chebyshev.getLambdaMaxForApply();
  const double least = largest / Members::eigenvalueRatio<double>(chebyshev);
  std::vector<PolynomialStep> steps =
      chebyshevSteps(degree, least, largest * Members::boost<double>(chebyshev));
  // Ifpack2 takes the matrix for diagonal if both its bounds are one.
  if (largest == 1 && Members::leastEigenvalue<double>(chebyshev) == 1) steps = {{}};
  if (Members::textbook<bool>(chebyshev, false))
    steps = textbookChebyshevSteps(degree, least, largest);
  return {"Chebyshev",
          polynomial(sourceOfMatrix(chebyshev.getMatrix(), sources),
                     scalesOf(*Members::chebyshevDiagonal<VectorPointer>(chebyshev)), steps)};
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
    throw Unreadable("its combine mode is neither ZERO nor ADD");
  const Operand<double> back{import, {mode == Tpetra::ADD ? whole : whole & ~ghost}, true};
  return transferred<double>(nullptr, {import}, method, back);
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
    const auto places = Members::permutation<Teuchos::ArrayRCP<typename Crs::local_ordinal_type>>(
        dynamic_cast<const Ifpack2::ReorderFilter<RowsLike<Crs>>&>(
            *Members::reorderedMatrix<Teuchos::RCP<const RowsLike<Crs>>>(schwarz)));
    method = renumbered(placesIn({places.begin(), places.end()}), method);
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

#define EIGBICG_FOR(...) template struct Ifpack2Reader<__VA_ARGS__>;
EIGBICG_FOR_EACH_MATRIX

}  // namespace EigBiCG
