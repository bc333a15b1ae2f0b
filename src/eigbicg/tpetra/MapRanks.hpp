#pragma once

#include <Teuchos_CommHelpers.hpp>

#include "eigbicg/patches/Ranks.hpp"

namespace EigBiCG {

/// Those that share the rows of a Tpetra map. With a replicated map, each rank is on its own.
template <class Map>
Patches::Ranks ranksOf(const Map& map) {
  if (!map.isDistributed()) return {};
  const auto comm = map.getComm();
  return {comm->getRank(), comm->getSize(), [comm](double* values, int count) {
            const std::vector<double> own(values, values + count);
            Teuchos::reduceAll(*comm, Teuchos::REDUCE_SUM, count, own.data(), values);
          }};
}

}  // namespace EigBiCG
