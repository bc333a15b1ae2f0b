// PETSc's binary files, with 32-bit or 64-bit indices and real or complex numbers.
#pragma once

#include "eigbicg/io/formats/Hints.hpp"
#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

bool isPetsc(std::string_view start);

/// Vectors of one length that follow each other are the columns of one item.
Items petscItems(const NamedOrigin& origin, std::string file, PetscScalar scalar);

/// Names the matrices A, A2 and so on, and the vectors b, b2 and so on. A matrix goes with the next
/// vectors, or with the last in a file that starts with vectors.
void namePetscItems(Items& items, const std::vector<bool>& vectors);

}  // namespace EigBiCG
