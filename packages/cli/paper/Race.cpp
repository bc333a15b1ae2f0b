#include "cli/paper/Experiments.hpp"
#include "cli/paper/Incremental.hpp"
#include "cli/paper/Yardsticks.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr int raceSystems = 100;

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

}  // namespace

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
             Yardsticks<S>(*bench.makeOperators())
                 .gmresDRThenProj(bench.b.leading(1 + sample), k + 20, k, paperTolerance, ritz),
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

template void runRace(Problem&, const Bench<double>&, int, Notebook&);
template void runRace(Problem&, const Bench<Complex>&, int, Notebook&);

}  // namespace EigBiCG::Cli
