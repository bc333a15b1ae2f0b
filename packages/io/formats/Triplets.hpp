#pragma once

#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

/// A square matrix as lines of a row, a column and a value, which may have an imaginary part in a
/// fourth place. The indices start at 0 if one is 0. A line of sizes may come first.
void parseTriplets(LineReader& reader, EntrySink& sink);

}  // namespace EigBiCG
