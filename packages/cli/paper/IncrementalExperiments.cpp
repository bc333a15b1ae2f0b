#include "cli/paper/Experiments.hpp"
#include "cli/paper/Incremental.hpp"
#include "cli/paper/Yardsticks.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

std::string productsText(const SystemReport& report) {
  return std::to_string(report.products) + (report.converged() ? "" : " (not converged)");
}

}  // namespace

template <class S>
void runIncrementalExperiments(const Bench<S>& bench, const Study& study, Notebook& notebook) {
  const int last = study.harvests;
  Incremental<S> method(bench, study.incrementalK, last, 1e-8);
  const SystemReport plain = method.solve(last, Phase::Deflated);
  const int bicg =
      Yardsticks<S>(*bench.makeOperators()).plainBiCG(bench.b.column(last), paperTolerance);
  const auto count = [](std::int64_t products) { return static_cast<double>(products); };

  Plot histories{"convergence as the space grows", "iteration", "relative residual", true};
  Plot perSystem{"products for each system",
                 "system",
                 "products",
                 false,
                 {{"Incremental eigBiCG", {}},
                  {"BiCG", {{1, count(bicg)}, {last + 1.0, count(bicg)}}, Plot::Style::Line},
                  {"BiCGStab",
                   {{1, count(plain.products)}, {last + 1.0, count(plain.products)}},
                   Plot::Style::Line}}};
  Plot perVectors{"a later system against the size of the space",
                  "vectors",
                  "products",
                  false,
                  {{"init-BiCGStab", {{0, count(plain.products)}}}}};
  Plot improvement{"the best 50 Ritz pairs as the space grows", "Ritz pair, by residual",
                   "eigen-residual", true};
  std::vector<Notebook::Row> rows = {{"harvests", "vectors", "products of a later system",
                                      "BiCGStab over that", "pairs with a residual below 1e-4"}};
  SystemReport later;
  for (int system = 1; system <= last; ++system) {
    const SystemReport report = method.solve(system - 1, Phase::Harvest);
    perSystem.series[0].points.push_back({count(system), count(report.products)});
    if (system % 4 == 1)
      histories.add(format("system %d", system), report.history, 0, Plot::Style::Line);
    if (system > 2 && system % 5 != 0) continue;
    later = method.solve(last, Phase::Deflated);
    perVectors.series[0].points.push_back({count(method.dimension()), count(later.products)});
    const std::vector<double> residuals = method.bestResiduals(50);
    improvement.add(format("%d systems", system), residuals, 1);
    const auto good =
        std::lower_bound(residuals.begin(), residuals.end(), 1e-4) - residuals.begin();
    rows.push_back({std::to_string(system), std::to_string(method.dimension()), productsText(later),
                    format("%.2f", count(plain.products) / count(later.products)),
                    good == 50 ? "50 or more" : std::to_string(good)});
  }
  perSystem.series[0].points.push_back({last + 1.0, count(later.products)});
  histories.add(format("system %d, init-BiCGStab", last + 1), later.history, 0, Plot::Style::Line);
  histories.add("the same, BiCGStab", plain.history, 0, Plot::Style::Line);

  notebook.paragraph(
      format("Incremental eigBiCG(%d, 40) to 1e-10, with one restart at 1e-8. Undeflated, the "
             "later system takes %s "
             "products with BiCGStab and %d with BiCG.",
             study.incrementalK, productsText(plain).c_str(), bicg));
  notebook.table(rows);
  notebook.figure("convergence", histories);
  notebook.figure("systems", perSystem);
  notebook.figure("vectors", perVectors);
  notebook.figure("improvement", improvement);
}

template <class S>
Notebook::Row measureDeflation(const Bench<S>& bench) {
  constexpr int harvests = 10;
  constexpr int k = 15;
  Incremental<S> method(bench, k, harvests, 1e-8);
  const auto products = [&] {
    return static_cast<double>(method.solve(harvests, Phase::Deflated).products);
  };
  const double plain = products();
  Notebook::Row row = {format("%.0f", plain)};
  for (int system = 1; system <= harvests; ++system) {
    method.solve(system - 1, Phase::Harvest);
    if (system % 5 == 0) row.push_back(format("%.2f", plain / products()));
  }
  const std::vector<double> residuals = method.bestResiduals(k * harvests);
  row.push_back(std::to_string(std::lower_bound(residuals.begin(), residuals.end(), 1e-4) -
                               residuals.begin()));
  method.restartAt(1e-3);
  row.push_back(format("%.2f", plain / products()));
  return row;
}

template Notebook::Row measureDeflation(const Bench<double>&);
template Notebook::Row measureDeflation(const Bench<Complex>&);
template void runIncrementalExperiments(const Bench<double>&, const Study&, Notebook&);
template void runIncrementalExperiments(const Bench<Complex>&, const Study&, Notebook&);

}  // namespace EigBiCG::Cli
