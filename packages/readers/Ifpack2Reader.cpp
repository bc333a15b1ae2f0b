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
using EigBiCG::read;
using RowMatrix = Tpetra::RowMatrix<double>;
using Preconditioner = Ifpack2::Preconditioner<double>;
using VectorPointer = Teuchos::RCP<const Tpetra::Vector<double>>;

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
Reading<double> read(const Ifpack2::RILUK<RowMatrix>& ilu, RealSources& sources) {
  const SourcePointer<double> u = sources.of(Teuchos::rcpFromRef(ilu.getU()));
  const Scales<double> inverse = inversePivots(*u);
  return {"RILUK(" + std::to_string(ilu.getLevelOfFill()) + ")",
          chained(triangularSolve<double>(sources.of(Teuchos::rcpFromRef(ilu.getL())), lower,
                                          nullptr, nullptr),
                  triangularSolve(u, upper, inverse, inverse ? inverse : scalesOf(ilu.getD())))};
}

/// U^-1 L^-1
Reading<double> read(const Ifpack2::ILUT<RowMatrix>& ilu, RealSources& sources) {
  const auto solve = [&](const auto& factor, Parts triangle) {
    const SourcePointer<double> source = sourceOfMatrix(factor, sources);
    const Scales<double> inverse = inversePivots(*source);
    return triangularSolve(source, triangle, inverse, inverse);
  };
  return {"ILUT", chained(solve(ilu.getL(), lower), solve(ilu.getU(), upper))};
}

Reading<double> read(const Ifpack2::Chebyshev<RowMatrix>& chebyshev, RealSources& sources) {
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
Smoother<double> overlapped(const Ifpack2::AdditiveSchwarz<RowMatrix>& schwarz,
                            const Smoother<double>& method) {
  using Overlap = Ifpack2::OverlappingRowMatrix<RowMatrix>;
  using ImportPointer = Teuchos::RCP<const Tpetra::Import<>>;
  const auto overlap = Teuchos::rcp_dynamic_cast<const Overlap>(
      Members::overlappingMatrix<Teuchos::RCP<const RowMatrix>>(schwarz), true);
  const auto import = sourceOfImport<double>(Members::importer<ImportPointer>(*overlap));
  const int mode = Members::combineMode<int>(schwarz);
  if (mode != Tpetra::ZERO && mode != Tpetra::ADD)
    throw Unreadable("its combine mode is neither ZERO nor ADD");
  const Operand<double> back{import, {mode == Tpetra::ADD ? whole : whole & ~ghost}, true};
  return transferred<double>(nullptr, {import}, method, back);
}

Reading<double> read(const Ifpack2::AdditiveSchwarz<RowMatrix>& schwarz, RealSources& sources) {
  using Map = Tpetra::Map<>;
  using Inner = Ifpack2::Details::LinearSolver<double, Map::local_ordinal_type,
                                               Map::global_ordinal_type, Map::node_type>;
  using Solver = Trilinos::Details::LinearSolver<Tpetra::MultiVector<double>,
                                                 Tpetra::Operator<double>, double>;
  if (Members::filtersSingletons<bool>(schwarz)) throw Unreadable("it filters its subdomains");
  const auto* wrapper =
      dynamic_cast<const Inner*>(Members::subdomainSolver<const Solver*>(schwarz));
  if (wrapper == nullptr) throw Unreadable("its subdomain solver is not Ifpack2's");
  const auto subdomain = Members::preconditioner<Teuchos::RCP<const Preconditioner>>(*wrapper);
  const Reading<double> inner = readIfpack2(*subdomain, sources).value();

  Reading<double> reading{"additive Schwarz with " + inner.name, nullptr};
  Smoother<double> method = reading.include(inner);
  if (Members::reorders<bool>(schwarz)) {
    const auto places = Members::permutation<Teuchos::ArrayRCP<int>>(
        dynamic_cast<const Ifpack2::ReorderFilter<RowMatrix>&>(
            *Members::reorderedMatrix<Teuchos::RCP<const RowMatrix>>(schwarz)));
    method = renumbered(placesIn({places.begin(), places.end()}), method);
  }
  if (Members::overlaps<bool>(schwarz)) method = overlapped(schwarz, method);
  reading.smoother = repeated(correcting(sourceOfMatrix(schwarz.getMatrix(), sources), method,
                                         Members::updateDamping<double>(schwarz)),
                              Members::iterations<int>(schwarz));
  return reading;
}

template <class First, class... Others>
Reading<double> readAsOneOf(const Preconditioner& op, RealSources& sources) {
  if (const auto* typed = dynamic_cast<const First*>(&op)) return read(*typed, sources);
  if constexpr (sizeof...(Others) > 0) {
    return readAsOneOf<Others...>(op, sources);
  } else {
    const std::string type = Teuchos::typeName(op);
    throw Unreadable(type.substr(0, type.find('<')) + " has no stages");
  }
}

}  // namespace

std::optional<Reading<double>> readIfpack2(const Teuchos::Describable& op, RealSources& sources) {
  const auto* preconditioner = dynamic_cast<const Preconditioner*>(&op);
  if (preconditioner == nullptr) return std::nullopt;
  if (!preconditioner->isComputed()) throw Unreadable("it has not been computed");
  return readAsOneOf<Ifpack2::RILUK<RowMatrix>, Ifpack2::ILUT<RowMatrix>,
                     Ifpack2::Relaxation<RowMatrix>, Ifpack2::BlockRelaxation<RowMatrix>,
                     Ifpack2::Chebyshev<RowMatrix>, Ifpack2::AdditiveSchwarz<RowMatrix>>(
      *preconditioner, sources);
}

Teuchos::RCP<const RowMatrix> matrixOfIfpack2(const Teuchos::Describable& op) {
  const auto* preconditioner = dynamic_cast<const Preconditioner*>(&op);
  return preconditioner ? preconditioner->getMatrix() : Teuchos::null;
}

}  // namespace EigBiCG
