#include "support/Matrices.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <array>
#include <random>
#include <stdexcept>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/gallery/Gallery.hpp"

namespace EigBiCG::Test {
namespace {

std::vector<Complex> byMagnitude(std::vector<Complex> values) {
  std::sort(values.begin(), values.end(),
            [](Complex a, Complex b) { return std::abs(a) < std::abs(b); });
  return values;
}

}  // namespace

SparseRows tabulate(int order, const std::function<Complex(int, int)>& entry) {
  SparseRows matrix;
  matrix.shape = {order, order, true};
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order; ++j) {
      if (const Complex value = entry(i, j); value != 0.0) matrix.entries.push_back({j, value});
    }
    matrix.closeRow();
  }
  return matrix;
}

SparseRows diagonal(const std::vector<Complex>& entries) {
  return tabulate(static_cast<int>(entries.size()),
                  [&](int i, int j) { return i == j ? entries[i] : 0.0; });
}

SparseRows scaled(SparseRows matrix, Complex factor) {
  for (SparseRows::Entry& entry : matrix.entries) entry.value *= factor;
  return matrix;
}

SparseRows rotationBlocks(int count) {
  return tabulate(2 * count, [](int i, int j) {
    const int block = i / 2;
    return block != j / 2 ? 0 : i == j ? block + 1 : j - i;
  });
}

SparseRows neumannMatrix(int side, double wind) {
  const auto coupling = [=](int i, int j) {
    const bool neighbours =
        j >= 0 && j < side * side &&
        (std::abs(i - j) == side || (std::abs(i - j) == 1 && i / side == j / side));
    return neighbours ? 1 + (j < i ? wind : -wind) : 0;
  };
  return tabulate(side * side, [=](int i, int j) {
    if (i != j) return -coupling(i, j);
    return coupling(i, i - side) + coupling(i, i - 1) + coupling(i, i + 1) + coupling(i, i + side);
  });
}

bool onEdge(int row, int order) {
  const auto side = static_cast<int>(std::lround(std::sqrt(order)));
  return row % side == 0 || row % side == side - 1 || row < side || row >= order - side;
}

SparseRows cubeMatrix(int side, double shift) {
  const int order = side * side * side;
  SparseRows matrix{{order, order}, {0}, {}};
  for (int row = 0; row < order; ++row) {
    matrix.entries.push_back({row, shift});
    for (const int stride : {1, side, side * side}) {
      for (const int step : {-1, 1}) {
        const int place = row / stride % side + step;
        if (place < 0 || place == side) continue;
        matrix.entries.push_back({row, 1});
        matrix.entries.push_back({row + step * stride, -1});
      }
    }
    matrix.closeRow();
  }
  return matrix;
}

SparseRows trussMatrix(int length, int height) {
  const int order = 2 * length * height;
  SparseRows matrix{{order, order}, {0}, {}};
  for (int row = 0; row < order; ++row) {
    const int node = row / 2;
    for (int neighbour = 0; neighbour < 9; ++neighbour) {
      const std::array<int, 2> way = {neighbour / 3 - 1, neighbour % 3 - 1};
      const int x = node / height + way[0];
      const int y = node % height + way[1];
      const int square = way[0] * way[0] + way[1] * way[1];
      if (square == 0 || x == length || y < 0 || y == height) continue;
      for (const int j : {0, 1}) {
        const double stiffness = static_cast<double>(way.at(row % 2) * way.at(j)) / square;
        matrix.entries.push_back({2 * node + j, stiffness});
        if (x >= 0) matrix.entries.push_back({2 * (x * height + y) + j, -stiffness});
      }
    }
    matrix.closeRow();
  }
  return matrix;
}

SparseRows withPenalty(SparseRows grid, double penalty) {
  const auto order = static_cast<int>(grid.shape.rows);
  for (int row = 0; row < order; ++row) {
    for (std::size_t k = grid.starts[row]; k < grid.starts[row + 1]; ++k)
      grid.entries[k].value += grid.entries[k].column == row && onEdge(row, order) ? penalty : 0;
  }
  return grid;
}

Complex entryOf(const SparseRows& matrix, int row, int column) {
  for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
    if (matrix.entries[k].column == column) return matrix.entries[k].value;
  }
  return 0;
}

SparseRows adjointOf(const SparseRows& matrix) {
  std::vector<decltype(matrix.entries)> columns(matrix.shape.rows);
  for (int row = 0; row < matrix.shape.rows; ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      columns[matrix.entries[k].column].push_back({row, std::conj(matrix.entries[k].value)});
  }
  SparseRows adjoint{matrix.shape, {0}, {}};
  for (const auto& column : columns) {
    adjoint.entries.insert(adjoint.entries.end(), column.begin(), column.end());
    adjoint.closeRow();
  }
  return adjoint;
}

template <class S>
SparseRows pdMatrix(int l, double beta) {
  return scaled(convectionDiffusion(2, l, beta, {}), twist<S>());
}

template <class S>
std::vector<Complex> pdEigenvalues(int l, double beta) {
  const double h = 1.0 / (l + 1);
  const double angle = std::acos(-1.0) * h;
  const Complex root = std::sqrt(Complex(1 - std::pow(beta * h / 2, 2)));
  std::vector<Complex> values;
  for (int i = 1; i <= l; ++i) {
    for (int j = 1; j <= l; ++j) {
      values.push_back(twist<S>() *
                       (4.0 - 2.0 * root * (std::cos(i * angle) + std::cos(j * angle))));
    }
  }
  return byMagnitude(values);
}

