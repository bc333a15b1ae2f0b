#pragma once

#include <Teuchos_ParameterList.hpp>
#include <string>

namespace EigBiCG::Cli {

/// The list in a YAML text, with or without a name at the top. The path is for the InputError.
Teuchos::ParameterList parseYaml(const std::string& path, const std::string& text);

}  // namespace EigBiCG::Cli
