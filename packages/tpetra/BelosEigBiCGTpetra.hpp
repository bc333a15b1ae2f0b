// The one header for Tpetra users: the manager, its fused kernels, and registerEigBiCG().
#pragma once

#include <BelosSolverFactory_Tpetra.hpp>

#include "BelosEigBiCGFactory.hpp"
#include "eigbicg/tpetra/TpetraBackend.hpp"

// The library holds the solver for Tpetra's default ordinals and node. Other types are
// instantiated where they are used.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a keyword and a type
#define EIGBICG_TPETRA_TEMPLATES(Prefix, Scalar)                                 \
  Prefix class EigBiCG::TpetraBackend<Scalar, Tpetra::Map<>::local_ordinal_type, \
                                      Tpetra::Map<>::global_ordinal_type,        \
                                      Tpetra::Map<>::node_type>;                 \
  Prefix class Belos::EigBiCGSolMgr<Scalar, Tpetra::MultiVector<Scalar>, Tpetra::Operator<Scalar>>;
// NOLINTEND(bugprone-macro-parentheses)

EIGBICG_TPETRA_TEMPLATES(extern template, double)
#ifdef EIGBICG_HAVE_COMPLEX
EIGBICG_TPETRA_TEMPLATES(extern template, std::complex<double>)
#endif
