#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Details_LinearSolver.hpp>
#include <Ifpack2_ILUT.hpp>
#include <Ifpack2_OverlappingRowMatrix.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

#include "eigbicg/readers/Members.hpp"
#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {
namespace {

using namespace Stages;
using RowMatrix = Tpetra::RowMatrix<double>;
using Preconditioner = Ifpack2::Preconditioner<double>;
using VectorPointer = Teuchos::RCP<const Tpetra::Vector<double>>;

Scales<double> scalesOf(const Tpetra::Vector<double>& vector, double factor = 1) {
  const auto values = copyToHost<double>(vector.getLocalViewDevice(Tpetra::Access::ReadOnly));
  return makeScales<double>(static_cast<int>(values.size()),
                            [&](int row) { return factor * values[row]; });
}

/// Null if the triangle leaves out its unit diagonal.
Scales<double> inversePivots(const Source<double>& triangle) {
  const std::vector<double> pivots = triangle.diagonalEntries();
  if (std::all_of(pivots.begin(), pivots.end(),
                  [](double pivot) { return pivot == 0 || pivot == 1; }))
    return nullptr;
  return makeScales<double>(triangle.rows, [&](int row) { return 1 / pivots[row]; });
}

/// U^-1 D L^-1, where L and U have unit diagonals
Reading<double> read(const Ifpack2::RILUK<RowMatrix>& ilu, RealSources& sources) {
  return {"RILUK(" + std::to_string(ilu.getLevelOfFill()) + ")",
          chained(triangularSolve<double>(sources.of(Teuchos::rcpFromRef(ilu.getL())), lower,
                                          nullptr, nullptr),
                  triangularSolve<double>(sources.of(Teuchos::rcpFromRef(ilu.getU())), upper,
                                          nullptr, scalesOf(ilu.getD())))};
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

Reading<double> read(const Ifpack2::Relaxation<RowMatrix>& relaxation, RealSources& sources) {
  const auto matrix = sourceOfMatrix(relaxation.getMatrix(), sources);
  const int sweeps = EIGBICG_MEMBER(int, relaxation, NumSweeps_);
  const double damping = EIGBICG_MEMBER(double, relaxation, DampingFactor_);
  const auto inverse = EIGBICG_MEMBER(VectorPointer, relaxation, Diagonal_);
  const int type = EIGBICG_MEMBER(int, relaxation, PrecType_);
  if (inverse.is_null()) throw Unreadable("its relaxation has no point diagonal");
  if (type == Ifpack2::Details::JACOBI) {
    return {"Jacobi", polynomial(matrix, scalesOf(*inverse),
                                 std::vector<PolynomialStep>(sweeps, {damping, 0}))};
  }
  const auto sweeping = [&](RowOrder order) {
    return repeated(gaussSeidel(matrix, scalesOf(*inverse, damping), order), sweeps);
  };
  if (type == Ifpack2::Details::SGS) return {"symmetric Gauss-Seidel", sweeping(RowOrder::Any)};
  if (type != Ifpack2::Details::GS) throw Unreadable("its type of relaxation is not known");
  const bool backward = EIGBICG_MEMBER(bool, relaxation, DoBackwardGS_);
  return {"Gauss-Seidel", sweeping(backward ? RowOrder::Backward : RowOrder::Forward)};
}

Reading<double> read(const Ifpack2::Chebyshev<RowMatrix>& chebyshev, RealSources& sources) {
  const int degree = EIGBICG_MEMBER(int, chebyshev, impl_.numIters_);
  const double largest = chebyshev.getLambdaMaxForApply();
  std::vector<PolynomialStep> steps =
      chebyshevSteps(degree, largest / EIGBICG_MEMBER(double, chebyshev, impl_.eigRatioForApply_),
                     largest * EIGBICG_MEMBER(double, chebyshev, impl_.boostFactor_));
  // Ifpack2 takes the matrix for diagonal if both its bounds are one.
  if (largest == 1 && EIGBICG_MEMBER(double, chebyshev, impl_.lambdaMinForApply_) == 1)
    steps = {{}};
  return {"Chebyshev",
          polynomial(sourceOfMatrix(chebyshev.getMatrix(), sources),
                     scalesOf(*EIGBICG_MEMBER(VectorPointer, chebyshev, impl_.D_)), steps)};
}

/// The subdomain's method between the import of the overlap and the way back.
Smoother<double> overlapped(const Ifpack2::AdditiveSchwarz<RowMatrix>& schwarz,
                            const Smoother<double>& method) {
  using Overlap = Ifpack2::OverlappingRowMatrix<RowMatrix>;
  using ImportPointer = Teuchos::RCP<const Tpetra::Import<>>;
  const auto overlap = Teuchos::rcp_dynamic_cast<const Overlap>(
      EIGBICG_MEMBER(Teuchos::RCP<const RowMatrix>, schwarz, OverlappingMatrix_), true);
  const auto import = sourceOfImport<double>(EIGBICG_MEMBER(ImportPointer, *overlap, Importer_));
  const int mode = EIGBICG_MEMBER(int, schwarz, CombineMode_);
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
  if (EIGBICG_MEMBER(bool, schwarz, UseReordering_) ||
      EIGBICG_MEMBER(bool, schwarz, FilterSingletons_))
    throw Unreadable("it reorders or filters its subdomains");
  const auto* wrapper =
      dynamic_cast<const Inner*>(EIGBICG_MEMBER(const Solver*, schwarz, Inverse_.get()));
  if (wrapper == nullptr) throw Unreadable("its subdomain solver is not Ifpack2's");
  const auto subdomain = EIGBICG_MEMBER(Teuchos::RCP<const Preconditioner>, *wrapper, solver_);
  const Reading<double> inner = readIfpack2(*subdomain, sources).value();

  Reading<double> reading{"additive Schwarz with " + inner.name, nullptr};
  Smoother<double> method = reading.include(inner);
  if (EIGBICG_MEMBER(bool, schwarz, IsOverlapping_)) method = overlapped(schwarz, method);
  reading.smoother = repeated(correcting(sourceOfMatrix(schwarz.getMatrix(), sources), method,
                                         EIGBICG_MEMBER(double, schwarz, UpdateDamping_)),
                              EIGBICG_MEMBER(int, schwarz, NumIterations_));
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
                     Ifpack2::Relaxation<RowMatrix>, Ifpack2::Chebyshev<RowMatrix>,
                     Ifpack2::AdditiveSchwarz<RowMatrix>>(*preconditioner, sources);
}

}  // namespace EigBiCG
