#include "cli/report/Output.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/World.hpp"
#include "cli/report/Html.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/AtomicFile.hpp"
#include "eigbicg/io/formats/Hypre.hpp"
#include "eigbicg/io/formats/MatrixWriter.hpp"
#include "eigbicg/io/formats/Selection.hpp"
#include "eigbicg/tpetra/SystemFolder.hpp"

namespace EigBiCG::Cli {
namespace {

namespace fs = std::filesystem;

fs::path resolved(const fs::path& path) {
  std::error_code error;
  return fs::weakly_canonical(fs::absolute(path, error), error);
}

/// Every file that the command may read, but for a loaded space.
std::set<fs::path> inputsOf(const Arguments& arguments) {
  std::vector<std::string> names = {arguments.parameterFile};
  for (const auto& choice : arguments.preconditioners) names.push_back(choice.file);
  for (const auto& inputs : {arguments.matrices, arguments.rhs,
                             std::vector{arguments.nearNull, arguments.preconditionerMatrix}}) {
    for (const std::string& input : inputs) {
      const std::string path = FileArgument(input).path;
      names.push_back(path);
      for (const std::string& part : hypreFilesBeside(path)) names.push_back(part);
      std::error_code error;
      for (fs::recursive_directory_iterator file(path, error), end; file != end;
           file.increment(error)) {
        if (SystemFolder::holdsSystems(file->path())) names.push_back(file->path());
      }
    }
  }
  std::set<fs::path> paths;
  for (const std::string& name : names) paths.insert(resolved(name));
  return paths;
}

}  // namespace

void checkOutputs(const Arguments& arguments) {
  World::onRoot([&] {
    std::set<fs::path> taken = inputsOf(arguments);
    for (const std::string& path : {arguments.out, arguments.leftOut})
      ColumnWriter::checkFormat(path);
    for (const std::string* path :
         {&arguments.saveSpace, &arguments.out, &arguments.leftOut, &arguments.report,
          &arguments.html, &arguments.belosXml, &arguments.stratimikosXml}) {
      // Only the saved space may replace the loaded one.
      if (path != &arguments.saveSpace) taken.insert(resolved(arguments.loadSpace));
      if (path->empty()) continue;
      AtomicFile::check(*path);
      if (!taken.insert(resolved(*path)).second && !AtomicFile::isStream(*path))
        throw InputError(*path,
                         "is an input, or is named twice, so one file would overwrite another");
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
