// Numbers in rows, as programs and spreadsheets write them: between blanks, tabs, commas or
// semicolons, perhaps under a header, and perhaps with decimal commas or as complex numbers.
#pragma once

#include <string>
#include <vector>

#include "eigbicg/io/formats/Hints.hpp"
#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

struct TextTable {
  Shape shape;
  /// Row by row.
  std::vector<Complex> values;
  /// The cells of each line above the numbers, such as a title, names and units.
  std::vector<std::vector<std::string>> headers;
  /// Whether the header has shown a first column of names, which is not among the values.
  bool hadRowNames = false;

  Complex at(std::int64_t row, std::int64_t column) const {
    return values[row * shape.cols + column];
  }
};

/// The cells of a line, between the separator that it seems to use.
std::vector<std::string> splitLine(std::string_view line);

/// From the lines that `nextLine` gives, or else from all that are neither blank nor comments.
using NextLine = std::function<std::optional<std::string_view>()>;
TextTable readTable(LineReader& reader, const NextLine& nextLine = nullptr);

/// Tables of as many rows, side by side.
Item tableItem(const std::string& path, std::vector<TextTable> tables);

/// A table as columns of this many rows. If the first of several counts the rows, `firstColumn` or
/// a header must say whether it is an index.
void parseColumns(LineReader& reader, std::int64_t rows, FirstColumn firstColumn, EntrySink& sink);

}  // namespace EigBiCG
