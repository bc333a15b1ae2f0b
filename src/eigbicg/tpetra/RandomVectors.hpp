#pragma once

#include <Tpetra_Vector.hpp>
#include <cstdint>

#include "eigbicg/kokkos/Random.hpp"

namespace EigBiCG {

template <class LocalMap, class Column>
struct RandomColumn {
  LocalMap map;
  Column column;
  std::uint64_t stream;

  KOKKOS_INLINE_FUNCTION void operator()(int row) const {
    using Value = typename Column::non_const_value_type;
    column(row, 0) = Kernels::uniformValue<Value>(stream, map.getGlobalElement(row));
  }
};

/// Fills x with numbers uniform in [-1, 1) that depend only on the seed, the column and the global
/// row. Unlike randomize(), it neither reads nor disturbs any global state.
template <class MV>
void fillRandom(MV& x, std::uint64_t seed) {
  const auto map = x.getMap()->getLocalMap();
  for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
    const auto column = x.getVectorNonConst(j)->getLocalViewDevice(Tpetra::Access::ReadWrite);
    Kokkos::parallel_for(
        "EigBiCG::fillRandom",
        Kokkos::RangePolicy<typename MV::execution_space>(0, x.getLocalLength()),
        RandomColumn<decltype(map), decltype(column)>{map, column, Kernels::mix(seed) + j});
  }
}

}  // namespace EigBiCG
