#include "cli/input/RowScales.hpp"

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
  const std::vector<int>& exponents = data.rowExponents = rowExponents(matrix);
  for (std::size_t row = 0; row < exponents.size(); ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      divide(matrix.entries[k].value, exponents[row]);
  }
  for (std::size_t k = 0; data.rhs && k < data.rhs->values.size(); ++k)
    divide(data.rhs->values[k], exponents[k % exponents.size()]);
}

}  // namespace EigBiCG::Cli
