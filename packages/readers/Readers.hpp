#pragma once

#include <optional>

#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG {

// Each gives nothing for an object of another package, and throws Unreadable for one of its own
// that it does not know.
std::optional<Reading<double>> readIfpack2(const Teuchos::Describable& op, RealSources& sources);
std::optional<Reading<double>> readMueLu(const Teuchos::Describable& op, RealSources& sources);

/// Throws Unreadable unless this is a finished CrsMatrix, or a matrix of one rank.
Stages::SourcePointer<double> sourceOfMatrix(
    const Teuchos::RCP<const Tpetra::RowMatrix<double>>& matrix, RealSources& sources);

}  // namespace EigBiCG
