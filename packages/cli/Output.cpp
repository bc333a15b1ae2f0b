#include "eigbicg/cli/Output.hpp"

#include <unistd.h>

#include <array>
#include <cstdarg>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "eigbicg/cli/Html.hpp"
#include "eigbicg/cli/World.hpp"
#include "eigbicg/io/AtomicFile.hpp"
#include "eigbicg/io/InputError.hpp"

namespace EigBiCG::Cli {

std::string format(const char* pattern, ...) {
  std::array<char, 512> text{};
  std::va_list values;
  va_start(values, pattern);
  std::vsnprintf(text.data(), text.size(), pattern, values);
  va_end(values);
  return text.data();
}

void checkOutputs(const Arguments& arguments) {
  World::onRoot([&] {
    const auto resolved = [](const std::string& path) {
      std::error_code error;
      return std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    };
    std::set<std::filesystem::path> taken = {resolved(arguments.matrix), resolved(arguments.rhs),
                                             resolved(arguments.parameterFile),
                                             resolved(arguments.preconditionerFile)};
    for (const std::string& path : {arguments.saveSpace, arguments.out, arguments.leftOut,
                                    arguments.report, arguments.html}) {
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

std::function<void(int, const SystemReport&)> progressLine(const std::string& label, int systems) {
  if (isatty(STDERR_FILENO) == 0) return nullptr;
  return [label, systems](int column, const SystemReport& report) {
    World::err() << "\r\033[K";
    if (column + 1 < systems) {
      World::err() << label << ": " << column + 1 << " of " << systems << " systems, the last ("
                   << toString(report.phase) << ") in " << report.products << " products"
                   << std::flush;
    }
  };
}

void printHeading(const Arguments& arguments, const Problem& problem) {
  World::out() << arguments.matrix << ": " << problem.shape().rows
               << (problem.shape().complex ? " complex" : " real")
               << " unknowns, right-hand sides: " << problem.systems()
               << ", preconditioner: " << arguments.preconditioner
               << ", ranks: " << World::partition().ranks << std::endl;
}

void printRun(const Run& run) {
  const int count = static_cast<int>(run.systems.size());
  World::out() << "    systems  phase     products each  seconds each  worst residual\n";
  for (int first = 0, end = 0; first < count; first = end) {
    const Phase phase = run.systems[first].phase;
    // Each harvest has its own row, to show the cost falling.
    end = first + 1;
    while (end < count && phase != Phase::Harvest && run.systems[end].phase == phase) ++end;
    Run part;
    part.systems.assign(run.systems.begin() + first, run.systems.begin() + end);
    const std::string range =
        end - first == 1 ? format("%d", end) : format("%d-%d", first + 1, end);
    World::out() << format("%11s  %-8s  %13.0f  %12.3g  %14.2e\n", range.c_str(), toString(phase),
                           static_cast<double>(part.products()) / (end - first),
                           part.seconds() / (end - first), part.worstResidual());
  }
  int failures = 0;
  for (int j = 0; j < count; ++j) {
    const SystemReport& system = run.systems[j];
    constexpr int failuresShown = 10;
    if (system.converged() || ++failures > failuresShown) continue;
    World::err() << format("system %d did not converge: %s after %d iterations, residual %.2e\n",
                           j + 1, toString(system.reason), system.iterations, system.residual);
  }
  World::out() << run.solver << ": " << count - failures << " of " << count << " converged, "
               << run.products() << " products, " << format("%.3g", run.seconds()) << " s, "
               << run.spaceDimension << " vectors in the space" << std::endl;
}

Json describe(const Arguments& arguments, const Problem& problem) {
  return {{"command", arguments.command},
          {"matrix", arguments.matrix},
          {"rows", problem.shape().rows},
          {"complex", problem.shape().complex},
          {"preconditioner", arguments.preconditioner},
          {"ranks", World::partition().ranks}};
}

Json toJson(const Run& run) {
  Json systems = Json::array();
  for (const SystemReport& system : run.systems) {
    systems.push_back({{"phase", toString(system.phase)},
                       {"converged", system.converged()},
                       {"reason", toString(system.reason)},
                       {"iterations", system.iterations},
                       {"products", system.products},
                       {"seconds", system.seconds},
                       {"residual", system.residual},
                       {"cycles", system.cycles},
                       {"recoveries", system.recoveries}});
    if (!system.history.empty()) systems.back()["history"] = system.history;
  }
  return {
      {"solver", run.solver},       {"converged", run.converged()},    {"seconds", run.seconds()},
      {"products", run.products()}, {"space_dim", run.spaceDimension}, {"decisions", run.decisions},
      {"systems", systems}};
}

Json toJson(const std::vector<Eigenvalue>& values) {
  Json list = Json::array();
  for (const Eigenvalue& found : values) {
    list.push_back({{"re", found.value.real()},
                    {"im", found.value.imag()},
                    {"residual", found.residual},
                    {"left_residual", found.leftResidual},
                    {"condition", found.condition}});
  }
  return list;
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
