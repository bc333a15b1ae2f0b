#pragma once

#include <type_traits>

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/tpetra/DefaultKernels.hpp"

namespace EigBiCG {

template <class Owner, class Real>
using LayoutOf =
    Kernels::LaneLayout<Real, isComplex<typename Owner::S>, typename Owner::Device, !Owner::onHost>;

/// The device's copies of some plans, in a backend's own precision and in single.
template <class Owner>
class LaneStore {
 public:
  template <class Real>
  auto& in() {
    if constexpr (std::is_same_v<Real, float>) {
      return single_;
    } else {
      return full_;
    }
  }
  void retire(const std::vector<const Stages::Plan<typename Owner::S>*>& kept = {}) {
    full_.retire(kept);
    single_.retire(kept);
  }

 private:
  Stages::LaneCopies<LayoutOf<Owner, typename Owner::Real>> full_;
  Stages::LaneCopies<LayoutOf<Owner, float>> single_;
};

}  // namespace EigBiCG
