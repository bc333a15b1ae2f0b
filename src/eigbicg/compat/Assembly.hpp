#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <vector>

#include "eigbicg/compat/Versions.hpp"

namespace EigBiCG {

/// A finished matrix with these rows. forEachEntry(row, add) calls add(global column, value) for
/// each entry of a local row, and is run twice. It is collective.
template <class Crs, class ForEachEntry>
Teuchos::RCP<Crs> assembled(const Teuchos::RCP<const typename Crs::map_type>& map,
                            const ForEachEntry& forEachEntry) {
  using Number = typename Crs::global_ordinal_type;
  using Scalar = typename Crs::scalar_type;
  const auto rows = static_cast<int>(localSize(*map));
  std::vector<std::size_t> lengths(rows);
  for (int row = 0; row < rows; ++row)
    forEachEntry(row, [&](auto /*column*/, auto /*value*/) { ++lengths[row]; });
  auto matrix = Teuchos::rcp(new Crs(map, Teuchos::ArrayView<const std::size_t>(lengths)));
  std::vector<Number> columns;
  std::vector<Scalar> values;
  for (int row = 0; row < rows; ++row) {
    columns.clear();
    values.clear();
    forEachEntry(row, [&](auto column, auto value) {
      columns.push_back(static_cast<Number>(column));
      values.push_back(static_cast<Scalar>(value));
    });
    if (!columns.empty()) matrix->insertGlobalValues(map->getGlobalElement(row), columns, values);
  }
  matrix->fillComplete();
  return matrix;
}

}  // namespace EigBiCG
