// How the kernels store a sparse matrix.
#pragma once

#include <atomic>

#include "eigbicg/kokkos/HostMatrix.hpp"
#include "eigbicg/kokkos/LaneLayout.hpp"
#include "eigbicg/kokkos/SweepSchedule.hpp"
#include "eigbicg/kokkos/ToDevice.hpp"

namespace EigBiCG::Kernels {

/// The arrays of SlicedRows, in a form that a kernel can carry.
template <class Real>
struct SlicedArrays {
  /// The compressed rows. Those of a slice that has diagonals are empty.
  const int* starts;
  const int* columns;
  const Real* values;
  /// Slice s has the diagonals diagonalStarts[s] to diagonalStarts[s + 1] - 1.
  const int* diagonalStarts;
  /// The column of a diagonal in the slice's first row, and its 16 values.
  const int* diagonalColumns;
  const Real* diagonalValues;
  /// In a sweep, each row's entry for the row just before it, as a lane vector of width one.
  const Real* links;
};

/// A matrix in slices of 16 rows. A slice whose entries lie on a few diagonals, as on a grid, is
/// stored by diagonals, with no index for each entry. A sweep keeps apart the entries that link
/// neighbouring rows, so that the latest row can stay in a register.
template <class Layout>
class SlicedRows {
 public:
  using Real = typename Layout::Real;

