// The one header for Tpetra users: the manager, its fused kernels, and registerEigBiCG().
#pragma once

#include <BelosSolverFactory_Tpetra.hpp>

#include "BelosEigBiCGFactory.hpp"
#include "eigbicg/tpetra/AsComplex.hpp"

// The library holds the solver for Tpetra's default ordinals and node. Other types are
// instantiated where they are used.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a keyword and a type
#define EIGBICG_MANAGER_TEMPLATE(Prefix, Scalar) \
  Prefix class Belos::EigBiCGSolMgr<Scalar, Tpetra::MultiVector<Scalar>, Tpetra::Operator<Scalar>>;
// NOLINTEND(bugprone-macro-parentheses)

EIGBICG_MANAGER_TEMPLATE(extern template, double)
#ifdef EIGBICG_HAVE_COMPLEX
EIGBICG_MANAGER_TEMPLATE(extern template, std::complex<double>)
#endif
