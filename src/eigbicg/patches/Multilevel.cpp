#include "eigbicg/patches/Multilevel.hpp"

#include <random>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/patches/Cutting.hpp"
#include "eigbicg/patches/SparseLu.hpp"
#include "eigbicg/stages/HostPlan.hpp"

namespace EigBiCG::Patches {
namespace {

/// The smoother is a Chebyshev polynomial for the eigenvalues from this share of the largest on. It
/// needs only products, which suit threads and devices.
constexpr std::size_t degree = 2;
constexpr double smoothedShare = 1.0 / 8;

template <class S>
double normOf(const std::vector<S>& x) {
  double sum = 0;
  for (const S value : x) sum += std::norm(value);
  return std::sqrt(sum);
}

/// The same on every rank.
template <class S>
std::vector<S> randomVector(int rows) {
  std::minstd_rand engine;  // NOLINT(cert-msc51-cpp): runs must repeat
  std::vector<S> x(rows);
  for (S& value : x) value = static_cast<double>(engine()) / std::minstd_rand::max() - 0.5;
  return x;
}

/// The diagonal blocks D of a matrix, and their inverses.
template <class S>
struct BlockDiagonal {
  HostMatrix<S> blocks;
  HostMatrix<S> inverses;

  /// Nothing if a block is singular.
  static std::optional<BlockDiagonal> of(const HostMatrix<S>& matrix, int order) {
    BlockDiagonal result{{matrix.cols, {0}, {}, {}}, {matrix.cols, {0}, {}, {}}};
    const Matrix<S> identity = Matrix<S>::identity(order);
    for (int first = 0; first < matrix.rows(); first += order) {
      Matrix<S> block(order, order);
      for (int row = first; row < first + order; ++row) {
        for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
          const int j = matrix.columns[k] - first;
          if (j >= 0 && j < order) block(row - first, j) = matrix.values[k];
        }
      }
      const Lu<S> lu(block);
      if (!lu.regular()) return std::nullopt;
      append(block, result.blocks);
      append(lu.solve(identity), result.inverses);
    }
    return result;
  }

  static void append(const Matrix<S>& block, HostMatrix<S>& to) {
    for (int i = 0, first = to.rows(); i < block.rows(); ++i, to.endRow()) {
      for (int j = 0; j < block.cols(); ++j) to.add(first + j, block(i, j));
    }
  }
};

/// A little above the spectral radius, by the power method.
template <class S>
double radiusOf(const HostMatrix<S>& matrix) {
  constexpr int steps = 10;
  constexpr double margin = 1.1;
  std::vector<S> x = randomVector<S>(matrix.rows());
  for (int step = 1; step < steps; ++step) x = times(matrix, x);
  return margin * normOf(times(matrix, x)) / normOf(x);
}

/// I - weight A
template <class S>
HostMatrix<S> iterationMatrix(HostMatrix<S> matrix, double weight) {
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      matrix.values[k] = S(matrix.columns[k] == row ? 1 : 0) - weight * matrix.values[k];
  }
  return matrix;
}

template <class S>
std::optional<CoarseSolve<S>> cycleFor(const HostMatrix<S>& matrix,
                                       const std::vector<std::vector<S>>& vectors,
                                       const Effort& most) {
  // Smoothed aggregation works best where 16 to 30 patches become one.
  constexpr int pairings = 4;
  const auto order = static_cast<int>(vectors.size());
  std::optional<BlockDiagonal<S>> diagonal = BlockDiagonal<S>::of(matrix, order);
  Pairing pairing(matrix, order);
  for (int i = 0; i < pairings; ++i) pairing.pair();
  if (!diagonal || pairing.count() == 0 || 2 * order * pairing.count() > matrix.rows())
    return std::nullopt;

  // The level works on D^-1 A, where a point smoother acts as a block smoother.
  HostMatrix<S> scaled = product(diagonal->inverses, matrix, order, matrix.values.size());
  const double radius = radiusOf(scaled);
  if (!isFinite(radius)) return std::nullopt;
  // P = J Z and R = Z^H D J, for a step J of Jacobi's method
  const HostMatrix<S> jacobi = iterationMatrix(scaled, 4.0 / 3 / radius);
  const HostMatrix<S> adjoint = adjointPieces(pairing, vectors);
  HostMatrix<S> up = product(jacobi, inWholeRuns(adjoint.adjoint(), order), order);
  HostMatrix<S> down = product(product(adjoint, diagonal->blocks, order), jacobi, order);
  HostMatrix<S> coarse = withoutEmptyRows(product(down, product(scaled, up, order), order), order);
  clearVanishingRows(coarse, adjoint, matrix);

  const auto entries = static_cast<double>(2 * degree * scaled.values.size() + up.values.size() +
                                           down.values.size() + diagonal->inverses.values.size());
  const int rows = matrix.rows();
  const int coarseRows = coarse.rows();
  const std::vector<std::vector<S>> coarseVectors = coefficientsOf(vectors, adjoint);
  const Effort rest{std::min(most.entries - entries, entries / 2), most.operations};
  std::optional<CoarseSolve<S>> solve = SparseLu<S>::factorize(coarse, rest);
  if (!solve) solve = cycleFor(coarse, coarseVectors, rest);
  if (!solve) return std::nullopt;

  using namespace Stages;
  const SourcePointer<S> source = sourceOf(std::move(scaled), rows);
  const Smoother<S> smoother =
      polynomial<S>(source, nullptr, chebyshevSteps(degree, smoothedShare * radius, radius));
  const Smoother<S> cycle =
      inTurn<S>({smoother,
                 transferred<S>(source, {sourceOf(std::move(down), rows)}, solve->smoother,
                                {sourceOf(std::move(up), coarseRows)}),
                 smoother});
  solve->smoother = [cycle, inverses = sourceOf(std::move(diagonal->inverses), rows)](
                        Plan<S>& plan, Value b, Value /*x*/) {
    return cycle(plan, plan.product(inverses, b), nothing);
  };
  solve->effort.entries += entries;
  ++solve->levels;
  return solve;
}

/// The factor by which a method, used as an iteration, still reduces its steps after the first few.
/// The residuals would not do, since those of a singular matrix stop falling.
template <class S>
double rateOf(const Stages::Smoother<S>& method, const HostMatrix<S>& matrix) {
  constexpr int steps = 6;
  Stages::Plan<S> plan(matrix.rows());
  plan.finish(method(plan, Stages::input, Stages::nothing));
  const Stages::HostPlan<S> host(plan);
  std::vector<S> residual = randomVector<S>(matrix.rows());
  double before = 0;
  double size = 0;
  for (int step = 0; step < steps; ++step) {
    const std::vector<S> change = times(matrix, host.apply(residual));
    for (int row = 0; row < matrix.rows(); ++row) residual[row] -= change[row];
    before = std::exchange(size, normOf(change));
  }
  return size == 0 ? 0 : size / before;
}

}  // namespace

template <class S>
std::optional<CoarseSolve<S>> Multilevel<S>::solver(const HostMatrix<S>& matrix,
                                                    const std::vector<std::vector<S>>& vectors,
                                                    const Effort& most) {
  // With a slower cycle, a direct solve on larger patches gains more.
  constexpr double slowestRate = 0.85;
  std::optional<CoarseSolve<S>> solve = SparseLu<S>::factorize(matrix, most);
  if (solve) return solve;
  solve = cycleFor(matrix, vectors, most);
  return solve && rateOf(solve->smoother, matrix) <= slowestRate ? solve : std::nullopt;
}

EIGBICG_INSTANTIATE(Multilevel)

}  // namespace EigBiCG::Patches
