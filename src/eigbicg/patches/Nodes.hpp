#pragma once

#include "eigbicg/patches/Products.hpp"
#include "eigbicg/patches/Ranks.hpp"

namespace EigBiCG::Patches {

/// The most adjacent rows, up to eight, that have the same neighbours throughout the matrix, as the
/// displacements of a node do. It looks at a sample of each rank's rows, and is collective.
template <class S>
int unknownsPerNode(const HostMatrix<S>& matrix, const Ranks& ranks);

}  // namespace EigBiCG::Patches
