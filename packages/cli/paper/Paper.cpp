#include <filesystem>

#include "cli/Commands.hpp"
#include "cli/World.hpp"
#include "cli/paper/Experiments.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

struct Subject {
  std::string key;
  std::string matrix;
  Study study;
};

std::unique_ptr<Problem> load(const std::string& matrix, int systems) {
  Arguments arguments;
  arguments.matrices = {matrix};
  arguments.randomRhs = systems;
  return loadProblem(arguments, systems);
}

std::vector<Subject> subjectsOf(const Arguments& arguments) {
  std::vector<Subject> subjects = {{"PD", "gallery:convdiff2d,l=50,beta=1", {}}};
  if (!arguments.lightInTissue.empty())
    subjects.push_back({"complex", arguments.lightInTissue, {}});
  if (!arguments.orsreg.empty()) subjects.push_back({"orsreg", arguments.orsreg, {0}});
  if (arguments.quick) {
    subjects.push_back(
        {"QCD-4", "gallery:wilson,l=4,beta=5.5,mass=-1.25", {15, 5, {4, 10}, {30, 60}, 10, 2}});
    return subjects;
  }
  subjects.push_back({"QCD-8",
                      "gallery:wilson,l=8,beta=5.5,mass=-1.25",
                      {15, 10, {4, 7, 10, 15}, {25, 30, 40, 60}, 10, 6}});
  if (arguments.large) {
    subjects.push_back(
        {"QCD-12", "gallery:wilson,l=12,beta=5.8,mass=-0.95", {15, 5, {5, 15}, {35, 60}, 15, 2}});
  }
  return subjects;
}

void compareGaugeFields(int count, Notebook& notebook) {
  notebook.section("fields", "Deflation on the 8^4 lattice, for several gauge fields");
  std::vector<Notebook::Row> rows = {{"seed", "products of BiCGStab", "gain with 75 vectors",
                                      "with 150", "pairs with a residual below 1e-4",
                                      "gain with restarts at 1e-3"}};
  for (int seed = 1; seed <= count; ++seed) {
    const auto problem = load(format("gallery:wilson,l=8,beta=5.5,mass=-1.25,seed=%d", seed), 11);
    rows.push_back(
        std::visit([](const auto& bench) { return measureDeflation(bench); }, problem->bench()));
    rows.back().insert(rows.back().begin(), std::to_string(seed));
  }
  notebook.table(rows);
}

}  // namespace

ExitStatus paperCommand(const Arguments& arguments) {
  // A bad file should not wait for its turn.
  for (const std::string& file : {arguments.orsreg, arguments.lightInTissue}) {
    if (!file.empty()) load(file, 1);
  }
  Notebook notebook(arguments.out.empty() ? "eigbicg-paper" : arguments.out);
  notebook.paragraph(
      format("Written by `eigbicg paper` on %d rank(s). The right-hand sides are random, uniform "
             "in [-1, 1).",
             World::partition().ranks));
  if (arguments.gaugeFields > 0) {
    compareGaugeFields(arguments.gaugeFields, notebook);
    return success;
  }
  if (arguments.orsreg.empty())
    notebook.paragraph("orsreg_1 was not given (`--orsreg`), and is left out.");
  if (arguments.lightInTissue.empty())
    notebook.paragraph("light_in_tissue was not given (`--light-in-tissue`), and is left out.");

  for (const Subject& subject : subjectsOf(arguments)) {
    const auto problem =
        load(subject.matrix, subject.study.raceSample > 0 ? 100 : subject.study.harvests + 1);
    const std::string name = std::filesystem::path(subject.matrix).filename().string();
    notebook.section(subject.key, subject.key + ": " + name + ", " +
                                      std::to_string(problem->shape().rows) + " unknowns");
    constexpr std::int64_t orderOfLightInTissue = 29282;
    if (subject.key == "complex" && problem->shape().rows != orderOfLightInTissue) {
      notebook.paragraph("This matrix is not light_in_tissue. It stands in for it.");
    }
    std::visit(
        [&](const auto& bench) {
          runEigenExperiments(bench, subject.study, notebook);
          if (subject.study.incrementalK > 0)
            runIncrementalExperiments(bench, subject.study, notebook);
          if (subject.study.raceSample > 0)
            runRace(*problem, bench, subject.study.raceSample, notebook);
        },
        problem->bench());
  }
  return success;
}

}  // namespace EigBiCG::Cli
