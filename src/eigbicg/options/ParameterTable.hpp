#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

/// The one definition of a parameter.
struct Parameter {
  using Value = std::variant<bool, int, double, std::string>;

  std::string name;
  /// Its type is the parameter's type.
  Value fallback;
  std::string help;
  /// The range of a number. If the default is `automatic`, that is allowed too.
  double least = 0;
  double most = 0;
  /// The allowed strings, in the order of their enumeration. None means any.
  std::vector<std::string> choices;
  std::function<void(const Value&, Options&)> store;
};

const std::vector<Parameter>& parameterTable();

}  // namespace EigBiCG
