#pragma once

#include <optional>

#include "eigbicg/tpetra/Reading.hpp"
#include "eigbicg/tpetra/RowSources.hpp"

namespace EigBiCG {

// Each gives nothing for an object of another package, and throws Unreadable for one of its own
// that it does not know.
std::optional<Reading<double>> readIfpack2(const Teuchos::Describable& op, RealSources& sources);
std::optional<Reading<double>> readMueLu(const Teuchos::Describable& op, RealSources& sources);

// Null for an object of another package.
Teuchos::RCP<const Tpetra::RowMatrix<double>> matrixOfIfpack2(const Teuchos::Describable& op);
Teuchos::RCP<const Tpetra::RowMatrix<double>> matrixOfMueLu(const Teuchos::Describable& op);

/// Throws Unreadable unless it is finished, and has the rows of its range.
Stages::SourcePointer<double> sourceOfMatrix(
    const Teuchos::RCP<const Tpetra::RowMatrix<double>>& matrix, RealSources& sources);

}  // namespace EigBiCG