  /// Each row is multiplied by its scale, unless `scales` is null. Without a schedule to say which
  /// slices may have diagonals, none has.
  template <class Value>
  SlicedRows(const HostMatrix<Value>& matrix, const Value* scales, RowOrder order,
             const SweepSchedule* schedule)
      : rows_(matrix.rows()),
        cols_(matrix.cols),
        order_(order),
        group_(!Layout::complex && matrix.values.size() >= std::size_t(2) * rowGroup * rows_
                   ? rowGroup
                   : 1) {
    std::vector<int> starts(rows_ + 1);
    std::vector<int> diagonalStarts(padded(rows_) / packSize + 1);
    std::vector<std::vector<int>> ofPieces((rows_ + rowsAtATime - 1) / rowsAtATime);
    inParallel(rows_, rowsAtATime, [&](int top, int bottom) {
      std::vector<int> found;
      std::vector<int> all;
      for (int first = top; first < bottom; first += packSize) {
        if (schedule && findDiagonals(matrix, first, found, *schedule)) {
          all.insert(all.end(), found.begin(), found.end());
          diagonalStarts[first / packSize + 1] = static_cast<int>(found.size());
          continue;
        }
        for (int row = first; row < std::min(first + packSize, rows_); ++row)
          starts[row + 1] = (unlinkedEntries(matrix, row) + group_ - 1) / group_ * group_;
      }
      ofPieces[top / rowsAtATime] = std::move(all);
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::partial_sum(diagonalStarts.begin(), diagonalStarts.end(), diagonalStarts.begin());
    std::vector<int> diagonals;
    for (const std::vector<int>& some : ofPieces)
      diagonals.insert(diagonals.end(), some.begin(), some.end());
    starts_ = toDevice<Device>(starts);
    diagonalStarts_ = toDevice<Device>(diagonalStarts);
    diagonalColumns_ = toDevice<Device>(diagonals);
    columns_ = uninitialized<Device, int>(starts.back());
    values_ = uninitialized<Device, Real>(std::size_t(starts.back()) * Layout::parts);
    diagonalValues_ = uninitialized<Device, Real>(diagonals.size() * packSize);
    links_ = Layout{order == RowOrder::Any ? 0 : rows_, 1}.allocate(0);
    fill(matrix, scales, true);
  }

  /// Takes new values in place, on the host's threads. False if the pattern is another; the
  /// contents are then lost.
  template <class Value>
  bool refresh(const HostMatrix<Value>& matrix, const Value* scales) {
    return matrix.rows() == rows_ && matrix.cols == cols_ && fill(matrix, scales, false);
  }

  SlicedArrays<Real> arrays() const {
    return {starts_.data(),          columns_.data(),        values_.data(), diagonalStarts_.data(),
            diagonalColumns_.data(), diagonalValues_.data(), links_.data()};
  }

 private:
  using Device = typename Layout::Device;

  /// The row that a sweep takes just before this one, or -1.
  int linkOf(int row) const {
    if (order_ == RowOrder::Backward) return row + 1 < rows_ ? row + 1 : -1;
    return order_ == RowOrder::Forward ? row - 1 : -1;
  }

  template <class Value>
  int unlinkedEntries(const HostMatrix<Value>& matrix, int row) const {
    const int* first = matrix.columns.data() + matrix.starts[row];
    const int count = matrix.starts[row + 1] - matrix.starts[row];
    if (order_ == RowOrder::Any) return count;
    return count - static_cast<int>(std::count(first, first + count, linkOf(row)));
  }

  /// The place of a diagonal among sorted ones. Rows are mostly sorted too, hence the guess.
  static int placeOf(const int* diagonals, int count, int diagonal, int guess) {
    if (guess < count && diagonals[guess] == diagonal) return guess;
    return static_cast<int>(std::lower_bound(diagonals, diagonals + count, diagonal) - diagonals);
  }

  template <class Value>
  bool findDiagonals(const HostMatrix<Value>& matrix, int first, std::vector<int>& found,
                     const SweepSchedule& schedule) const {
    if (first + packSize > rows_) return false;
    const int most = 2 * (matrix.starts[first + packSize] - matrix.starts[first]) / packSize;
    found.clear();
    std::size_t entries = 0;
    for (int i = 0; i < packSize; ++i) {
      const int link = linkOf(first + i);
      for (int k = matrix.starts[first + i], place = -1; k < matrix.starts[first + i + 1]; ++k) {
        if (matrix.columns[k] == link) continue;
        ++entries;
        const int diagonal = matrix.columns[k] - i;
        const int count = static_cast<int>(found.size());
        place = placeOf(found.data(), count, diagonal, place + 1);
        if (place < count && found[place] == diagonal) continue;
        // A sweep reads all of a diagonal before it writes any row of the slice.
        const int behind = order_ == RowOrder::Forward ? first - diagonal : diagonal - first;
        const bool tooNear = order_ != RowOrder::Any && behind > 0 && behind < packSize;
        if (count == most || tooNear || diagonal < 0 || diagonal + packSize > cols_) return false;
        found.insert(found.begin() + place, diagonal);
      }
    }
    return !found.empty() && schedule.admits(first, found, entries < found.size() * packSize);
  }

  template <class Value>
  static void put(Real* to, int distance, Value value) {
    to[0] += static_cast<Real>(std::real(value));
    if constexpr (Layout::complex) to[distance] += static_cast<Real>(std::imag(value));
  }

  template <class Value>
  bool fill(const HostMatrix<Value>& matrix, const Value* scales, bool fresh) {
    const auto host = [](const auto& view) {
      return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
    };
    const auto starts = host(starts_);
    const auto columns = host(columns_);
    const auto values = host(values_);
    const auto diagonalStarts = host(diagonalStarts_);
    const auto diagonalColumns = host(diagonalColumns_);
    const auto diagonalValues = host(diagonalValues_);
    const auto links = host(links_);
    const auto fillRow = [&](int row) {
      const int first = diagonalStarts(row / packSize);
      const int count = diagonalStarts(row / packSize + 1) - first;
      const int* diagonals = diagonalColumns.data() + first;
      const int link = linkOf(row);
      int next = starts(row);
      for (int k = matrix.starts[row], place = -1; k < matrix.starts[row + 1]; ++k) {
        const int column = matrix.columns[k];
        const Value value = scales ? matrix.values[k] * scales[row] : matrix.values[k];
        if (column == link) {
          put(&links(Layout::offset(row, 1)), packSize, value);
        } else if (count > 0) {
          place = placeOf(diagonals, count, column - row % packSize, place + 1);
          if (place == count || diagonals[place] != column - row % packSize) return false;
          put(&diagonalValues(Index(first + place) * packSize + row % packSize), 0, value);
        } else {
          if (next == starts(row + 1) || (!fresh && columns(next) != column)) return false;
          columns(next) = column;
          put(&values(Index(next++) * Layout::parts), 1, value);
        }
      }
      if (starts(row + 1) - next >= group_) return false;
      for (; next < starts(row + 1); ++next) columns(next) = columns(next - 1);
      return true;
    };
    std::atomic<bool> fits = true;
    Kokkos::deep_copy(links, Real(0));
    inParallel(rows_, rowsAtATime, [&](int first, int end) {
      const auto clear = [](Real* data, Index from, Index to, int each) {
        std::fill(data + from * each, data + to * each, Real(0));
      };
      clear(values.data(), starts(first), starts(end), Layout::parts);
      clear(diagonalValues.data(), diagonalStarts(first / packSize),
            diagonalStarts(padded(end) / packSize), packSize);
      for (int row = first; row < end; ++row) {
        if (!fillRow(row)) fits = false;
      }
    });
    Kokkos::deep_copy(columns_, columns);
    Kokkos::deep_copy(values_, values);
    Kokkos::deep_copy(diagonalValues_, diagonalValues);
    Kokkos::deep_copy(links_, links);
    return fits;
  }

  int rows_;
  int cols_;
  RowOrder order_;
  int group_;
  Kokkos::View<int*, Device> starts_, columns_, diagonalStarts_, diagonalColumns_;
  typename Layout::Vector values_, diagonalValues_, links_;
};

}  // namespace EigBiCG::Kernels
