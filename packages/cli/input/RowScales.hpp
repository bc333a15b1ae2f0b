// Rows of very different size, as a penalty on boundary values makes them.
#pragma once

#include "cli/input/ProblemData.hpp"

namespace EigBiCG::Cli {

/// Divides each row of A and b by a power of two near its largest entry in A. That keeps x.
void scaleRows(MatrixData& data);

}  // namespace EigBiCG::Cli
