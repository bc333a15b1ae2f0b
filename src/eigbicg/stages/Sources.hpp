// Where the matrices of a plan come from. A kernel's copy is made when it is first needed, perhaps
// in a later solve, so a source owns all that it reads.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "eigbicg/kokkos/HostMatrix.hpp"
#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Stages {

/// One number a row. Null stands for ones.
template <class S>
using Scales = std::shared_ptr<const std::vector<S>>;

template <class S, class Formula>
Scales<S> makeScales(int rows, const Formula& formula) {
  auto scales = std::make_shared<std::vector<S>>(rows);
  for (int row = 0; row < rows; ++row) (*scales)[row] = formula(row);
  return scales;
}

/// The rows of a vector that a rank shares with others.
struct Halo {
  /// The rows that are sent, in the order of the messages.
  std::vector<int> sentRows;
  /// The rows that arrive. They are stored after the vector's padding.
  int ghosts = 0;
  /// Sends and receives packets of so many bytes, in host memory. In reverse, the ghosts leave.
  std::function<void(bool reverse, std::size_t packet, const char* out, char* in)> exchange;
  /// The same in the device's memory. Null unless MPI can take that.
  std::function<void(bool reverse, std::size_t packet, const char* out, char* in)>
      exchangeOnDevice = nullptr;
};

/// The parts of a local matrix, as bits. The first three lie in the columns that the rank owns.
enum Parts : unsigned { lower = 1, diagonal = 2, upper = 4, ghost = 8, whole = 15 };

inline unsigned partOf(int row, int column, int ownedColumns) {
  return column >= ownedColumns ? ghost : 1U << unsigned((column >= row) + (column > row));
}

/// Some parts of a matrix between two diagonal ones.
template <class S>
struct Selection {
  unsigned parts = whole;
  Scales<S> rowScales = nullptr;
  /// Numbered as the columns are, so with the padding and the ghosts.
  Scales<S> columnScales = nullptr;
};

/// A rank's rows of a matrix. Its own columns come first, and the ghosts after their padding.
template <class S>
struct Source {
  int rows = 0;
  int ownedColumns = 0;
  std::size_t entries = 0;
  /// Null if no rank has ghosts.
  std::shared_ptr<const Halo> halo;
  std::function<Kernels::HostMatrix<S>(const Selection<S>&)> read;
  /// All the entries, if it keeps them, and the parts in which they lie.
  std::shared_ptr<const Kernels::HostMatrix<S>> held = nullptr;
  unsigned heldParts = whole;

  /// The columns of a selection.
  int columnsOf(unsigned parts) const {
    return halo && (parts & ghost) != 0 ? Kernels::padded(ownedColumns) + halo->ghosts
                                        : ownedColumns;
  }

  /// Zero where a row has no diagonal entry.
  std::vector<S> diagonalEntries() const {
    const Kernels::HostMatrix<S> found = read({diagonal});
    std::vector<S> result(rows);
    for (std::size_t k = 0; k < found.values.size(); ++k)
      result[found.columns[k]] += found.values[k];
    return result;
  }
};

template <class S>
using SourcePointer = std::shared_ptr<const Source<S>>;

/// A matrix of a stage. Equal ones share their copy on the device.
template <class S>
struct Operand {
  SourcePointer<S> source;
  Selection<S> selection = {};
  bool adjoint = false;
  Kernels::RowOrder order = Kernels::RowOrder::Any;

  const Halo* halo() const { return (selection.parts & ghost) != 0 ? source->halo.get() : nullptr; }
  int inputRows() const { return adjoint ? source->rows : source->ownedColumns; }
  int outputRows() const { return adjoint ? source->ownedColumns : source->rows; }
  /// An estimate, which takes the two triangles to be equal.
  double entries() const {
    const unsigned triangles = selection.parts & (lower | upper);
    return static_cast<double>(source->entries) * (triangles == (lower | upper) ? 1 : 0.5);
  }
  Kernels::HostMatrix<S> read() const {
    if (!adjoint) return source->read(selection);
    return selectsAllHeld() && !selection.rowScales ? source->held->adjoint()
                                                    : source->read(selection).adjoint();
  }
  /// Whether read() would only repeat the entries that the source holds, with the row scales.
  bool takesAllHeld() const { return !adjoint && selectsAllHeld(); }
  bool operator==(const Operand& other) const { return key() == other.key(); }

