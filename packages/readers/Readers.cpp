#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {

Stages::SourcePointer<double> sourceOfMatrix(
    const Teuchos::RCP<const Tpetra::RowMatrix<double>>& matrix, RealSources& sources) {
  if (matrix.is_null() || !matrix->isFillComplete()) throw Unreadable("its matrix is not finished");
  const auto crs = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<double>>(matrix);
  if (crs.is_null()) return sourceOfRows(*matrix);
  if (!crs->getCrsGraph()->getExporter().is_null())
    throw Unreadable("its matrix does not have the rows of its range");
  return sources.of(crs);
}

Teuchos::RCP<const Teuchos::Describable> matrixOfPreconditioner(
    [[maybe_unused]] const Teuchos::Describable& op) {
#ifdef EIGBICG_READS_MUELU
  if (isMueLu(op)) return matrixOfMueLu(op);
#endif
#ifdef EIGBICG_READS_IFPACK2
  return matrixOfIfpack2(op);
#else
  return Teuchos::null;
#endif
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
