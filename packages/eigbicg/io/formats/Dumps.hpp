// The text that PETSc and Octave dump: triplets and tables, each behind a header of its own.
#pragma once

#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

/// What the file holds, or nothing if it is no such dump. The reader has then not moved.
std::optional<Items> dumpedItems(LineReader& reader);

}  // namespace EigBiCG
