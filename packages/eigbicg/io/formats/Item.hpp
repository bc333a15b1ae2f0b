#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

/// One of the matrices or vectors that a file holds.
struct Item {
  std::string name;
  Shape shape;
  bool sparse = false;
  std::function<void(EntrySink&)> parse;
  /// The name of its right-hand sides, or an empty one for none, where the file's order shows that.
  std::optional<std::string> rightHandSides = std::nullopt;
  /// What it is, if it cannot be read. It then has no shape.
  std::string obstacle = {};
  /// How it is read, if the file leaves that open.
  std::string assumption = {};
};

using Items = std::vector<Item>;

/// Passes on entries from a binary file, and refuses those that are out of range or not finite.
class CheckedEntries {
 public:
  CheckedEntries(const Origin& origin, EntrySink& sink, const Shape& shape, double entries)
      : origin_(origin), sink_(sink), shape_(shape) {
    if (shape.rows < 1 || shape.cols < 1) origin.fail("its size is not positive");
    sink.begin(origin, shape, entries);
  }

  void add(std::int64_t row, std::int64_t column, Complex value) const {
    if (row < 0 || row >= shape_.rows || column < 0 || column >= shape_.cols)
      origin_.fail("it is damaged: an index is out of range");
    if (!isFinite(value)) {
      origin_.fail("the entry (" + std::to_string(row + 1) + ", " + std::to_string(column + 1) +
                   ") is NaN or infinite");
    }
    sink_.add(row, column, value);
  }

  /// Calls visit(line, k) for the entries k of each compressed row or column.
  template <class Start, class Visit>
  void forCompressed(std::int64_t lines, std::int64_t entries, const Start& start,
                     const Visit& visit) const {
    for (std::int64_t line = 0; line < lines; ++line) {
      const std::int64_t first = start(line);
      const std::int64_t end = start(line + 1);
      if (first < 0 || end < first || end > entries || (line == 0 && first != 0))
        origin_.fail("it is damaged: its pointers do not fit its entries");
      for (std::int64_t k = first; k < end; ++k) visit(line, k);
    }
  }

 private:
  const Origin& origin_;
  EntrySink& sink_;
  Shape shape_;
};

}  // namespace EigBiCG
