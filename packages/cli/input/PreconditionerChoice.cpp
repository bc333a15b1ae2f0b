#include "cli/input/PreconditionerChoice.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr std::array names = {"none",  "jacobi",          "ilu0",   "ilut", "sgs", "schwarz",
                              "muelu", "muelu-chebyshev", "ifpack2"};

bool takesFile(const PreconditionerChoice& choice) {
  return choice.name != "none" && choice.name != "jacobi";
}

PreconditionerChoice parseEntry(const std::string& entry) {
  const std::size_t colon = std::min(entry.find(':'), entry.size());
  PreconditionerChoice choice{entry.substr(0, colon),
                              entry.substr(std::min(colon + 1, entry.size())), ""};
  for (char& letter : choice.name)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  choice.label = choice.name + entry.substr(colon);
  if (std::find(names.begin(), names.end(), choice.name) == names.end())
    throw InputError("--prec: " + excerpt(choice.name) + " is not one of " + preconditionerNames());
  if (!choice.file.empty() && !takesFile(choice))
    throw InputError("--prec " + choice.name + " takes no file");
  return choice;
}

}  // namespace

std::string preconditionerNames() {
  std::string text;
  for (const char* name : names) text += (text.empty() ? "" : ", ") + std::string(name);
  return text;
}

std::vector<PreconditionerChoice> parsePreconditioners(const std::vector<std::string>& entries,
                                                       const std::string& file) {
  std::vector<PreconditionerChoice> choices(std::max<std::size_t>(entries.size(), 1));
  std::transform(entries.begin(), entries.end(), choices.begin(), parseEntry);
  if (file.empty()) return choices;
  const auto taker = std::find_if(choices.rbegin(), choices.rend(), [](const auto& choice) {
    return takesFile(choice) && choice.file.empty();
  });
  if (taker == choices.rend())
    throw InputError("--prec " + choices.back().label + " takes no --prec-params");
  taker->file = file;
  return choices;
}

}  // namespace EigBiCG::Cli
