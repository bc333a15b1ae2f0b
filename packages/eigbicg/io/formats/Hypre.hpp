// hypre's IJ files. Each rank writes NAME.00000, NAME.00001 and so on: a line with its range of
// rows, and then triplets, or for a vector an index and a value a line.
#pragma once

#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

/// The matrix or vector of all the files that belong to this one, or nothing if it is not hypre's.
/// The reader has then not moved. A lone vector under another name must have `rows`.
std::optional<Item> hypreItem(LineReader& reader, std::optional<std::int64_t> rows);

/// The files of all ranks. Empty unless the name ends in a rank's number, and perhaps in ".gz".
std::vector<std::string> hypreFilesBeside(const std::string& path);

}  // namespace EigBiCG
