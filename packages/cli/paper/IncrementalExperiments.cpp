#include <algorithm>
#include <numeric>

#include "eigbicg/cli/Output.hpp"
#include "eigbicg/cli/paper/Experiments.hpp"
#include "eigbicg/cli/paper/Yardsticks.hpp"
#include "eigbicg/engine/Engine.hpp"
#include "eigbicg/engine/Parameters.hpp"

namespace EigBiCG::Cli {
namespace {

using List = Teuchos::ParameterList;

constexpr double tolerance = 1e-10;
constexpr int raceSystems = 100;

List commonList() {
  return List().set("Convergence Tolerance", tolerance).set("Maximum Iterations", 5000);
}

/// The paper's method, one system at a time.
template <class S>
class Incremental {
 public:
  Incremental(const Bench<S>& bench, int k, int harvests, double restartTolerance) : b_(bench.b) {
    Parameters parameters;
    parameters.change(commonList()
                          .set("Deflation", "Initial Guess")
                          .set("Num Eigenvectors", k)
                          .set("Num Blocks", 40)
                          .set("Num Harvest Solves", harvests)
                          .set("Restart Tolerance", restartTolerance)
                          .set("Record History", true));
    engine_.setOptions(parameters.options());
    engine_.prepare(bench.makeBackend());
    x_ = engine_.workspace().backend().create(1);
  }

  SystemReport solve(int column, Phase phase) {
    Backend<S>& backend = engine_.workspace().backend();
    backend.zero(x_);
    engine_.prepare(nullptr);
    const auto run = engine_.start(engine_.plan(1, 1, phase), b_.column(column), x_,
                                   backend.norms(b_.column(column)), false);
    while (!run->finished()) run->step();
    return engine_.finish(*run).front();
  }

  int dimension() const { return engine_.bases().right.cols(); }

  /// The smallest residuals of the space's Ritz pairs, in order.
  std::vector<double> bestResiduals(std::size_t count) {
    const RitzVectors bases = engine_.bases();
    std::vector<double> residuals;
    const EigenRequest everything{0, Order::SmallestMagnitude, 1e200};
    for (const Eigenvalue& found :
         Eigenpairs<S>::extract(engine_.workspace(), bases.right, bases.left, everything).values) {
      residuals.push_back(found.residual);
    }
    std::sort(residuals.begin(), residuals.end());
    residuals.resize(std::min(count, residuals.size()));
    return residuals;
  }

