#pragma once

#include <Teuchos_ParameterListExceptions.hpp>
#include <sstream>

namespace EigBiCG {

/// Throws for a bad list, with a message made of these parts.
template <class Error = Teuchos::Exceptions::InvalidParameterValue, class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream message;
  ((message << "EigBiCG: ") << ... << parts);
  throw Error(message.str());
}

}  // namespace EigBiCG
