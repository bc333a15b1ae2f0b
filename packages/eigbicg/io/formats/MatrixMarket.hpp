#pragma once

#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

bool isMatrixMarket(LineReader& reader);
void parseMatrixMarket(LineReader& reader, EntrySink& sink);

}  // namespace EigBiCG
