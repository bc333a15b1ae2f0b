// Numbers in rows, as programs and spreadsheets write them: between blanks, tabs, commas or
// semicolons, perhaps under a header, and perhaps with decimal commas or as complex numbers.
#pragma once

#include <string>
#include <vector>

#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

struct TextTable {
  Shape shape;
  /// Row by row.
  std::vector<Complex> values;
  /// The cells of each line above the numbers, such as a title, names and units.
  std::vector<std::vector<std::string>> headers;

  Complex at(std::int64_t row, std::int64_t column) const {
    return values[row * shape.cols + column];
  }
};

/// The cells of a line, between the separator that it seems to use.
std::vector<std::string> splitLine(std::string_view line);

TextTable readTable(LineReader& reader);

/// A table as columns of this many rows.
void parseColumns(LineReader& reader, std::int64_t rows, EntrySink& sink);

}  // namespace EigBiCG
