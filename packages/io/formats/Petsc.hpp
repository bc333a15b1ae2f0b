// PETSc's binary files, with 32-bit or 64-bit indices and real or complex numbers.
#pragma once

#include "eigbicg/io/formats/Item.hpp"

namespace EigBiCG {

bool isPetsc(std::string_view start);

/// The matrices are named A, A2 and so on. Vectors of one length that follow each other are the
/// columns of one item: b, b2 and so on.
Items petscItems(const NamedOrigin& origin, std::string file);

}  // namespace EigBiCG
