// The binary files, which may hold several matrices and vectors.
#pragma once

#include "eigbicg/io/bytes/ByteSource.hpp"
#include "eigbicg/io/formats/Hints.hpp"
#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

/// What a binary file holds, told by its content. Nothing if it is text. A format that cannot be
/// read is refused by its name.
std::optional<Items> binaryItems(ByteSource& source, const Hints& hints);

}  // namespace EigBiCG