std::vector<Complex> denseEigenvalues(const SparseRows& matrix) {
  const int n = static_cast<int>(matrix.shape.rows);
  Matrix<Complex> dense = times(matrix, Matrix<Complex>::identity(n));
  std::vector<double> real(n);
  std::vector<double> imaginary(n);
  const int workSize = 40 * n;
  std::vector<Complex> work(workSize);
  std::vector<double> realWork(workSize);
  int info = 0;
  Teuchos::LAPACK<int, Complex>().GEEV('N', 'N', n, dense.data(), n, real.data(), imaginary.data(),
                                       nullptr, 1, nullptr, 1, work.data(), workSize,
                                       realWork.data(), &info);
  if (info != 0) throw std::runtime_error("GEEV failed");
  std::vector<Complex> values(n);
  for (int i = 0; i < n; ++i) values[i] = {real[i], imaginary[i]};
  return byMagnitude(values);
}

double distanceTo(const std::vector<Complex>& values, Complex value) {
  double nearest = HUGE_VAL;
  for (const Complex exact : values)
    nearest = std::min(nearest, std::abs(value - exact) / std::abs(exact));
  return nearest;
}

template <class S>
Matrix<S> randomMatrix(int rows, int cols, unsigned seed) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Matrix<S> result(rows, cols);
  std::generate_n(result.data(), rows * cols, [&] {
    return toField<S>({uniform(engine), uniform(engine)});
  });
  return result;
}

template <class S>
Matrix<S> times(const SparseRows& matrix, const Matrix<S>& x) {
  Matrix<S> y(x.rows(), x.cols());
  for (int j = 0; j < x.cols(); ++j) {
    for (int i = 0; i < x.rows(); ++i) {
      for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
        y(i, j) +=
            toField<S>(matrix.entries[k].value) * x(static_cast<int>(matrix.entries[k].column), j);
      }
    }
  }
  return y;
}

template <class S>
double trueResidual(const SparseRows& matrix, const Matrix<S>& b, const Matrix<S>& x, int column) {
  using Wide = std::complex<long double>;
  const auto wide = [](Complex value) { return Wide(value.real(), value.imag()); };
  long double residual = 0;
  long double size = 0;
  for (int i = 0; i < b.rows(); ++i) {
    Wide r = wide(b(i, column));
    size += std::norm(r);
    for (std::size_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      r -= wide(matrix.entries[k].value) *
           wide(x(static_cast<int>(matrix.entries[k].column), column));
    }
    residual += std::norm(r);
  }
  return static_cast<double>(std::sqrt(size > 0 ? residual / size : residual));
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define EIGBICG_TEST_MATRICES(S)                                 \
  template SparseRows pdMatrix<S>(int, double);                  \
  template std::vector<Complex> pdEigenvalues<S>(int, double);   \
  template Matrix<S> randomMatrix(int, int, unsigned);           \
  template Matrix<S> times(const SparseRows&, const Matrix<S>&); \
  template double trueResidual(const SparseRows&, const Matrix<S>&, const Matrix<S>&, int);
// NOLINTEND(bugprone-macro-parentheses)
EIGBICG_TEST_MATRICES(double)
EIGBICG_TEST_MATRICES(Complex)

template <class S>
DenseEquilibrated<S>::DenseEquilibrated(const SparseRows& matrix)
    : scaled_(times(matrix, Matrix<S>::identity(static_cast<int>(matrix.shape.rows)))),
      rows_(matrix.shape.rows),
      columns_(matrix.shape.rows) {
  const int n = scaled_.rows();
  for (const bool byRow : {true, false}) {
    for (int line = 0; line < n; ++line) {
      const auto entry = [&](int k) -> S& { return byRow ? scaled_(line, k) : scaled_(k, line); };
      double& size = (byRow ? rows_ : columns_)[line];
      for (int k = 0; k < n; ++k) size = std::max(size, std::abs(entry(k)));
      for (int k = 0; k < n && size > 0; ++k) entry(k) /= size;
    }
  }
}

template <class S>
double DenseEquilibrated<S>::condition() const {
  const Matrix<S> inverse = Lu<S>(scaled_).solve(Matrix<S>::identity(scaled_.rows()));
  return inverse.finite() && inverse.norm() < 1e100
             ? Svd<S>(scaled_).largest() * Svd<S>(inverse).largest()
             : HUGE_VAL;
}

template <class S>
Matrix<S> DenseEquilibrated<S>::solve(Matrix<S> b) const {
  for (std::size_t k = 0; k < b.size(); ++k) b.data()[k] /= rows_[k % b.rows()];
  Matrix<S> x = Lu<S>(scaled_).solve(b);
  for (std::size_t k = 0; k < x.size(); ++k) x.data()[k] /= columns_[k % x.rows()];
  return x;
}

template <class S>
double DenseEquilibrated<S>::error(const Matrix<S>& b, const Matrix<S>& x) const {
  Matrix<S> exact = solve(b);
  Matrix<S> errors = x - exact;
  for (std::size_t k = 0; k < x.size(); ++k) {
    exact.data()[k] *= columns_[k % x.rows()];
    errors.data()[k] *= columns_[k % x.rows()];
  }
  double worst = 0;
  for (int j = 0; j < x.cols(); ++j) {
    const double error = errors.columns({j}).norm() / exact.columns({j}).norm();
    if (!(error <= worst)) worst = error;
  }
  return worst;
}

template class DenseEquilibrated<double>;
template class DenseEquilibrated<Complex>;

}  // namespace EigBiCG::Test
