// Turns local rows into Tpetra objects, and back.
#pragma once

#include <Tpetra_ComputeGatherMap.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>
#include <algorithm>
#include <vector>

#include "eigbicg/compat/Assembly.hpp"
#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG {

using CommPointer = Teuchos::RCP<const Teuchos::Comm<int>>;
using MapPointer = Teuchos::RCP<const Tpetra::Map<>>;

inline Partition partitionOf(const CommPointer& comm) { return {comm->getRank(), comm->getSize()}; }

template <class Map = Tpetra::Map<>>
Teuchos::RCP<const Map> makeMap(std::int64_t rows, const CommPointer& comm) {
  return Teuchos::rcp(new Map(rows, partitionOf(comm).count(rows), 0, comm));
}

template <class Scalar, class Map>
using CrsMatrixOn = Tpetra::CrsMatrix<Scalar, typename Map::local_ordinal_type,
                                      typename Map::global_ordinal_type, typename Map::node_type>;

template <class Scalar, class Map>
Teuchos::RCP<CrsMatrixOn<Scalar, Map>> toTpetra(const SparseRows& rows,
                                                const Teuchos::RCP<Map>& map) {
  return assembled<CrsMatrixOn<Scalar, Map>>(map, [&](int row, const auto& add) {
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      add(rows.entries[k].column, toField<Scalar>(rows.entries[k].value));
  });
}

template <class Scalar>
Teuchos::RCP<Tpetra::MultiVector<Scalar>> toTpetra(const DenseRows& rows, const MapPointer& map) {
  auto vectors = Teuchos::rcp(new Tpetra::MultiVector<Scalar>(map, rows.shape.cols));
  auto value = rows.values.begin();
  for (std::int64_t j = 0; j < rows.shape.cols; ++j) {
    for (Scalar& entry : vectors->getDataNonConst(j)) entry = toField<Scalar>(*value++);
  }
  return vectors;
}

/// The map that has all the global indices of a one-to-one map on rank 0, in ascending order.
template <class Map>
Teuchos::RCP<const Map> sortedOnRoot(const Teuchos::RCP<const Map>& map) {
  const Teuchos::RCP<const Map> gathered =
      Tpetra::Details::computeGatherMap<Map>(map, Teuchos::null);
  std::vector<typename Map::global_ordinal_type> indices(localSize(*gathered));
  for (std::size_t i = 0; i < indices.size(); ++i)
    indices[i] = gathered->getGlobalElement(static_cast<int>(i));
  std::sort(indices.begin(), indices.end());
  return Teuchos::rcp(new Map(map->getGlobalNumElements(),
                              Teuchos::ArrayView<const typename Map::global_ordinal_type>(indices),
                              map->getIndexBase(), map->getComm()));
}

/// Gathers columns on rank 0, in the order of their global rows. Other ranks get nothing.
template <class MV>
class ColumnGatherer {
 public:
  explicit ColumnGatherer(const MV& vectors)
      : vectors_(vectors),
        column_(sortedOnRoot(vectors.getMap()), 1),
        import_(vectors.getMap(), column_.getMap()) {}

  std::vector<Complex> column(std::size_t j) {
    column_.doImport(*vectors_.getVector(j), import_, Tpetra::INSERT);
    const auto values = column_.getData(0);
    return {values.begin(), values.end()};
  }

 private:
  const MV& vectors_;
  MV column_;
  Tpetra::Import<typename MV::local_ordinal_type, typename MV::global_ordinal_type,
                 typename MV::node_type>
      import_;
};

}  // namespace EigBiCG
