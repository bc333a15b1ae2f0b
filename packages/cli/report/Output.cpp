#include "eigbicg/cli/report/Output.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "eigbicg/cli/World.hpp"
#include "eigbicg/cli/report/Html.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/AtomicFile.hpp"
#include "eigbicg/io/formats/MatrixWriter.hpp"
#include "eigbicg/io/formats/Selection.hpp"

namespace EigBiCG::Cli {

void checkOutputs(const Arguments& arguments) {
  World::onRoot([&] {
    const auto resolved = [](const std::string& path) {
      std::error_code error;
      return std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    };
    std::set<std::filesystem::path> taken = {resolved(arguments.parameterFile)};
    for (const auto& inputs : {arguments.matrices, arguments.rhs}) {
      for (const std::string& input : inputs) taken.insert(resolved(FileArgument(input).path));
    }
    for (const std::string& path : {arguments.out, arguments.leftOut})
      ColumnWriter::checkFormat(path);
    for (const auto& choice : arguments.preconditioners) taken.insert(resolved(choice.file));
    for (const std::string& path :
         {arguments.saveSpace, arguments.out, arguments.leftOut, arguments.report, arguments.html,
          arguments.belosXml, arguments.stratimikosXml}) {
      // Only the saved space may replace the loaded one.
      if (path != arguments.saveSpace) taken.insert(resolved(arguments.loadSpace));
      if (path.empty()) continue;
      AtomicFile::check(path);
      if (!taken.insert(resolved(path)).second && path.rfind("/dev/", 0) != 0) {
        throw InputError(path, "is named twice, so one file would overwrite another");
      }
    }
  });
}

void writeOutputs(const Arguments& arguments, const Json& report, std::vector<Output> outputs) {
  // A file name need not be UTF-8.
  const std::string text = report.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
  outputs.emplace_back(arguments.report, [&](auto& path) {
    World::onRoot([&] { AtomicFile::writeWhole(path, text); });
  });
  outputs.emplace_back(arguments.html, [&](auto& path) {
    World::onRoot([&] { AtomicFile::writeWhole(path, toHtml(Json::parse(text))); });
  });
  std::string faults;
  for (const auto& [path, write] : outputs) {
    try {
      if (!path.empty()) write(path);
    } catch (const InputError& error) {
      faults += (faults.empty() ? "" : "; ") + std::string(error.what());
    }
  }
  if (!faults.empty()) throw InputError(faults);
}

}  // namespace EigBiCG::Cli
