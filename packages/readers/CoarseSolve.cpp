// The solver's response to the unit vectors is its inverse as a dense matrix. A small one takes
// the solver's place. A larger one is slower than the solver, and serves only as its adjoint.
#include "eigbicg/readers/CoarseSolve.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <optional>

namespace EigBiCG {
namespace {

using Teuchos::RCP;
using Map = Tpetra::Map<>;
using Vectors = Tpetra::MultiVector<double>;

constexpr std::size_t largestReplaced = 400;
constexpr std::size_t largestInverted = 3000;

/// Calls the solver on columns in host memory.
class ColumnSolver {
 public:
  ColumnSolver(RCP<const Map> map, LevelSolver solver)
      : map_(std::move(map)), solver_(std::move(solver)) {}

  void operator()(int columns, const double* in, double* out) {
    const std::size_t rows = localSize(*map_);
    if (columns > 1 && !oneAtATime_) {
      try {
        return solve(columns, in, out);
      } catch (const std::exception&) {
        // MueLu's direct solver takes one column only once it has fixed a null space.
        oneAtATime_ = true;
      }
    }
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
  RCP<Vectors> b_;
  RCP<Vectors> x_;
  bool oneAtATime_ = false;
};

/// The import of all rows to every rank, in the order of the ranks.
RCP<const Tpetra::Import<>> toEveryRank(const RCP<const Map>& map) {
  const auto& comm = *map->getComm();
  const int rows = localSize(*map);
  int end = 0;
  Teuchos::scan(comm, Teuchos::REDUCE_SUM, rows, Teuchos::outArg(end));
  std::vector<Map::global_ordinal_type> mine(map->getGlobalNumElements());
  std::vector<Map::global_ordinal_type> all = mine;
  for (int row = 0; row < rows; ++row) mine[end - rows + row] = map->getGlobalElement(row);
  Teuchos::reduceAll(comm, Teuchos::REDUCE_SUM, static_cast<int>(all.size()), mine.data(),
                     all.data());
  const auto everything =
      Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                           Teuchos::ArrayView<const Map::global_ordinal_type>(all),
                           map->getIndexBase(), map->getComm()));
  return Teuchos::rcp(new Tpetra::Import<>(map, everything));
}

Kernels::HostMatrix<double> invert(const Tpetra::Import<>& import, ColumnSolver& solver) {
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
bool wellConditioned(const Tpetra::CrsMatrix<double>& matrix,
                     const Kernels::HostMatrix<double>& inverse) {
  constexpr double worst = 1e5;
  double mine = 0;
  for (const double entry : inverse.values) mine += entry * entry;
  double squares = 0;
  Teuchos::reduceAll(*matrix.getComm(), Teuchos::REDUCE_SUM, mine, Teuchos::outArg(squares));
  const auto order = static_cast<double>(matrix.getGlobalNumRows());
  return std::sqrt(squares / order) * matrix.getFrobeniusNorm() <= worst;
}

}  // namespace

Reading<double> readCoarseSolve(const Tpetra::CrsMatrix<double>& matrix, LevelSolver solver) {
  const RCP<const Map> map = matrix.getRowMap();
  const std::size_t order = map->getGlobalNumElements();
  const int rows = localSize(*map);
  const auto columns = std::make_shared<ColumnSolver>(map, std::move(solver));
  Reading<double> reading{"the coarse solve", nullptr};
  reading.hasAdjoint = order <= largestInverted;

  Stages::SourcePointer<double> dense = std::make_shared<Stages::Source<double>>(
      Stages::Source<double>{rows, rows, 0, nullptr, nullptr});
  if (reading.hasAdjoint) {
    const RCP<const Tpetra::Import<>> import = toEveryRank(map);
    const auto known = std::make_shared<std::optional<Kernels::HostMatrix<double>>>();
    dense = Stages::sourceFrom<double>({rows, rows, rows * order, haloOf(import), nullptr},
                                       [=]() -> const Kernels::HostMatrix<double>& {
                                         if (!*known) *known = invert(*import, *columns);
                                         return **known;
                                       });
  }
  const bool replaced = order <= largestReplaced && wellConditioned(matrix, dense->read({}));
  reading.smoother = [=](Stages::Plan<double>& plan, Stages::Value b, Stages::Value /*x*/) {
    Stages::Stage<double> stage{{}, Stages::Operand<double>{dense}, b};
    if (!replaced)
      stage.shortcut = [columns](int count, const double* in, double* out) {
        (*columns)(count, in, out);
      };
    return plan.add(stage);
  };
  return reading;
}

}  // namespace EigBiCG
