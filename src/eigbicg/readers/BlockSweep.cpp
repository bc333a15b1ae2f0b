// With A_ii = P L U, each block is a substitution forward and one backward. Written one after the
// other, those of all blocks are one triangular system of twice the order, and so one sweep.
#include "eigbicg/readers/BlockSweep.hpp"

#include <Teuchos_LAPACK.hpp>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/readers/Reading.hpp"

namespace EigBiCG {
namespace {

using namespace Stages;
using Kernels::HostMatrix;

class SweepBuilder {
 public:
  SweepBuilder(const Source<double>& matrix, bool coupled, double damping)
      : matrix_(*matrix.held),
        coupled_(coupled),
        damping_(damping),
        inBlock_(matrix_.cols, none),
        unknownOf_(matrix_.cols, none) {}

  void add(const std::vector<int>& rows) {
    std::vector<int> pivotRows = rows;
    const Matrix<double> factors = factorize(pivotRows);
    const int size = factors.rows();
    const int first = system_.rows();
    const int last = first + 2 * size - 1;
    for (int i = 0; i < size; ++i) {
      if (coupled_) addEarlierBlocks(pivotRows[i]);
      for (int j = 0; j < i; ++j) addEntry(first + j, factors(i, j));
      spread_.add(pivotRows[i], 1);
      endRow();
    }
    for (int i = size - 1; i >= 0; --i) {
      addEntry(first + i, -damping_ / factors(i, i));
      for (int j = size - 1; j > i; --j) addEntry(last - j, factors(i, j) / factors(i, i));
      unknownOf_[rows[i]] = last - i;
      endRow();
    }
  }

  Smoother<double> smoother() {
    const int order = system_.rows();
    HostMatrix<double> gather;
    for (int row = 0; row < matrix_.rows(); ++row) {
      if (unknownOf_[row] != none) gather.add(unknownOf_[row], 1);
      gather.endRow();
    }
    return transferred<double>(
        nullptr, {sourceOf(std::move(spread_), matrix_.rows())},
        triangularSolve<double>(sourceOf(std::move(system_), order), lower, nullptr, nullptr),
        {sourceOf(std::move(gather), order)});
  }

 private:
  static constexpr int none = -1;

  /// Leaves the rows in the order of their pivots.
  Matrix<double> factorize(std::vector<int>& rows) {
    constexpr int largest = 256;
    const auto size = static_cast<int>(rows.size());
    if (size > largest)
      throw Unreadable("it has a block of over " + std::to_string(largest) + " rows");
    Matrix<double> block(size, size);
    for (int i = 0; i < size; ++i) {
      if (unknownOf_.at(rows[i]) != none) throw Unreadable("its blocks overlap");
      inBlock_[rows[i]] = i;
    }
    for (int i = 0; i < size; ++i) {
      for (int k = matrix_.starts[rows[i]]; k < matrix_.starts[rows[i] + 1]; ++k) {
        const int j = inBlock_[matrix_.columns[k]];
        if (j != none) block(i, j) += matrix_.values[k];
      }
    }
    for (const int row : rows) inBlock_[row] = none;
    std::vector<int> pivots(size);
    int info = 0;
    Teuchos::LAPACK<int, double>().GETRF(size, size, block.data(), block.stride(), pivots.data(),
                                         &info);
    if (info != 0) throw Unreadable("it has a singular block");
    for (int i = 0; i < size; ++i) std::swap(rows[i], rows[pivots[i] - 1]);
    return block;
  }

  void addEarlierBlocks(int row) {
    for (int k = matrix_.starts[row]; k < matrix_.starts[row + 1]; ++k) {
      const int unknown = unknownOf_[matrix_.columns[k]];
      if (unknown != none) addEntry(unknown, matrix_.values[k]);
    }
  }
  void addEntry(int unknown, double value) {
    if (value != 0) system_.add(unknown, value);
  }
  void endRow() {
    system_.endRow();
    spread_.endRow();
  }

  const HostMatrix<double>& matrix_;
  bool coupled_;
  double damping_;
  /// For each column: its place in the block at hand, and in the system once its block is there.
  std::vector<int> inBlock_;
  std::vector<int> unknownOf_;
  /// Without its unit diagonal, and the map to its right-hand side.
  HostMatrix<double> system_;
  HostMatrix<double> spread_;
};

}  // namespace

Smoother<double> blockSweep(const Source<double>& matrix, const RowBlocks& blocks, RowOrder order,
                            double damping) {
  SweepBuilder builder(matrix, order != RowOrder::Any, damping);
  const std::size_t count = blocks.size();
  for (std::size_t i = 0; i < count; ++i)
    builder.add(blocks[order == RowOrder::Backward ? count - 1 - i : i]);
  return builder.smoother();
}

}  // namespace EigBiCG
