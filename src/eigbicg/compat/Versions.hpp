// What differs between versions of Trilinos. Most differences need no code:
//
// - Belos' templates gain a dense-matrix parameter after 17.0, which DenseMatrices.hpp passes on.
// - Ifpack2, MueLu and Teko rename their private members, which Members.hpp lists.
// - ReturnType gains the causes of a failure, which belos/ReturnType.hpp gives.
// - Tpetra's MvDot changes which argument it conjugates. TraitsBackend finds out by trying.
// - Tpetra's view of one scattered column is wrong in 13.2. VectorLibraries.hpp goes around it.
// - Thyra's work space for small matrices can dangle in 13.2. TraitsBackend goes around it.
// - Clone() comes from a pool from 16.1, so a Block keeps the owner alive for all its views.
// - The node's namespace moves in 14.2, so the default node is named as Tpetra::Map<>::node_type.
// - Kokkos 4 and 5 drop HostMirror, d_view, stride_N() and ArithTraits, which are not used.
#pragma once

#include <Trilinos_version.h>

// Belos' BiCGStab expects MvDot to conjugate its second argument. Tpetra's does so only since about
// when this header appeared.
#if !__has_include(<BelosDenseMatTraits.hpp>)
#define EIGBICG_BICGSTAB_MISCONJUGATES
#endif

// In Trilinos 13, the header of Teuchos' standard validators is not valid C++20.
#if __cplusplus < 202002L || TRILINOS_MAJOR_VERSION > 13
#define EIGBICG_HAVE_VALIDATORS
#endif

// Tpetra's CrsMatrix calls these, so they must be instantiated with it.
#if TRILINOS_MAJOR_MINOR_VERSION > 160100
#define EIGBICG_MATRIX_NEEDS_ONE_NORMS
#endif

namespace EigBiCG {

/// Whether Ifpack2's Chebyshev throws when the number of columns changes. MueLu prints that error.
inline constexpr bool chebyshevKeepsItsWidth = TRILINOS_MAJOR_MINOR_VERSION <= 160100;

inline constexpr bool rilukMayHaveStreams = TRILINOS_MAJOR_VERSION >= 14;

/// Whether a W-cycle of MueLu goes down twice from a level, given its "W cycle start level".
constexpr bool wCycleRepeats(int level, int startLevel) {
  return TRILINOS_MAJOR_MINOR_VERSION <= 160100 ? level <= startLevel : level >= startLevel;
}

/// The entries of a Tpetra map on this rank.
template <class Map>
int localSize(const Map& map) {
#if TRILINOS_MAJOR_MINOR_VERSION >= 130400
  return static_cast<int>(map.getLocalNumElements());
#else
  return static_cast<int>(map.getNodeNumElements());
#endif
}

/// The entries of a Tpetra matrix on this rank.
template <class RowMatrix>
double localEntries(const RowMatrix& matrix) {
#if TRILINOS_MAJOR_MINOR_VERSION >= 130400
  return static_cast<double>(matrix.getLocalNumEntries());
#else
  return static_cast<double>(matrix.getNodeNumEntries());
#endif
}

template <class Behavior>
bool mpiTakesDeviceMemory() {
#if TRILINOS_MAJOR_VERSION >= 14
  return Behavior::assumeMpiIsGPUAware();
#else
  return Behavior::assumeMpiIsCudaAware();
#endif
}

}  // namespace EigBiCG
