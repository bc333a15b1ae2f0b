#pragma once

#include <optional>

#include "eigbicg/cli/Problem.hpp"
#include "eigbicg/gallery/Gallery.hpp"

namespace EigBiCG::Cli {

struct ProblemData {
  ModelProblem matrix;
  std::optional<DenseRows> rhs;
  /// Used if there is no `rhs`.
  int randomColumns = 0;
};

template <class Scalar>
std::unique_ptr<Problem> makeTpetraProblem(const ProblemData& data, const Arguments& arguments);

}  // namespace EigBiCG::Cli
