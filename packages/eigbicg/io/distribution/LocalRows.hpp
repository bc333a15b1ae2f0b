// One rank's share of a matrix, before it becomes a Tpetra object.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// Rows are dealt out in contiguous, nearly equal ranges.
struct Partition {
  int rank = 0;
  int ranks = 1;

  std::int64_t first(std::int64_t rows) const { return start(rows, rank); }
  std::int64_t count(std::int64_t rows) const { return start(rows, rank + 1) - first(rows); }

 private:
  std::int64_t start(std::int64_t rows, int which) const {
    // Where a rank has many rows, it gets whole nodes of up to six unknowns.
    constexpr std::int64_t allNodeSizes = 60;
    const std::int64_t unit = rows >= 8 * allNodeSizes * ranks ? std::gcd(rows, allNodeSizes) : 1;
    const std::int64_t units = rows / unit;
    return unit * (units / ranks * which + std::min<std::int64_t>(which, units % ranks));
  }
};

enum class Symmetry { General, Symmetric, SkewSymmetric, Hermitian };

struct Shape {
  std::int64_t rows = 0;
  std::int64_t cols = 0;
  bool complex = false;
};

/// Compressed rows with global column indices, sorted and without duplicates.
struct SparseRows {
  struct Entry {
    std::int64_t column;
    Complex value;
  };

  Shape shape;
  std::vector<std::size_t> starts = {0};
  std::vector<Entry> entries;

  /// Ends a row whose entries were pushed in any order. Duplicates are summed.
  void closeRow() {
    const auto first = entries.begin() + static_cast<std::ptrdiff_t>(starts.back());
    const auto byColumn = [](const Entry& a, const Entry& b) { return a.column < b.column; };
    if (!std::is_sorted(first, entries.end(), byColumn))
      std::stable_sort(first, entries.end(), byColumn);
    auto kept = first;
    for (auto entry = first; entry != entries.end(); ++entry) {
      if (kept != first && (kept - 1)->column == entry->column) {
        (kept - 1)->value += entry->value;
      } else {
        *kept++ = *entry;
      }
    }
    entries.erase(kept, entries.end());
    starts.push_back(entries.size());
  }
};

/// The local rows of some dense columns, one column after another.
struct DenseRows {
  Shape shape;
  std::vector<Complex> values;
};

}  // namespace EigBiCG
