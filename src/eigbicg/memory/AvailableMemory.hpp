// The memory that the process may really use, and what happens when there is no more.
#pragma once

#include <cstdint>
#include <stdexcept>

#include "eigbicg/compat/Communicator.hpp"

namespace EigBiCG {

/// The bytes that a solver may take, over all ranks. That is most of what the tightest rank has
/// left of its machine, its control group and its limit of address space. It is collective.
double availableMemory(const Communicator& ranks, std::int64_t rows);

bool isFailedAllocation(const std::exception& error);
/// The error that names the remedy.
std::runtime_error outOfMemory(bool severalRanks);

}  // namespace EigBiCG
