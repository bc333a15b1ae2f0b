#pragma once

#include <string>

namespace EigBiCG {

/// Refuses a .mat file of version 5 or 7 that is truncated, damaged in its compressed parts, or too
/// large to unpack. matio would read such a file in part, or exhaust the memory.
void checkMatlabEnvelope(const std::string& path);

}  // namespace EigBiCG
