// The Wilson-Dirac operator (mass + 4) I - D / 2, periodic in space and antiperiodic in time.
// An unknown has the number 12 site + 3 spin + colour, and gamma5 is diag(1, 1, -1, -1).
#pragma once

#include "eigbicg/gallery/Gallery.hpp"
#include "eigbicg/gallery/GaugeField.hpp"

namespace EigBiCG {

/// The operator on the whole lattice.
SparseRows wilsonDirac(const GaugeField& field, double mass, const Partition& partition);

/// (mass + 4)^2 I - D_eo D_oe / 4 on the even sites, where site s has the number s / 2.
ModelProblem wilsonSchurComplement(const GaugeField& field, double mass, const Partition& partition,
                                   bool assembled);

}  // namespace EigBiCG
