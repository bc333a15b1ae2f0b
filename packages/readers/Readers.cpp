#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {

Stages::SourcePointer<double> sourceOfMatrix(
    const Teuchos::RCP<const Tpetra::RowMatrix<double>>& matrix, RealSources& sources) {
  if (matrix.is_null() || !matrix->isFillComplete()) throw Unreadable("its matrix is not finished");
  const auto crs = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<double>>(matrix);
  if (!crs.is_null() && crs->getCrsGraph()->getExporter().is_null()) return sources.of(crs);
  if (!crs.is_null() || matrix->getComm()->getSize() > 1)
    throw Unreadable("its matrix is no CrsMatrix with the rows of its range");

  // Additive Schwarz hands its subdomain to the inner method as a filter.
  const int rows = localSize(*matrix->getRowMap());
  Kernels::HostMatrix<double> local;
  Tpetra::RowMatrix<double>::nonconst_local_inds_host_view_type columns("columns", 0);
  Tpetra::RowMatrix<double>::nonconst_values_host_view_type values("values", 0);
  for (int row = 0; row < rows; ++row) {
    std::size_t count = matrix->getNumEntriesInLocalRow(row);
    if (count > columns.size()) {
      Kokkos::realloc(columns, count);
      Kokkos::realloc(values, count);
    }
    matrix->getLocalRowCopy(row, columns, values, count);
    for (std::size_t k = 0; k < count; ++k) {
      if (columns(k) >= rows) throw Unreadable("its matrix is not square");
      local.add(columns(k), values(k));
    }
    local.endRow();
  }
  return Stages::sourceOf(std::move(local), rows);
}

Reading<double> readTrilinosPreconditioner([[maybe_unused]] const Teuchos::Describable& op,
                                           [[maybe_unused]] RealSources& sources) {
#ifdef EIGBICG_READS_IFPACK2
  if (auto reading = readIfpack2(op, sources)) return *reading;
#endif
#ifdef EIGBICG_READS_MUELU
  if (auto reading = readMueLu(op, sources)) return *reading;
#endif
  throw Unreadable("it is of no class that this build can read");
}

#ifndef EIGBICG_READS_MUELU
bool isMueLu(const Teuchos::Describable& /*op*/) { return false; }

std::unique_ptr<Patches::CoarseMethod<double>> multigridMethod(
    const Teuchos::RCP<const Teuchos::Comm<int>>& /*comm*/, const Patches::Ranks& /*ranks*/) {
  return nullptr;
}
#endif

}  // namespace EigBiCG
