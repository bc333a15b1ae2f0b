// Model problems. Each is the same on any number of ranks.
#pragma once

#include <optional>
#include <string>

#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG {

/// The matrix `outer`, or shift I + outer inner if there is an inner factor.
struct ModelProblem {
  SparseRows outer;
  std::optional<SparseRows> inner = std::nullopt;
  double shift = 0;
};

/// Makes a problem from a text such as "convdiff2d,l=50,beta=1". A bad text throws InputError.
/// `assembled` asks for one matrix even where factors are cheaper.
ModelProblem makeModelProblem(const std::string& spec, const Partition& partition, bool assembled);

/// -Laplace(u) + beta (the sum of the first derivatives) on the unit square or cube, by central
/// differences on l interior points a side, times h^2.
SparseRows convectionDiffusion(int dimensions, std::int64_t l, double beta,
                               const Partition& partition);

}  // namespace EigBiCG
