// Ifpack2's incomplete factorizations.
#pragma once

#include <Ifpack2_ILUT.hpp>
#include <Ifpack2_RILUK.hpp>

#include "eigbicg/compat/Ifpack2Versions.hpp"
#include "eigbicg/readers/Readers.hpp"
#include "eigbicg/stages/JoinedBlocks.hpp"
#include "eigbicg/stages/LocalSmoothers.hpp"

namespace EigBiCG::IncompleteFactors {

using namespace Stages;
template <class Crs>
using Riluk = Ifpack2::RILUK<RowsLike<Crs>>;

/// Null if the triangle leaves out its unit diagonal.
inline Scales<double> inversePivots(const Source<double>& triangle) {
  if ((triangle.heldParts & diagonal) == 0) return nullptr;
  const std::vector<double> pivots = triangle.diagonalEntries();
  if (std::all_of(pivots.begin(), pivots.end(),
                  [](double pivot) { return pivot == 0 || pivot == 1; }))
    return nullptr;
  return makeScales<double>(triangle.rows, [&](int row) { return 1 / pivots[row]; });
}

/// U^-1 L^-1
inline Smoother<double> substitutions(const SourcePointer<double>& l,
                                      const SourcePointer<double>& u) {
  const auto solve = [](const SourcePointer<double>& factor, Parts triangle) {
    const Scales<double> inverse = inversePivots(*factor);
    return triangularSolve(factor, triangle, inverse, inverse);
  };
  return chained(solve(l, lower), solve(u, upper));
}

template <class Crs>
SourcePointer<double> blockDiagonal(const std::vector<Teuchos::RCP<Crs>>& matrices,
                                    CrsSources<Crs>& sources) {
  std::vector<int> sizes;
  std::vector<ScaledBlock<double>> blocks(matrices.size() * matrices.size());
  for (std::size_t i = 0; i < matrices.size(); ++i) {
    sizes.push_back(localSize(*matrices[i]->getRowMap()));
    blocks[i * matrices.size() + i].source = sources.of(matrices[i]);
  }
  return joinedBlocks(sizes, blocks);
}

/// The place of each row among those of all streams. Empty if they keep their order.
template <class Crs>
std::vector<int> placesInStreams(const Riluk<Crs>& ilu) {
  using Places = typename Riluk<Crs>::lno_nonzero_view_t::non_const_type;
  if (!Members::reordersStreams<bool>(ilu, false)) {
    if (!Members::bisects<bool>(ilu, false)) return {};
    return copyToHost<int>(Members::bisectedPlaces<Places>(ilu));
  }
  std::vector<int> places;
  for (const Places& stream : Members::placesInStreams<std::vector<Places>>(ilu)) {
    const auto first = static_cast<int>(places.size());
    for (const int place : copyToHost<int>(stream)) places.push_back(first + place);
  }
  return places;
}

template <class Crs>
Smoother<double> inStreams(const Riluk<Crs>& ilu, CrsSources<Crs>& sources) {
  using Factors = std::vector<Teuchos::RCP<Crs>>;
  const Smoother<double> method =
      substitutions(blockDiagonal(Members::streamsLower<Factors>(ilu), sources),
                    blockDiagonal(Members::streamsUpper<Factors>(ilu), sources));
  const std::vector<int> places = placesInStreams<Crs>(ilu);
  return places.empty() ? method : renumbered(placesIn(places), method);
}

/// U^-1 D L^-1, where L and U have unit diagonals. KSPILUK has no D, and keeps the pivots in U.
template <class Crs>
Reading<double> read(const Riluk<Crs>& ilu, CrsSources<Crs>& sources) {
  const std::string name = "RILUK(" + std::to_string(ilu.getLevelOfFill()) + ")";
  if (Members::hasStreams<bool>(ilu, false)) return {name + " in streams", inStreams(ilu, sources)};
  const SourcePointer<double> u = sources.of(Teuchos::rcpFromRef(ilu.getU()));
  const Scales<double> inverse = inversePivots(*u);
  return {name,
          chained(triangularSolve<double>(sources.of(Teuchos::rcpFromRef(ilu.getL())), lower,
                                          nullptr, nullptr),
                  triangularSolve(u, upper, inverse, inverse ? inverse : scalesOf(ilu.getD())))};
}

template <class Crs>
Reading<double> read(const Ifpack2::ILUT<RowsLike<Crs>>& ilu, CrsSources<Crs>& sources) {
  return {"ILUT",
          substitutions(sourceOfMatrix(ilu.getL(), sources), sourceOfMatrix(ilu.getU(), sources))};
}

#ifdef EIGBICG_HAVE_FAST_ILU
template <class Crs>
using FastIlu = Ifpack2::Details::Filu<double, typename Crs::local_ordinal_type,
                                       typename Crs::global_ordinal_type, typename Crs::node_type,
                                       /*BlockCrsEnabled=*/false>;

/// A square matrix in compressed rows, with each entry multiplied by factor(row, column).
template <class Indices, class Values, class Factor>
SourcePointer<double> rescaled(const Indices& starts, const Indices& columns, const Values& values,
                               const Factor& factor) {
  Kernels::HostMatrix<double> matrix{0, copyToHost<int>(starts), copyToHost<int>(columns),
                                     copyToHost<double>(values)};
  const int rows = matrix.rows();
  for (int row = 0; row < rows; ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      matrix.values[k] *= factor(row, matrix.columns[k]);
  }
  return sourceOf(std::move(matrix), rows);
}

/// S U^-1 L^-1 S for a diagonal S, which goes into the factors: (S^-1 U S^-1)^-1 (S^-1 L S)^-1.
/// By default, some steps of Jacobi's method stand in for each triangular solve.
template <class Crs>
Reading<double> read(const FastIlu<Crs>& ilu, CrsSources<Crs>& /*sources*/) {
  using Indices = typename FastIlu<Crs>::Base::OrdinalArray;
  using Values = typename FastIlu<Crs>::ImplScalarArray;
  const std::vector<double> s = copyToHost<double>(Members::equilibration<Values>(ilu));
  const SourcePointer<double> l =
      rescaled(Members::lowerStarts<Indices>(ilu), Members::lowerColumns<Indices>(ilu),
               Members::lowerValues<Values>(ilu), [&](int i, int j) { return s[j] / s[i]; });
  const SourcePointer<double> u =
      rescaled(Members::upperStarts<Indices>(ilu), Members::upperColumns<Indices>(ilu),
               Members::upperValues<Values>(ilu), [&](int i, int j) { return 1 / (s[i] * s[j]); });
  Smoother<double> method;
  if (ilu.getSpTrsvType() == "Fast") {
    const std::vector<double> d = copyToHost<double>(Members::invertedPivots<Values>(ilu));
    const auto inverse = makeScales<double>(u->rows, [&](int i) { return s[i] * d[i] * s[i]; });
    const InnerSweeps steps{ilu.getNTrisol() - 1};
    method = chained(twoStageSweep<double>(l, nullptr, lower, 1, steps),
                     twoStageSweep(u, inverse, upper, 1, steps));
  } else {
    method = substitutions(l, u);
  }
  if (Members::dissects<bool>(ilu))
    method = renumbered(copyToHost<int>(Members::dissectedOrder<Indices>(ilu)), method);
  return {"FastILU", method};
}
#endif

}  // namespace EigBiCG::IncompleteFactors
