#include "cli/input/ParameterFiles.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <algorithm>
#include <iostream>

#include "cli/World.hpp"
#include "cli/input/Yaml.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/NestedLists.hpp"
#include "eigbicg/options/Parameters.hpp"

namespace EigBiCG::Cli {
namespace {

using Teuchos::ParameterList;

/// Teuchos reads only UTF-8, and no longer needs to be told of another encoding.
std::string withoutXmlDeclaration(std::string text) {
  const std::size_t start = text.find("<?");
  const std::size_t end = text.find("?>");
  if (start < end && end != std::string::npos) text.erase(start, end + 2 - start);
  return text;
}

ParameterList parse(const std::string& path, const std::string& text) {
  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start == std::string::npos) throw InputError(path, "the file is empty");
  if (text[start] != '<') return parseYaml(path, text);
  return *Teuchos::getParametersFromXmlString(withoutXmlDeclaration(text));
}

/// Teuchos puts its own source position before the cause.
std::string causeOf(const std::exception& error) {
  std::string text = error.what();
  const std::size_t test = text.rfind("Throw test that evaluated to true");
  if (test != std::string::npos) text.erase(0, text.find('\n', test));
  return text.substr(std::min(text.find_first_not_of('\n'), text.size()));
}

// The type is guessed from the text. Belos' own solvers insist on theirs, which fitTypes gives.
void applySetting(const std::string& setting, ParameterList& list) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos)
    throw InputError("--set " + excerpt(setting) + " is not 'Name=value'");
  const std::string name(trimmed(setting.substr(0, equals)));
  const std::string text(trimmed(setting.substr(equals + 1)));
  const std::optional<std::int64_t> whole = toInteger(text);
  if (lowerCase(text) == "true" || lowerCase(text) == "false") {
    list.set(name, lowerCase(text) == "true");
  } else if (whole && *whole == static_cast<int>(*whole)) {
    list.set(name, static_cast<int>(*whole));
  } else if (const std::optional<double> real = toReal(text)) {
    list.set(name, *real);
  } else {
    list.set(name, text);
  }
}

/// Refuses unknown keys and bad values, for the peers too, and gives each value its proper type.
/// The list then has the tolerance that it stands for.
void fitTypes(ParameterList& list) {
  Parameters checked;
  checked.change(list);
  for (const auto& entry : *checked.current()) {
    if (list.isParameter(entry.first) || entry.first == toleranceKey)
      list.setEntry(entry.first, entry.second);
  }
}

/// The tolerance is relative to b, whatever the guess. Only one that is not from --tol may be
/// absolute.
void scaleByB(const Arguments& arguments, ParameterList& list) {
  if (arguments.fromPrevious) list.get("Explicit Residual Scaling", "Auto");
  for (const char* key :
       {"Explicit Residual Scaling", "Implicit Residual Scaling", "Residual Scaling"}) {
    if (!list.isParameter(key)) continue;
    const bool absolute = list.get<std::string>(key) == "None";
    if (absolute ? arguments.tolerance.has_value() : arguments.fromPrevious)
      list.set(key, "Norm of RHS");
  }
}

}  // namespace

ParameterList readParameterFile(const std::string& path) {
  ParameterList list;
  World::agree([&] {
    const std::string text = readText(path);
    try {
      list = parse(path, text);
    } catch (const InputError&) {
      throw;
    } catch (const std::exception& error) {
      throw InputError(path, "not an XML or YAML parameter list: " + causeOf(error));
    }
  });
  return list;
}

ParameterList solverParameters(const Arguments& arguments) {
  ParameterList list("EigBiCG");
  try {
    if (!arguments.parameterFile.empty())
      list.setParameters(flattened(readParameterFile(arguments.parameterFile)));
    for (const std::string& setting : arguments.settings) applySetting(setting, list);
    if (arguments.tolerance) {
      for (const char* key : {"Rel RHS Err", "Rel Mat Err"}) list.remove(key, false);
      list.set(toleranceKey, *arguments.tolerance);
    }
    if (arguments.maximumIterations) list.set("Maximum Iterations", *arguments.maximumIterations);
    const bool named = namesTolerance(list);
    fitTypes(list);
    // Longer runs give better eigenvectors.
    if (arguments.command == "eigs" && !named) list.set(toleranceKey, 1e-10);
  } catch (const Teuchos::Exceptions::InvalidParameter& error) {
    const bool onlyFile = !arguments.parameterFile.empty() && arguments.settings.empty();
    throw InputError((onlyFile ? arguments.parameterFile + ": " : "") + error.what());
  }
  ParameterList defaults;
  defaults.set("Maximum Iterations", 20000)
      .set("Output Stream", Teuchos::RCP<std::ostream>(&std::cerr, false));
  if (!arguments.html.empty()) defaults.set("Record History", true);
  list.setParametersNotAlreadySet(defaults);
  scaleByB(arguments, list);
  return list;
}

}  // namespace EigBiCG::Cli
