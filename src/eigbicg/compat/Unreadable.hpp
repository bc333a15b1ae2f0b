#pragma once

#include <stdexcept>

namespace EigBiCG {

/// Says why a preconditioner cannot be read.
struct Unreadable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace EigBiCG
