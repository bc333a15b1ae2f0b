#pragma once

#include <exception>
#include <string>

namespace EigBiCG::Cli {

/// printf into a string.
[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

/// Its message on one line, without the place in the source that Trilinos puts before it.
std::string gistOf(const std::exception& error);

}  // namespace EigBiCG::Cli
