#pragma once

#include "eigbicg/stages/Plan.hpp"
#include "eigbicg/stages/Renumbering.hpp"

namespace EigBiCG::Patches {

template <class S>
struct Locality {
  using Pointer = std::shared_ptr<const Stages::Renumbering>;

  /// An order of a rank's rows in which neighbours in the matrix lie near each other, and in which
  /// every sweep of the plans has the same result. It is empty unless that gains much. An `earlier`
  /// one is kept if it still serves, and was made for as many entries.
  static Pointer renumbering(const Kernels::HostMatrix<S>& matrix,
                             const std::vector<const Stages::Plan<S>*>& plans,
                             const Pointer& earlier);
};

}  // namespace EigBiCG::Patches
