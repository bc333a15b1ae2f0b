#pragma once

#include "eigbicg/stages/Plan.hpp"
#include "eigbicg/stages/Renumbering.hpp"

namespace EigBiCG::Patches {

template <class S>
struct Locality {
  /// An order of a rank's rows in which neighbours in the matrix lie near each other, and in which
  /// every sweep of the plans has the same result. It is empty unless that gains much.
  static Stages::Renumbering renumbering(const Kernels::HostMatrix<S>& matrix,
                                         const std::vector<const Stages::Plan<S>*>& plans);
};

}  // namespace EigBiCG::Patches
