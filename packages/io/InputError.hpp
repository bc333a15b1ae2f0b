#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace EigBiCG {

/// A fault in what the user gave: a file, a flag or a path.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const std::string& path, const std::string& cause)
      : std::runtime_error(path + ": " + cause) {}
  InputError(const std::string& path, std::int64_t line, const std::string& cause)
      : InputError(path + ":" + std::to_string(line), cause) {}
};

}  // namespace EigBiCG