 private:
  Block b_;
  Engine<S> engine_;
  Block x_;
};

std::string productsText(const SystemReport& report) {
  return std::to_string(report.products) + (report.converged() ? "" : " (not converged)");
}

template <class S>
void growTheSpace(const Bench<S>& bench, const Study& study, Notebook& notebook) {
  const int last = study.harvests;
  Incremental<S> method(bench, study.incrementalK, last, 1e-8);
  const SystemReport plain = method.solve(last, Phase::Deflated);
  const int bicg = Yardsticks<S>(*bench.makeBackend()).plainBiCG(bench.b.column(last), tolerance);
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

/// Collects the runs of the race, and scales those that solved a sample.
class Race {
 public:
  void add(const std::string& name, const std::vector<SolveRun>& runs, int harvests) {
    SolveRun first;
    SolveRun later;
    std::vector<double> products;
    std::vector<double> seconds;
    for (const SolveRun& run : runs) {
      SolveRun& sum = static_cast<int>(products.size()) < harvests ? first : later;
      sum = {sum.products + run.products, sum.seconds + run.seconds,
             std::max(sum.residual, run.residual)};
      products.push_back(run.products);
      seconds.push_back(first.seconds + later.seconds);
    }
    const double sample = std::max(static_cast<double>(runs.size()) - harvests, 1.0);
    while (seconds.size() < raceSystems) seconds.push_back(seconds.back() + later.seconds / sample);
    rows_.push_back({name, std::to_string(runs.size()), format("%.0f", first.products),
                     format("%.0f", later.products / sample), format("%.3g", seconds.back()),
                     format("%.1e", std::max(first.residual, later.residual))});
    products_.add(name, products, 1);
    time_.add(name + (runs.size() < raceSystems ? ", scaled" : ""), seconds, 1, Plot::Style::Line);
  }

  void add(const std::string& name, const std::vector<SystemReport>& reports) {
    std::vector<SolveRun> runs;
    int harvests = 0;
    for (const SystemReport& report : reports) {
      runs.push_back({static_cast<double>(report.products), report.seconds, report.residual});
      harvests += report.phase == Phase::Harvest ? 1 : 0;
    }
    add(name, runs, harvests);
  }

  void write(Notebook& notebook) const {
    notebook.paragraph(
        "100 right-hand sides to 1e-10. Where fewer were run, the time is scaled from the later "
        "ones.");
    notebook.table(rows_);
    notebook.figure("race-products", products_);
    notebook.figure("race-time", time_);
  }

 private:
  std::vector<Notebook::Row> rows_ = {{"method", "systems run", "products of the harvest",
                                       "products of a later system", "seconds for 100",
                                       "worst residual"}};
  Plot products_{"products for each of 100 systems", "system", "products"};
  Plot time_{"time for 100 systems", "systems solved", "seconds"};
};

template <class S>
void runRace(Problem& problem, const Bench<S>& bench, int sample, Notebook& notebook) {
  constexpr int harvests = 5;
  Race race;
  Plot quality{"the best 60 Ritz pairs of each method", "Ritz pair, by residual", "eigen-residual",
               true};
  {
    Incremental<S> method(bench, 12, harvests, 0);
    std::vector<SystemReport> reports(std::min(harvests + sample, raceSystems));
    for (int j = 0; j < static_cast<int>(reports.size()); ++j)
      reports[j] = method.solve(j, j < harvests ? Phase::Harvest : Phase::Deflated);
    race.add("eigBiCG(12, 40), 5 harvests", reports);
    quality.add("Incremental eigBiCG(12, 40)", method.bestResiduals(60), 1);
  }
  for (const int k : {60, 120}) {
    RitzList ritz;
    const std::string name = format("GMRES-DR(%d, %d) and Proj", k + 20, k);
    race.add(name,
             Yardsticks<S>(*bench.makeBackend())
                 .gmresDRThenProj(bench.b.leading(1 + sample), k + 20, k, tolerance, ritz),
             1);
    std::sort(ritz.residuals.begin(), ritz.residuals.end());
    ritz.residuals.resize(std::min<std::size_t>(60, ritz.residuals.size()));
    quality.add(name, ritz.residuals, 1);
  }
  Job job;
  job.solver = "gcrodr";
  job.parameters = commonList().set("Num Blocks", 80).set("Num Recycled Blocks", 40);
  job.systems = 1 + (sample + 1) / 2;
  race.add("Belos GCRODR(80, 40)", problem.solve(job).systems);
  job.solver = "eigbicg";
  job.parameters = commonList();
  job.systems = job.columnsPerCall = raceSystems;
  race.add("EigBiCG with its defaults", problem.solve(job).systems);
  problem.releaseSolver();
  race.write(notebook);
  notebook.figure("race-eigenpairs", quality);
}

}  // namespace

template <class S>
void runIncrementalExperiments(Problem& problem, const Bench<S>& bench, const Study& study,
                               Notebook& notebook) {
  if (study.incrementalK > 0) growTheSpace(bench, study, notebook);
  if (study.raceSample > 0) runRace(problem, bench, study.raceSample, notebook);
}

template void runIncrementalExperiments(Problem&, const Bench<double>&, const Study&, Notebook&);
template void runIncrementalExperiments(Problem&, const Bench<Complex>&, const Study&, Notebook&);

}  // namespace EigBiCG::Cli
