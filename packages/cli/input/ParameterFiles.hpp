#pragma once

#include <Teuchos_ParameterList.hpp>
#include <string>

#include "cli/input/Arguments.hpp"

namespace EigBiCG::Cli {

/// A list from an XML or YAML file, told apart by content. Collective.
Teuchos::ParameterList readParameterFile(const std::string& path);

/// The solver's list. Later sources win: defaults, --params, --set, then --tol and --max-iters.
Teuchos::ParameterList solverParameters(const Arguments& arguments);

}  // namespace EigBiCG::Cli
