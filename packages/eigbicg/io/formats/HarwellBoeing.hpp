// Harwell-Boeing files and their successors, Rutherford-Boeing files.
#pragma once

#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

bool isHarwellBoeing(LineReader& reader);
/// Parses the matrix, and its right-hand sides if it has any and `rightHandSides` is not null.
void parseHarwellBoeing(LineReader& reader, EntrySink& matrix, EntrySink* rightHandSides);

}  // namespace EigBiCG
