#pragma once

#include <Teuchos_ParameterList.hpp>

#include "cli/input/PreconditionerChoice.hpp"

namespace EigBiCG::Cli {

/// A choice other than "none" in the terms of Trilinos.
struct PreconditionerList {
  /// It reads the choice's file, and is collective.
  explicit PreconditionerList(const PreconditionerChoice& choice);

  /// Empty for MueLu.
  std::string ifpack2Type;
  Teuchos::ParameterList settings;
};

}  // namespace EigBiCG::Cli
