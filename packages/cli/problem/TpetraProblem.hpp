#pragma once

#include "cli/input/ProblemData.hpp"
#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

template <class Scalar>
std::unique_ptr<Problem> makeTpetraProblem(const ProblemData& data, const Arguments& arguments);

}  // namespace EigBiCG::Cli
