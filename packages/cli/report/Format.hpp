#pragma once

#include <string>

namespace EigBiCG::Cli {

/// printf into a string.
[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

}  // namespace EigBiCG::Cli
