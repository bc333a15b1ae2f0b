// A level's solver or smoother that is called as it is. Its response to the unit vectors is a dense
// matrix. A small one takes its place. A larger one is slower, and serves only as its adjoint.
#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <optional>

#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG::CoarseSolves {

using Teuchos::RCP;

inline constexpr std::size_t largestReplaced = 400;
inline constexpr std::size_t largestInverted = 3000;

/// Calls the solver on columns in host memory.
template <class Crs>
class ColumnSolver {
 public:
  using Map = typename Crs::map_type;
  using Vectors = Like<Tpetra::MultiVector, Crs>;
  using LevelSolver = std::function<void(const RCP<Vectors>& b, const RCP<Vectors>& x)>;

  ColumnSolver(RCP<const Map> map, LevelSolver solver, bool wide)
      : map_(std::move(map)), solver_(std::move(solver)), wide_(wide) {}

  void operator()(int columns, const double* in, double* out) {
    if (wide_) return solve(columns, in, out);
    const std::size_t rows = localSize(*map_);
    for (int j = 0; j < columns; ++j) solve(1, in + j * rows, out + j * rows);
  }

 private:
  void solve(int columns, const double* in, double* out) {
    const int rows = localSize(*map_);
    if (b_.is_null() || static_cast<int>(b_->getNumVectors()) != columns) {
      b_ = Teuchos::rcp(new Vectors(map_, columns));
      x_ = Teuchos::rcp(new Vectors(map_, columns));
    }
    using Columns = Kokkos::View<double**, Kokkos::LayoutLeft, Kokkos::HostSpace>;
    Kokkos::deep_copy(b_->getLocalViewHost(Tpetra::Access::OverwriteAll),
                      Columns::const_type(in, rows, columns));
    x_->putScalar(0);
    solver_(b_, x_);
    Kokkos::deep_copy(Columns(out, rows, columns), x_->getLocalViewHost(Tpetra::Access::ReadOnly));
  }

  RCP<const Map> map_;
  LevelSolver solver_;
  bool wide_;
  RCP<Vectors> b_;
  RCP<Vectors> x_;
};

/// The import of all rows to every rank, in the order of the ranks.
template <class Map>
RCP<const IndexedLike<Tpetra::Import, Map>> toEveryRank(const RCP<const Map>& map) {
  using Number = typename Map::global_ordinal_type;
  const auto& comm = *map->getComm();
  const int rows = localSize(*map);
  int end = 0;
  Teuchos::scan(comm, Teuchos::REDUCE_SUM, rows, Teuchos::outArg(end));
  std::vector<Number> mine(map->getGlobalNumElements());
  std::vector<Number> all = mine;
  for (int row = 0; row < rows; ++row) mine[end - rows + row] = map->getGlobalElement(row);
  Teuchos::reduceAll(comm, Teuchos::REDUCE_SUM, static_cast<int>(all.size()), mine.data(),
                     all.data());
  const auto everything = Teuchos::rcp(
      new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
              Teuchos::ArrayView<const Number>(all), map->getIndexBase(), map->getComm()));
  return Teuchos::rcp(new IndexedLike<Tpetra::Import, Map>(map, everything));
}

template <class Crs>
Kernels::HostMatrix<double> invert(const IndexedLike<Tpetra::Import, Crs>& import,
                                   ColumnSolver<Crs>& solver) {
  const std::vector<int> places = placesOf(import);
  const int order = static_cast<int>(places.size());
  const int rows = localSize(*import.getSourceMap());
  Kernels::HostMatrix<double> inverse;
  for (int row = 0; row < rows; ++row) {
    for (const int place : places) inverse.add(place, 0);
    inverse.endRow();
  }
  constexpr int width = Kernels::packSize;
  std::vector<double> units(std::size_t(rows) * width);
  std::vector<double> images = units;
  for (int first = 0; first < order; first += width) {
    const int count = std::min(width, order - first);
    std::fill(units.begin(), units.end(), 0);
    for (int j = 0; j < count; ++j) {
      if (places[first + j] < rows) units[j * rows + places[first + j]] = 1;
    }
    solver(width, units.data(), images.data());
    for (int row = 0; row < rows; ++row) {
      for (int j = 0; j < count; ++j)
        inverse.values[inverse.starts[row] + first + j] = images[j * rows + row];
    }
  }
  return inverse;
}

/// The inverse of a nearly singular matrix has huge entries, whose sums round far worse than the
/// solver's own.
template <class Crs>
bool wellConditioned(const Crs& matrix, const Kernels::HostMatrix<double>& inverse) {
  constexpr double worst = 1e5;
  double mine = 0;
  for (const double entry : inverse.values) mine += entry * entry;
  double squares = 0;
  Teuchos::reduceAll(*matrix.getComm(), Teuchos::REDUCE_SUM, mine, Teuchos::outArg(squares));
  const auto order = static_cast<double>(matrix.getGlobalNumRows());
  return std::sqrt(squares / order) * matrix.getFrobeniusNorm() <= worst;
}

/// The stage for a solver, without its input. Making it is collective.
template <class Crs>
Stages::Stage<double> stageOf(const Crs& matrix,
                              const std::shared_ptr<ColumnSolver<Crs>>& columns) {
  const auto map = matrix.getRowMap();
  const std::size_t order = map->getGlobalNumElements();
  const int rows = localSize(*map);
  Stages::SourcePointer<double> dense = std::make_shared<Stages::Source<double>>(
      Stages::Source<double>{rows, rows, 0, nullptr, nullptr});
  if (order <= largestInverted) {
    const auto import = toEveryRank(map);
    const auto known = std::make_shared<std::optional<Kernels::HostMatrix<double>>>();
    dense = Stages::sourceFrom<double>({rows, rows, rows * order, haloOf(import), nullptr},
                                       [=]() -> const Kernels::HostMatrix<double>& {
                                         if (!*known) *known = invert(*import, *columns);
                                         return **known;
                                       });
  }
  Stages::Stage<double> stage{{}, Stages::Operand<double>{dense}};
  if (order > largestReplaced || !wellConditioned(matrix, dense->read({}))) {
    stage.shortcut = [columns](int count, const double* in, double* out) {
      (*columns)(count, in, out);
    };
  }
  return stage;
}

/// Unless the solver is `wide`, it gets one column at a time.
template <class Crs>
Reading<double> read(const RCP<const Crs>& matrix, typename ColumnSolver<Crs>::LevelSolver solver,
                     bool wide) {
  const auto columns =
      std::make_shared<ColumnSolver<Crs>>(matrix->getRowMap(), std::move(solver), wide);
  const auto made = std::make_shared<Stages::Stage<double>>();
  Reading<double> reading{"the coarse solve",
                          [made](Stages::Plan<double>& plan, Stages::Value b, Stages::Value /*x*/) {
                            Stages::Stage<double> stage = *made;
                            stage.x = b;
                            return plan.add(stage);
                          }};
  reading.collectiveWork = {[=] { *made = stageOf(*matrix, columns); }};
  reading.hasAdjoint = matrix->getGlobalNumRows() <= largestInverted;
  return reading;
}

}  // namespace EigBiCG::CoarseSolves
