// A sweep on a device. One team takes the rows level by level, which suits only a small matrix,
// such as the factors of a coarse solve.
#pragma once

#include "eigbicg/kokkos/LaneLayout.hpp"
#include "eigbicg/kokkos/SweepPattern.hpp"
#include "eigbicg/kokkos/ToDevice.hpp"

namespace EigBiCG::Kernels {

template <class Kernel>
struct SweepLevels {
  /// A product that writes into its own input.
  Kernel kernel;
  const int* levelStarts;
  const int* rows;
  int levels;

  struct Number {
    const Kernel& kernel;
    const int* rows;
    KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
      const int width = kernel.layout.width;
      kernel(Index(rows[i / width]) * width + i % width);
    }
  };

  template <class Team>
  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    for (int level = 0; level < levels; ++level) {
      const Index count = levelStarts[level + 1] - levelStarts[level];
      Kokkos::parallel_for(Kokkos::TeamThreadRange(team, count * kernel.layout.width),
                           Number{kernel, rows + levelStarts[level]});
      team.team_barrier();
    }
  }
};

template <class Device>
class DeviceSweep {
 public:
  DeviceSweep() = default;

  /// No row reads another of its level.
  explicit DeviceSweep(const SweepPattern& pattern) {
    std::vector<int> levels(pattern.rows());
    HostMatrix<double> members;
    for (int position = 0; position < pattern.rows(); ++position) {
      // It follows the rows whose new values it reads, and precedes those whose old ones it reads.
      pattern.forEachRead(position, [&](int other) {
        if (other < position) levels[position] = std::max(levels[position], levels[other] + 1);
      });
      pattern.forEachRead(position, [&](int other) {
        if (other > position) levels[other] = std::max(levels[other], levels[position] + 1);
      });
      members.cols = std::max(members.cols, levels[position] + 1);
    }
    for (int row = 0; row < pattern.rows(); ++row) {
      members.add(levels[pattern.rowAt(row)], 1);
      members.endRow();
    }
    members = members.adjoint();
    levelStarts_ = toDevice<Device>(members.starts);
    rows_ = toDevice<Device>(members.columns);
  }

  template <class Kernel>
  void run(const Kernel& kernel) const {
    const int levels = static_cast<int>(levelStarts_.size()) - 1;
    Kokkos::parallel_for("EigBiCG::sweep",
                         Kokkos::TeamPolicy<typename Device::execution_space>(1, Kokkos::AUTO),
                         SweepLevels<Kernel>{kernel, levelStarts_.data(), rows_.data(), levels});
  }

 private:
  Kokkos::View<int*, Device> levelStarts_, rows_;
};

}  // namespace EigBiCG::Kernels
