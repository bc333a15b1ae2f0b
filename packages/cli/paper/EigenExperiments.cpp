#include <algorithm>

#include "cli/paper/Experiments.hpp"
#include "cli/paper/Yardsticks.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr double backwardError = 1e-12;
constexpr int wanted = 10;

WindowShape papersWindow(int k, int m) { return {k, m, true, 1e-4}; }

std::string toText(Complex value) {
  return value.imag() == 0 ? format("%.6e", value.real())
                           : format("%.6e%+.6ei", value.real(), value.imag());
}

/// A row for each Ritz value of the reference, with the nearest value of each other method.
void compareValues(const RitzList& reference,
                   const std::vector<std::pair<std::string, RitzList>>& others,
                   Notebook& notebook) {
  std::vector<Notebook::Row> rows = {{"bi-Lanczos value", "its residual"}};
  for (const auto& other : others)
    rows[0].insert(rows[0].end(), {other.first + ": digits", "residual"});
  for (std::size_t j = 0; j < reference.values.size(); ++j) {
    const Complex value = reference.values[j];
    rows.push_back({toText(value), format("%.2e", reference.residuals[j])});
    for (const auto& [name, list] : others) {
      const auto nearest = std::min_element(
          list.values.begin(), list.values.end(),
          [&](Complex a, Complex b) { return std::abs(a - value) < std::abs(b - value); });
      const bool any = nearest != list.values.end();
      rows.back().push_back(
          any ? format("%.1f", -std::log10(std::max(std::abs(*nearest / value - 1.0), 1e-16)))
              : "-");
      rows.back().push_back(any ? format("%.2e", list.residuals[nearest - list.values.begin()])
                                : "-");
    }
  }
  notebook.table(rows);
}

void plotHistory(const EigenRun& run, Notebook& notebook) {
  Plot residuals{"convergence of the five smallest Ritz pairs", "iteration", "eigen-residual",
                 true};
  Plot loss{"loss of biorthogonality in the window",
            "iteration",
            "norm of I - W^H V",
            true,
            {{"eigBiCG(10, 40)", {}}}};
  for (std::size_t j = 0; j < 5; ++j) {
    residuals.series.push_back({format("pair %zu", j + 1), {}});
    for (const EigenRun::Snapshot& snapshot : run.snapshots) {
      const auto iteration = static_cast<double>(snapshot.iteration);
      if (j < snapshot.ritz.residuals.size())
        residuals.series[j].points.push_back({iteration, snapshot.ritz.residuals[j]});
      if (j == 0) loss.series[0].points.push_back({iteration, snapshot.biorthogonalityLoss});
    }
  }
  notebook.figure("history", residuals);
  notebook.figure("biorthogonality", loss);
}

template <class S>
void sweep(Yardsticks<S>& methods, const Block& b, const Study& study, bool overK,
           Notebook& notebook) {
  const std::string name = overK ? "k" : "m";
  Plot plot{overK ? "eigBiCG(k, 40)" : format("eigBiCG(%d, m)", study.sweepK), name,
            "eigen-residual", true};
  std::vector<Notebook::Row> rows = {{plot.title + ": " + name}};
  for (int j = 1; j <= 4; ++j) {
    plot.series.push_back({format("pair %d", j), {}});
    rows[0].push_back(format("residual of pair %d", j));
  }
  for (const int value : overK ? study.kSweep : study.mSweep) {
    const WindowShape shape = overK ? papersWindow(value, 40) : papersWindow(study.sweepK, value);
    const RitzList ritz =
        methods.eigBiCG(b, shape, Yardsticks<S>::Variant::Plain, backwardError).ritz;
    rows.push_back({std::to_string(value)});
    for (std::size_t j = 0; j < std::min(plot.series.size(), ritz.residuals.size()); ++j) {
      plot.series[j].points.push_back({static_cast<double>(value), ritz.residuals[j]});
      rows.back().push_back(format("%.1e", ritz.residuals[j]));
    }
  }
  notebook.table(rows);
  notebook.figure(name + "-sweep", plot);
}

}  // namespace

template <class S>
void runEigenExperiments(const Bench<S>& bench, const Study& study, Notebook& notebook) {
  using Variant = typename Yardsticks<S>::Variant;
  const auto operators = bench.makeOperators();
  Yardsticks<S> methods(*operators);
  const Block b = bench.b.column(0);
  const WindowShape window = papersWindow(wanted, 40);
  const EigenRun ours = methods.eigBiCG(b, window, Variant::Tracked, backwardError);
  // The yardsticks store every vector and solve a dense problem of that order.
  const int steps = std::clamp(ours.iterations, 1, 1500);
  notebook.paragraph(
      format("eigBiCG(10, 40) stops after %d iterations at a backward error of 1e-12. The "
             "yardsticks run %d steps. "
             "These are raw Ritz values, spurious ones included.",
             ours.iterations, steps));
  const RitzList unrestarted = methods.biLanczos(b, steps, wanted, false).ritz;
  const std::vector<std::pair<std::string, RitzList>> others = {
      {"eigBiCG", ours.ritz},
      {"biortho-eigBiCG", methods.eigBiCG(b, window, Variant::Biorthogonalized, 0, steps).ritz},
      {"biorthogonalized bi-Lanczos", methods.biLanczos(b, steps, wanted, true).ritz}};
  compareValues(unrestarted, others, notebook);

  Plot plot{"eigen-residuals against the yardsticks", "Ritz value, by magnitude", "eigen-residual",
            true};
  for (const auto& [name, list] : others) plot.add(name, list.residuals, 1);
  plot.add("unrestarted bi-Lanczos", unrestarted.residuals, 1);
  notebook.figure("yardsticks", plot);
  plotHistory(ours, notebook);
  if (study.kSweep.empty()) return;
  sweep(methods, b, study, true, notebook);
  sweep(methods, b, study, false, notebook);
}

template void runEigenExperiments(const Bench<double>&, const Study&, Notebook&);
template void runEigenExperiments(const Bench<Complex>&, const Study&, Notebook&);

}  // namespace EigBiCG::Cli
