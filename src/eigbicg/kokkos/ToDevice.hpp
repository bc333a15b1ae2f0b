#pragma once

#include <Kokkos_Core.hpp>
#include <vector>

#include "eigbicg/kokkos/HugePages.hpp"

namespace EigBiCG::Kernels {

template <class Device, class T>
Kokkos::View<T*, Device> toDevice(const std::vector<T>& values) {
  auto view = uninitialized<Device, T>(values.size());
  Kokkos::deep_copy(view, Kokkos::View<const T*, Kokkos::HostSpace>(values.data(), values.size()));
  return view;
}

}  // namespace EigBiCG::Kernels
