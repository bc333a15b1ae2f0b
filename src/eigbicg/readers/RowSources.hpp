// Any RowMatrix as a source, through copies of its rows: a BlockCrsMatrix, the filter that additive
// Schwarz hands to its inner method, or an application's own class.
#pragma once

#include <Tpetra_RowMatrix.hpp>

#include "eigbicg/readers/Reading.hpp"

namespace EigBiCG {

/// The order of the dense blocks that a matrix has for entries.
template <class RowMatrix>
int unknownsPerRow(const RowMatrix& matrix) {
  const auto rows = matrix.getRowMap()->getGlobalNumElements();
  return rows == 0 ? 1 : static_cast<int>(matrix.getRangeMap()->getGlobalNumElements() / rows);
}

/// The halo of vectors that have so many adjacent rows for each of another's.
inline std::shared_ptr<const Stages::Halo> widened(const std::shared_ptr<const Stages::Halo>& halo,
                                                   int unknowns) {
  if (!halo || unknowns == 1) return halo;
  Stages::Halo wide{{},
                    halo->ghosts * unknowns,
                    [halo, unknowns](bool reverse, std::size_t packet, const char* out, char* in) {
                      halo->exchange(reverse, packet * unknowns, out, in);
                    }};
  for (const int row : halo->sentRows) {
    for (int i = 0; i < unknowns; ++i) wide.sentRows.push_back(row * unknowns + i);
  }
  return std::make_shared<Stages::Halo>(std::move(wide));
}

/// It does not communicate, and throws Unreadable where the rows do not fit the maps.
template <class RowMatrix, class S = FieldOf<typename RowMatrix::scalar_type>>
Stages::SourcePointer<S> sourceOfRows(const RowMatrix& matrix) {
  const int unknowns = unknownsPerRow(matrix);
  const int nodes = localSize(*matrix.getRowMap());
  // The graph of a filter is that of the matrix behind it.
  const auto graph = matrix.getComm()->getSize() > 1 ? matrix.getGraph() : Teuchos::null;
  const auto import = graph.is_null() ? Teuchos::null : graph->getImporter();
  std::vector<int> places(nodes);
  std::iota(places.begin(), places.end(), 0);
  if (!import.is_null()) places = placesOf(*import);
  for (int& place : places) {
    place = place < nodes
                ? place * unknowns
                : Kernels::padded(nodes * unknowns) + (place - Kernels::padded(nodes)) * unknowns;
  }

  Kernels::HostMatrix<S> entries;
  typename RowMatrix::nonconst_local_inds_host_view_type columns("columns", 0);
  typename RowMatrix::nonconst_values_host_view_type values("values", 0);
  for (int node = 0; node < nodes; ++node) {
    std::size_t count = matrix.getNumEntriesInLocalRow(node);
    if (count > columns.size()) {
      Kokkos::realloc(columns, count);
      Kokkos::realloc(values, count * unknowns * unknowns);
    }
    if (!Kernels::indexable(entries.values.size() + values.size(), std::size_t(nodes) * unknowns))
      throw Unreadable("a rank has more of its entries than 32 bits can count");
    matrix.getLocalRowCopy(node, columns, values, count);
    for (int i = 0; i < unknowns; ++i) {
      for (std::size_t k = 0; k < count; ++k) {
        if (std::size_t(columns(k)) >= places.size())
          throw Unreadable("its matrix has columns that no import brings");
        for (int j = 0; j < unknowns; ++j)
          entries.add(places[columns(k)] + j, S(values((k * unknowns + i) * unknowns + j)));
      }
      entries.endRow();
    }
  }
  return Stages::sourceOf(std::move(entries), nodes * unknowns, widened(haloOf(import), unknowns));
}

}  // namespace EigBiCG
