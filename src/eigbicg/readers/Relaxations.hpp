// Ifpack2's relaxations by points, blocks and lines.
#pragma once

#include <Ifpack2_BlockRelaxation.hpp>
#include <Ifpack2_Relaxation.hpp>

#include "eigbicg/compat/Members.hpp"
#include "eigbicg/readers/BlockSweep.hpp"
#include "eigbicg/readers/Readers.hpp"
#include "eigbicg/stages/LocalSmoothers.hpp"

namespace EigBiCG::Relaxations {

using namespace Stages;
namespace Kinds = Ifpack2::Details;
template <class Crs>
using PointRelaxation = Ifpack2::Relaxation<RowsLike<Crs>>;

/// What all relaxations have.
struct Settings {
  template <class Relaxation, class Crs>
  Settings(const Relaxation& relaxation, CrsSources<Crs>& sources)
      : matrix(sourceOfMatrix(relaxation.getMatrix(), sources)),
        kind(Members::relaxationType<int>(relaxation)),
        sweeps(Members::sweeps<int>(relaxation)),
        damping(Members::damping<double>(relaxation)),
        symmetric(kind == Kinds::SGS || kind == Kinds::MTSGS || kind == Kinds::SGS2),
        order(Members::backward<bool>(relaxation) ? RowOrder::Backward : RowOrder::Forward) {
    if (symmetric) order = RowOrder::Any;
  }

  Reading<double> gaussSeidel(const std::string& variant, const Smoother<double>& sweep) const {
    return {variant + (symmetric ? "symmetric Gauss-Seidel" : "Gauss-Seidel"),
            repeated(sweep, sweeps)};
  }
  /// One direction or both, by half(diagonal block, order).
  template <class Half>
  Smoother<double> locally(const Half& half, int times = 1) const {
    const SourcePointer<double> block = diagonalBlockOf(matrix);
    const Smoother<double> sweep =
        symmetric
            ? inTurn<double>({half(block, RowOrder::Forward), half(block, RowOrder::Backward)})
            : half(block, order);
    return withFrozenGhosts(matrix, repeated(sweep, times));
  }

  SourcePointer<double> matrix;
  int kind;
  int sweeps;
  double damping;
  bool symmetric;
  /// `Any` stands for both directions.
  RowOrder order;
};

inline Reading<double> byBlocks(const Settings& settings, const RowBlocks& blocks) {
  const auto sweep = [&](const SourcePointer<double>& matrix, RowOrder order) {
    return correcting(matrix, blockSweep(*matrix, blocks, order, settings.damping));
  };
  if (settings.kind == Kinds::JACOBI)
    return {"block Jacobi", repeated(sweep(settings.matrix, RowOrder::Any), settings.sweeps)};
  if (settings.kind != Kinds::GS && settings.kind != Kinds::SGS)
    throw Unreadable("its type of block relaxation is not known");
  return settings.gaussSeidel("block ", settings.locally(sweep));
}

inline RowBlocks nodesOf(int rows, int unknowns) {
  RowBlocks nodes(rows / unknowns, std::vector<int>(unknowns));
  for (int row = 0; row < rows; ++row) nodes[row / unknowns][row % unknowns] = row;
  return nodes;
}

/// Rows of one colour do not touch, so this is Gauss-Seidel in the order of the colours.
template <class Crs>
Reading<double> byColours(const PointRelaxation<Crs>& relaxation, const Settings& settings,
                          const Scales<double>& inverse) {
  if (Members::clusterSize<int>(relaxation) > 1) throw Unreadable("it sweeps by clusters");
  using Rows = Kokkos::View<const typename Crs::local_ordinal_type*,
                            typename Crs::device_type::memory_space>;
  std::vector<int> order = copyToHost<int>(Members::rowsByColour<Rows>(relaxation));
  order.resize(settings.matrix->rows);
  const Scales<double> weights = makeScales<double>(
      settings.matrix->rows, [&](int i) { return settings.damping * inverse->at(order[i]); });
  const Smoother<double> sweep =
      gaussSeidel(renumberedBlock(settings.matrix, order), weights, settings.order);
  return settings.gaussSeidel("multithreaded ",
                              withFrozenGhosts(settings.matrix, renumbered(order, sweep)));
}

template <class Crs>
Reading<double> inTwoStages(const PointRelaxation<Crs>& relaxation, const Settings& settings,
                            const Scales<double>& inverse) {
  if (Members::compactForm<bool>(relaxation) || Members::solvesTriangles<bool>(relaxation))
    throw Unreadable("its two stages are compact, or solve their triangles");
  const InnerSweeps inner{Members::innerSweeps<int>(relaxation),
                          Members::innerDamping<double>(relaxation)};
  const auto half = [&](const SourcePointer<double>& block, RowOrder order) {
    return twoStageSweep(block, inverse, order == RowOrder::Forward ? lower : upper,
                         settings.damping, inner);
  };
  return settings.gaussSeidel(
      "two-stage ", settings.locally(half, std::max(Members::outerSweeps<int>(relaxation), 1)));
}

template <class Crs>
Reading<double> read(const PointRelaxation<Crs>& relaxation, CrsSources<Crs>& sources) {
  const Settings settings(relaxation, sources);
  const int unknowns = unknownsPerRow(*relaxation.getMatrix());
  if (unknowns > 1) return byBlocks(settings, nodesOf(settings.matrix->rows, unknowns));
  const std::vector<PolynomialStep> steps(settings.sweeps, {settings.damping, 0});
  if (settings.kind == Kinds::RICHARDSON)
    return {"Richardson", polynomial<double>(settings.matrix, nullptr, steps)};
  const auto inverse =
      Members::inverseDiagonal<Teuchos::RCP<const Like<Tpetra::Vector, Crs>>>(relaxation);
  if (inverse.is_null()) throw Unreadable("its relaxation has no point diagonal");
  switch (settings.kind) {
    case Kinds::JACOBI: return {"Jacobi", polynomial(settings.matrix, scalesOf(*inverse), steps)};
    case Kinds::GS:
    case Kinds::SGS:
      return settings.gaussSeidel(
          "", gaussSeidel(settings.matrix, scalesOf(*inverse, settings.damping), settings.order));
    case Kinds::MTGS:
    case Kinds::MTSGS: return byColours<Crs>(relaxation, settings, scalesOf(*inverse));
    case Kinds::GS2:
    case Kinds::SGS2: return inTwoStages<Crs>(relaxation, settings, scalesOf(*inverse));
    default: throw Unreadable("its type of relaxation is not known");
  }
}

template <class Crs>
Reading<double> read(const Ifpack2::BlockRelaxation<RowsLike<Crs>>& relaxation,
                     CrsSources<Crs>& sources) {
  const auto container = Members::containerType<std::string>(relaxation);
  if (container != "TriDi" && container != "Banded" && container != "Dense")
    throw Unreadable("its blocks are of the kind " + container);
  if (unknownsPerRow(*relaxation.getMatrix()) > 1)
    throw Unreadable("its blocks are those of a BlockCrsMatrix");
  using Indices = Teuchos::Array<typename Crs::local_ordinal_type>;
  RowBlocks blocks;
  const auto rows = Members::blockRows<Indices>(relaxation);
  auto next = rows.begin();
  for (const int size : Members::blockSizes<Indices>(relaxation)) {
    blocks.emplace_back(next, next + size);
    next += size;
  }
  return byBlocks(Settings(relaxation, sources), blocks);
}

}  // namespace EigBiCG::Relaxations
