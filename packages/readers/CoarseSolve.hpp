#pragma once

#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG {

using LevelSolver = std::function<void(const Teuchos::RCP<Tpetra::MultiVector<double>>& b,
                                       const Teuchos::RCP<Tpetra::MultiVector<double>>& x)>;

/// A stage for the solver of a coarsest level, whose factors cannot be read. Unless the solver is
/// `wide`, it gets one column at a time.
Reading<double> readCoarseSolve(const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix,
                                LevelSolver solver, bool wide);

}  // namespace EigBiCG