 private:
  bool selectsAllHeld() const {
    return source->held && !selection.columnScales && (source->heldParts & ~selection.parts) == 0;
  }
  auto key() const {
    return std::tie(source, selection.parts, selection.rowScales, selection.columnScales, adjoint,
                    order);
  }
};

/// Copies a selection on the host's threads. forEachEntry(row, visit) calls visit(column, value).
template <class S, class ForEachEntry>
Kernels::HostMatrix<S> readRows(const Source<S>& source, const Selection<S>& selection,
                                const ForEachEntry& forEachEntry) {
  const int owned = source.ownedColumns;
  const unsigned parts = selection.parts;
  const auto wanted = [owned, parts](int row, int column) {
    return (parts & partOf(row, column, owned)) != 0;
  };
  Kernels::HostMatrix<S> host;
  host.cols = source.columnsOf(parts);
  host.starts.resize(source.rows + 1);
  Kernels::inParallel(source.rows, Kernels::rowsAtATime, [&](int first, int end) {
    for (int row = first; row < end; ++row) {
      int count = 0;
      forEachEntry(row, [&](int column, S /*value*/) { count += wanted(row, column); });
      host.starts[row + 1] = count;
    }
  });
  std::partial_sum(host.starts.begin(), host.starts.end(), host.starts.begin());
  host.resize(host.starts.back());
  Kernels::inParallel(source.rows, Kernels::rowsAtATime, [&](int first, int end) {
    const S* columnScales = selection.columnScales ? selection.columnScales->data() : nullptr;
    for (int row = first, next = host.starts[first]; row < end; ++row) {
      const S scale = selection.rowScales ? (*selection.rowScales)[row] : S(1);
      forEachEntry(row, [&](int column, S value) {
        if (!wanted(row, column)) return;
        host.columns[next] = column;
        host.values[next++] = columnScales ? value * scale * columnScales[column] : value * scale;
      });
    }
  });
  return host;
}

/// Throws if the kernels' 32-bit indices cannot count the entries of a matrix or of its adjoint.
template <class S>
void requireIndexable(const Source<S>& shape) {
  const std::size_t columns =
      std::size_t(shape.ownedColumns) + Kernels::packSize + (shape.halo ? shape.halo->ghosts : 0);
  if (!Kernels::indexable(shape.entries, std::max<std::size_t>(shape.rows, columns)))
    throw std::length_error("a rank has more of its entries than 32 bits can count");
}

/// Completes a source of a given shape with a function that makes all its entries.
template <class S, class Make>
SourcePointer<S> sourceFrom(Source<S> shape, Make make) {
  requireIndexable(shape);
  Source<S> source = shape;
  source.read = [shape, make](const Selection<S>& selection) {
    const Kernels::HostMatrix<S>& all = make();
    return readRows(shape, selection, [&](int row, const auto& visit) {
      for (int k = all.starts[row]; k < all.starts[row + 1]; ++k)
        visit(all.columns[k], all.values[k]);
    });
  };
  return std::make_shared<Source<S>>(std::move(source));
}

/// A source that holds its entries. Without a halo, all their columns are the rank's own.
template <class S>
SourcePointer<S> sourceOf(Kernels::HostMatrix<S> matrix, int ownedColumns,
                          std::shared_ptr<const Halo> halo = nullptr) {
  Source<S> shape{matrix.rows(), ownedColumns, matrix.values.size(), std::move(halo), nullptr};
  std::atomic<unsigned> parts = shape.halo ? unsigned(ghost) : 0;
  Kernels::inParallel(shape.rows, Kernels::rowsAtATime, [&](int first, int end) {
    unsigned found = 0;
    for (int row = first; row < end; ++row) {
      for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
        found |= partOf(row, matrix.columns[k], ownedColumns);
    }
    parts |= found;
  });
  shape.heldParts = parts;
  matrix.cols = shape.columnsOf(whole);
  shape.held = std::make_shared<const Kernels::HostMatrix<S>>(std::move(matrix));
  return sourceFrom<S>(shape,
                       [held = shape.held]() -> const Kernels::HostMatrix<S>& { return *held; });
}

/// A row for each of some places, with this value in that column.
template <class S, class Places>
SourcePointer<S> picking(const Places& places, int columns, S value = 1,
                         std::shared_ptr<const Halo> halo = nullptr) {
  Kernels::HostMatrix<S> picks;
  for (const auto place : places) {
    picks.add(static_cast<int>(place), value);
    picks.endRow();
  }
  return sourceOf(std::move(picks), columns, std::move(halo));
}

}  // namespace EigBiCG::Stages
