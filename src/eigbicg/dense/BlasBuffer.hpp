#pragma once

namespace EigBiCG {

/// OpenBLAS maps a large buffer in its first call, and tries for ever if the memory has run out by
/// then. This makes that call, or throws std::runtime_error if there is no room for the buffer.
void claimBlasBuffer();

}  // namespace EigBiCG
