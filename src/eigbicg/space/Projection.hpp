#pragma once

namespace EigBiCG {

/// What a deflated residual is made orthogonal to: the right vectors, the left vectors, or the
/// image of the right vectors. Filtered is oblique, on the Ritz triplets that are good enough.
enum class Projection { None, Galerkin, Oblique, Filtered, MinimumResidual };

}  // namespace EigBiCG
