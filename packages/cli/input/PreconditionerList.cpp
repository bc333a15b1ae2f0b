#include "cli/input/PreconditionerList.hpp"

#include <map>

#include "cli/input/ParameterFiles.hpp"

namespace EigBiCG::Cli {

PreconditionerList::PreconditionerList(const PreconditionerChoice& choice) {
  const std::string& name = choice.name;
  if (!choice.file.empty()) settings = readParameterFile(choice.file);
  if (name == "muelu" || name == "muelu-chebyshev") {
    settings.get("verbosity", "none");
    if (name == "muelu-chebyshev") settings.get("smoother: type", "CHEBYSHEV");
    return;
  }
  const std::map<std::string, std::string> types = {{"jacobi", "RELAXATION"},
                                                    {"ilu0", "RILUK"},
                                                    {"ilut", "ILUT"},
                                                    {"sgs", "RELAXATION"},
                                                    {"schwarz", "SCHWARZ"}};
  if (name == "ifpack2" && !settings.isType<std::string>("Prec Type"))
    throw std::invalid_argument(R"(--prec-params must give a "Prec Type")");
  ifpack2Type = name == "ifpack2" ? settings.get<std::string>("Prec Type") : types.at(name);
  settings.remove("Prec Type", false);
  // As in Stratimikos, the settings may stand in a sublist.
  if (settings.isSublist("Ifpack2 Settings"))
    settings = Teuchos::ParameterList(settings.sublist("Ifpack2 Settings"));
  if (name == "sgs") settings.get("relaxation: type", "Symmetric Gauss-Seidel");
  if (name == "schwarz") {
    settings.get("subdomain solver name", "RILUK");
    settings.get("schwarz: overlap level", 1);
  }
}

}  // namespace EigBiCG::Cli
