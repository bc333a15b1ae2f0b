#pragma once

#include <string>
#include <utility>
#include <vector>

#include "eigbicg/io/InputError.hpp"

namespace EigBiCG {

/// The names and the contents of the files in a zip or tar archive. Nothing touches the disk. All
/// together they may be as large as a gzip stream may unpack to.
std::vector<std::pair<std::string, std::string>> unpack(const Origin& origin,
                                                        const std::string& archive);

}  // namespace EigBiCG
