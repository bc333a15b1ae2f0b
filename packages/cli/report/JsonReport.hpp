#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cli/problem/Problem.hpp"

namespace EigBiCG::Cli {

using Json = nlohmann::ordered_json;

Json describe(const Arguments& arguments, const Problem& problem);
Json toJson(const Run& run);
Json toJson(const std::vector<Eigenvalue>& values);

}  // namespace EigBiCG::Cli
