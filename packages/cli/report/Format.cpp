#include "cli/report/Format.hpp"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <sstream>

namespace EigBiCG::Cli {

std::string format(const char* pattern, ...) {
  std::array<char, 512> text{};
  std::va_list values;
  va_start(values, pattern);
  std::vsnprintf(text.data(), text.size(), pattern, values);
  va_end(values);
  return text.data();
}

std::string gistOf(const std::exception& error) {
  std::string text = error.what();
  const std::size_t test = text.find("Throw test that evaluated to true");
  if (test != std::string::npos) text.erase(0, text.find("\n\n", test));
  std::istringstream words(text);
  std::string gist;
  for (std::string word; words >> word;) gist += (gist.empty() ? "" : " ") + word;
  return gist.empty() ? error.what() : gist;
}

}  // namespace EigBiCG::Cli
