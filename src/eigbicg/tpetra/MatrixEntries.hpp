// The entries of a backend's matrix, whatever its class, with the unknowns numbered rank after
// rank. Both functions are collective.
#pragma once

#include "eigbicg/compat/Assembly.hpp"
#include "eigbicg/operators/CallersOperators.hpp"
#include "eigbicg/readers/RowSources.hpp"

namespace EigBiCG {

/// Null on all ranks if they cannot be seen, or if the rows do not lie as the backend's do.
template <class Owner, class S = typename Owner::S>
Stages::SourcePointer<S> entriesOfMatrix(Owner& owner) {
  const auto op = owner.operatorOf(Part::Matrix);
  const auto& map = *owner.map();
  const auto* rows =
      dynamic_cast<const typename Owner::CrsMatrix::row_matrix_type*>(&unwrapped(*op));
  const auto* blocks = dynamic_cast<const Assemblable<S>*>(op.get());
  if ((!rows && !blocks) || (!map.isDistributed() && map.getComm()->getSize() > 1) ||
      !op->getDomainMap()->isSameAs(map) || !op->getRangeMap()->isSameAs(map) ||
      (rows && unknownsPerRow(*rows) == 1 && !rows->getRowMap()->isSameAs(map)))
    return nullptr;
  Stages::SourcePointer<S> source;
  const auto failed =
      owner.attempt([&] { source = rows ? sourceOfRows(*rows) : blocks->entries(); });
  return failed ? nullptr : source;
}

template <class Owner, class S = typename Owner::S, class Crs = typename Owner::CrsMatrix>
Teuchos::RCP<const Crs> renumbered(Owner& owner, const Stages::Source<S>& source) {
  using Map = typename Crs::map_type;
  const Teuchos::RCP<const Map> map(new Map(owner.rows(), source.rows, 0, owner.map()->getComm()));
  using Number = typename Map::global_ordinal_type;
  const Kernels::HostMatrix<S>& local = *source.held;
  std::vector<Number> numbers(local.cols);
  for (int row = 0; row < source.rows; ++row) numbers[row] = map->getGlobalElement(row);
  if (source.halo) {
    std::vector<Number> sent;
    for (const int row : source.halo->sentRows) sent.push_back(numbers[row]);
    source.halo->exchange(false, sizeof(Number), reinterpret_cast<const char*>(sent.data()),
                          reinterpret_cast<char*>(numbers.data() + Kernels::padded(source.rows)));
  }
  return assembled<Crs>(map, [&](int row, const auto& add) {
    for (int k = local.starts[row]; k < local.starts[row + 1]; ++k)
      add(numbers[local.columns[k]], local.values[k]);
  });
}

}  // namespace EigBiCG
