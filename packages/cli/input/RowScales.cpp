#include "eigbicg/cli/input/RowScales.hpp"

#include <array>
#include <numeric>

#include "eigbicg/cli/World.hpp"

namespace EigBiCG::Cli {
namespace {

/// The binary exponent of each row's largest entry, and 0 for an empty row.
std::vector<int> rowExponents(const SparseRows& matrix) {
  std::vector<int> exponents;
  for (std::size_t row = 0; row + 1 < matrix.starts.size(); ++row) {
    double largest = 0;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      largest = std::max(largest, std::abs(matrix.entries[k].value));
    exponents.push_back(largest > 0 ? std::ilogb(largest) : 0);
  }
  return exponents;
}

void divide(Complex& value, int exponent) {
  value = {std::scalbn(value.real(), -exponent), std::scalbn(value.imag(), -exponent)};
}

}  // namespace

void scaleRows(MatrixData& data) {
  SparseRows& matrix = data.matrix.outer;
  const std::vector<int> exponents = rowExponents(matrix);
  for (std::size_t row = 0; row < exponents.size(); ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      divide(matrix.entries[k].value, exponents[row]);
  }
  for (std::size_t k = 0; data.rhs && k < data.rhs->values.size(); ++k)
    divide(data.rhs->values[k], exponents[k % exponents.size()]);
}

bool warnOfDominantRows(const MatrixData& data) {
  if (!data.rhs || data.matrix.inner) return false;
  // A row is huge if it is this many binary digits above the mean. The other rows then count for
  // too little if they have under this share of the largest entry of b.
  constexpr double hugeDigits = 13;
  constexpr double slightShare = 1e-4;
  const std::vector<int> exponents = rowExponents(data.matrix.outer);
  const auto rows = static_cast<double>(data.matrix.outer.shape.rows);
  const double huge =
      World::sum(std::accumulate(exponents.begin(), exponents.end(), 0.0)) / rows + hugeDigits;
  const double count = World::sum(static_cast<double>(std::count_if(
      exponents.begin(), exponents.end(), [&](int exponent) { return exponent > huge; })));
  for (std::int64_t j = 0; count > 0 && j < data.rhs->shape.cols; ++j) {
    std::array<double, 2> largest{};
    for (std::size_t row = 0; row < exponents.size(); ++row) {
      double& kind = largest[exponents[row] > huge ? 1 : 0];
      kind = std::max(kind, std::abs(data.rhs->values[j * exponents.size() + row]));
    }
    const double ordinary = World::largest(largest[0]);
    if (!(ordinary < slightShare * World::largest(largest[1]))) continue;
    World::err()
        << "eigbicg: warning: " << std::llround(count)
        << " rows are far larger than the others and dominate the norm of b, so x may be wrong "
           "although it meets the tolerance. --scale-rows gives all rows the same weight.\n";
    return true;
  }
  return false;
}

}  // namespace EigBiCG::Cli
