// Ifpack2's relaxations by points, blocks and lines.
#pragma once

#include <Ifpack2_BlockRelaxation.hpp>
#include <Ifpack2_Relaxation.hpp>

#include "eigbicg/readers/Readers.hpp"

namespace EigBiCG {

Stages::Scales<double> scalesOf(const Tpetra::Vector<double>& vector, double factor = 1);

Reading<double> read(const Ifpack2::Relaxation<Tpetra::RowMatrix<double>>& relaxation,
                     RealSources& sources);
Reading<double> read(const Ifpack2::BlockRelaxation<Tpetra::RowMatrix<double>>& relaxation,
                     RealSources& sources);

}  // namespace EigBiCG
