// A libFuzzer target for YAML parameter lists. docs/architecture.md says how to run it.
#include <cstdint>
#include <string>

#include "cli/input/Yaml.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    EigBiCG::Cli::parseYaml("input", std::string(data, data + size));
  } catch (const std::exception&) {
    // A refusal is a right answer.
  }
  return 0;
}
