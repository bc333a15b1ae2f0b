#pragma once

#include "eigbicg/io/formats/TextTable.hpp"

namespace EigBiCG {

/// A square matrix as lines of a row, a column and a value, which may have an imaginary part in a
/// fourth place. The indices start at 0 if one is 0. A line of sizes may come first. With five
/// numbers a line it is Abaqus': a node and a direction for the row and for the column.
void parseTriplets(LineReader& reader, EntrySink& sink);

/// Triplets whose header has told their size and their first index.
Item tripletsItem(const LineReader& reader, TextTable table, Shape shape, std::int64_t base);

}  // namespace EigBiCG
