#include "eigbicg/cli/report/Format.hpp"

#include <array>
#include <cstdarg>
#include <cstdio>

namespace EigBiCG::Cli {

std::string format(const char* pattern, ...) {
  std::array<char, 512> text{};
  std::va_list values;
  va_start(values, pattern);
  std::vsnprintf(text.data(), text.size(), pattern, values);
  va_end(values);
  return text.data();
}

}  // namespace EigBiCG::Cli
