// Teuchos' parser wants plain ASCII, blanks for indentation and one named list at the top. This
// file brings YAML as people write it into that form.
#include "cli/input/Yaml.hpp"

#include <Teuchos_YamlParameterListCoreHelpers.hpp>
#include <algorithm>
#include <regex>
#include <sstream>
#include <vector>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG::Cli {
namespace {

/// Every line of the text, emptied of comments and directives.
std::vector<std::string> contentLines(const std::string& text) {
  constexpr std::string_view noBreakSpace = "\xC2\xA0";
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    for (std::size_t at = 0; (at = line.find(noBreakSpace, at)) != std::string::npos;)
      line.replace(at, noBreakSpace.size(), " ");
    line = line.substr(0, std::min(line.find(" #"), line.find("\t#")));
    const std::string_view content = trimmed(line);
    const bool blank = content.empty() || content[0] == '#' || content[0] == '%' ||
                       content == "---" || content == "...";
    lines.push_back(blank ? "" : line.substr(0, line.find_last_not_of(" \t") + 1));
  }
  return lines;
}

/// A tab stands for one level, which is the smallest indentation by blanks.
std::size_t tabWidth(const std::vector<std::string>& lines) {
  std::size_t width = std::string::npos;
  for (const std::string& line : lines) {
    if (!line.empty() && line[0] == ' ') width = std::min(width, line.find_first_not_of(' '));
  }
  return width == std::string::npos ? 1 : width;
}

std::string asNamedList(const std::string& path, const std::vector<std::string>& lines) {
  const std::size_t tab = tabWidth(lines);
  std::string result = "Parameters:\n";
  std::int64_t number = 0;
  for (const std::string& line : lines) {
    ++number;
    const std::size_t indentation = line.find_first_not_of(" \t");
    if (!line.empty()) result += "  ";
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (static_cast<unsigned char>(line[i]) > '~') {
        throw InputError(path, number,
                         "outside comments a YAML list must be ASCII; XML takes any text");
      }
      result += line[i] == '\t' ? std::string(i < indentation ? tab : 1, ' ') : line.substr(i, 1);
    }
    result += '\n';
  }
  return result;
}

}  // namespace

Teuchos::ParameterList parseYaml(const std::string& path, const std::string& text) {
  const std::vector<std::string> lines = contentLines(text);
  const std::string named = asNamedList(path, lines);
  Teuchos::ParameterList list;
  try {
    list = *Teuchos::getParametersFromYamlString(named);
  } catch (const std::exception& error) {
    // The rest of the parser's message is its own state, and its lines count our heading.
    std::cmatch match;
    if (!std::regex_search(error.what(), match, std::regex(R"(at line (\d{1,9}))"))) throw;
    const int line = std::clamp(std::stoi(match.str(1)) - 1, 1, static_cast<int>(lines.size()));
    throw InputError(path, line,
                     excerpt(trimmed(lines[line - 1])) +
                         " is not YAML of the form 'Name: value', or is wrongly indented");
  }
  const bool hasName = list.numParams() == 1 && list.entry(list.begin()).isList();
  return hasName ? list.sublist(list.name(list.begin())) : list;
}

}  // namespace EigBiCG::Cli
