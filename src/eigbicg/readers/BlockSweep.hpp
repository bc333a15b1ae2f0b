#pragma once

#include <vector>

#include "eigbicg/stages/Smoothers.hpp"

namespace EigBiCG {

/// Groups of a rank's rows that a relaxation solves for together.
using RowBlocks = std::vector<std::vector<int>>;

/// From zero, x_i = damping A_ii^-1 (b - A x)_i for each block i in an order, or with `Any` for all
/// at once. The matrix must hold its entries. Throws Unreadable for a huge or singular block.
Stages::Smoother<double> blockSweep(const Stages::Source<double>& matrix, const RowBlocks& blocks,
                                    Stages::RowOrder order, double damping);

}  // namespace EigBiCG
