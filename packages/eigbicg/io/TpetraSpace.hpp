// Saves and loads a space of Tpetra vectors, on any number of ranks. Both calls are collective,
// and throw InputError on every rank.
#pragma once

#include <optional>
#include <string>

#include "eigbicg/belos/Subspace.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Memory.hpp"
#include "eigbicg/io/distribution/Collective.hpp"
#include "eigbicg/io/distribution/TpetraRows.hpp"
#include "eigbicg/io/formats/SpaceFile.hpp"

namespace EigBiCG {

template <class MV>
Shape spaceShape(const std::string& path, const typename MV::map_type& map, std::size_t vectors) {
  if (!map.isOneToOne()) throw InputError(path, "a space file needs a map that is one to one");
  return {static_cast<std::int64_t>(map.getGlobalNumElements()), static_cast<std::int64_t>(vectors),
          isComplex<typename MV::scalar_type>};
}

/// Where each of this rank's rows stands in a file, which has them in the order of their indices.
template <class Map>
std::vector<std::int64_t> placesInFile(const Teuchos::RCP<const Map>& map) {
  std::vector<std::int64_t> places(localSize(*map));
  std::vector<typename Map::global_ordinal_type> indices(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    indices[i] = map->getGlobalElement(static_cast<int>(i));
    places[i] = indices[i] - map->getMinAllGlobalIndex();
  }
  const std::int64_t span = map->getMaxAllGlobalIndex() - map->getMinAllGlobalIndex() + 1;
  if (span == static_cast<std::int64_t>(map->getGlobalNumElements())) return places;
  // With gaps, the place is the local index on the rank that has all the indices in order.
  std::vector<int> owners(places.size());
  std::vector<typename Map::local_ordinal_type> onRoot(places.size());
  sortedOnRoot(map)->getRemoteIndexList(indices, owners, onRoot);
  return {onRoot.begin(), onRoot.end()};
}

/// The map is that of the right-hand sides.
template <class MV>
void saveSpace(const std::string& path, const Subspace<MV>& space,
               const typename MV::map_type& map) {
  const Teuchos::Comm<int>& comm = *map.getComm();
  const Shape shape =
      spaceShape<MV>(path, map, space.right.is_null() ? 0 : space.right->getNumVectors());
  std::optional<SpaceWriter> writer;
  onRoot(comm, [&] { writer.emplace(path, SpaceHeader{shape, !space.left.is_null()}); });
  for (const Side side : {Side::Right, Side::Left}) {
    const Teuchos::RCP<const MV> vectors = side == Side::Right ? space.right : space.left;
    if (vectors.is_null()) continue;
    ColumnGatherer<MV> gatherer(*vectors);
    for (std::int64_t j = 0; j < shape.cols; ++j) {
      const std::vector<Complex> column = gatherer.column(j);
      onRoot(comm, [&] { writer->write(side, j, column); });
    }
  }
  onRoot(comm, [&] { writer->commit(); });
}

template <class MV>
Subspace<MV> loadSpace(const std::string& path,
                       const Teuchos::RCP<const typename MV::map_type>& map) {
  using Scalar = typename MV::scalar_type;
  const Teuchos::Comm<int>& comm = *map->getComm();
  const Shape expected = spaceShape<MV>(path, *map, 0);
  std::optional<SpaceReader> reader;
  agree(comm, [&] {
    const Shape shape = reader.emplace(path, expected).header().shape;
    const double bytes =
        4.0 * sizeof(Scalar) * static_cast<double>(shape.rows) * static_cast<double>(shape.cols);
    if (const auto shortage = memoryShortage(bytes / comm.getSize()))
      throw InputError(path, "the space " + *shortage);
  });
  const std::vector<std::int64_t> places = placesInFile(map);
  const auto load = [&](Side side) -> Teuchos::RCP<const MV> {
    const std::int64_t count = reader->header().shape.cols;
    if (count == 0 || (side == Side::Left && !reader->header().hasLeft)) return Teuchos::null;
    const auto vectors = Teuchos::rcp(new MV(map, count));
    agree(comm, [&] {
      for (std::int64_t j = 0; j < count; ++j) {
        const std::vector<Complex> column = reader->read(side, j, places);
        const auto local = vectors->getDataNonConst(j);
        for (int i = 0; i < local.size(); ++i)
          local[i] = static_cast<Scalar>(toField<FieldOf<Scalar>>(column[i]));
      }
    });
    return vectors;
  };
  return {load(Side::Right), load(Side::Left)};
}

}  // namespace EigBiCG
