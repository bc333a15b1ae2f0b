// Eigenpairs out to Anasazi, and seed vectors in.
#pragma once

#include <AnasaziTypes.hpp>

#include "eigbicg/belos/Subspace.hpp"

namespace EigBiCG {

/// The values and right vectors in Anasazi's terms. The vectors are shared, not copied.
template <class Scalar, class MV>
Anasazi::Eigensolution<Scalar, MV> toEigensolution(const Eigenbasis<MV>& pairs) {
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;
  Anasazi::Eigensolution<Scalar, MV> solution;
  solution.Evecs = solution.Espace = Teuchos::rcp_const_cast<MV>(pairs.right);
  solution.numVecs = static_cast<int>(pairs.values.size());
  for (const Eigenvalue& found : pairs.values) {
    const double imaginary = found.value.imag();
    solution.Evals.emplace_back();
    solution.Evals.back().set(static_cast<Magnitude>(found.value.real()),
                              static_cast<Magnitude>(imaginary));
    solution.index.push_back(isComplex<Scalar> || imaginary == 0 ? 0 : imaginary > 0 ? 1 : -1);
  }
  return solution;
}

/// A one-sided space for EigBiCGSolMgr::setSpace. The eigenproblem must have been that of the
/// preconditioned operator.
template <class Scalar, class MV>
Subspace<MV> toSubspace(const Anasazi::Eigensolution<Scalar, MV>& solution) {
  if (solution.numVecs == 0) return {};
  return {solution.Espace.is_null() ? solution.Evecs : solution.Espace, Teuchos::null};
}

}  // namespace EigBiCG
