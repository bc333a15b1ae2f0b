#pragma once

#include <optional>
#include <string>

namespace EigBiCG {

/// Why this many bytes cannot be allocated here, if they cannot.
std::optional<std::string> memoryShortage(double bytes);

}  // namespace EigBiCG
