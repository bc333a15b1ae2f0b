#include "cli/peers/Trials.hpp"

#include <algorithm>
#include <cmath>

#include "cli/Interrupt.hpp"
#include "cli/World.hpp"
#include "cli/peers/PeakMemory.hpp"
#include "cli/report/Console.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

bool isBelos(const std::string& solver) {
  return solver != "direct" && solver != "eigensolver-first";
}

struct Setting {
  std::string name;
  Teuchos::ParameterList parameters;
  int columnsPerCall = 1;
  Rebuild rebuild = Rebuild::Always;
};

std::vector<Setting> settingsOf(const std::string& solver) {
  using List = Teuchos::ParameterList;
  if (solver == "bicgstab" || solver == "cg")
    return {{"1 column a call", {}}, {"8 columns a call", {}, 8}};
  if (solver == "gmres")
    return {{"m = 30", List().set("Num Blocks", 30)}, {"m = 100", List().set("Num Blocks", 100)}};
  if (solver == "block-gmres") {
    return {{"4 columns a call, m = 100", List().set("Num Blocks", 100), 4},
            {"16 columns a call, m = 30", List().set("Num Blocks", 30), 16}};
  }
  if (solver == "gcrodr") {
    return {{"m = 40, k = 20", List().set("Num Blocks", 40).set("Num Recycled Blocks", 20)},
            {"m = 100, k = 50", List().set("Num Blocks", 100).set("Num Recycled Blocks", 50)}};
  }
  if (solver == "direct") return {{"MUMPS", {}, std::numeric_limits<int>::max()}};
  return {{"Krylov-Schur, then deflation", {}, 16}};
}

/// On a sequence, a solver of Belos also tries each with the first preconditioner for all matrices.
std::vector<Setting> settingsOf(const std::string& solver, const Problem& problem) {
  std::vector<Setting> all = settingsOf(solver);
  if (!isBelos(solver) || !problem.mayRebuild()) return all;
  for (Setting setting : settingsOf(solver)) {
    setting.name += ", no rebuilds";
    setting.rebuild = Rebuild::Never;
    all.push_back(setting);
  }
  return all;
}

Job peerJob(const Job& ours, const std::string& solver, const Setting& setting) {
  Job job = ours;
  job.solver = solver;
  job.parameters = setting.parameters;
  for (const char* key : {"Convergence Tolerance", "Maximum Iterations"})
    job.parameters.setEntry(key, ours.parameters.getEntry(key));
  job.columnsPerCall = std::min(setting.columnsPerCall, ours.columnsPerCall);
  job.rebuild = setting.rebuild;
  job.spaceFile.clear();
  job.progress = progressLine(solver + ", " + setting.name, job.systems);
  return job;
}

/// Lets a peer stop early once it has shown its pace, or has fallen far behind the fastest.
void limitTime(Job& job, const Arguments& arguments, double fastestEach) {
  const World::Stopwatch stopwatch;
  const bool setsUp = !isBelos(job.solver);
  job.enough = [=, width = job.columnsPerCall](const Run& soFar) {
    const int solved = static_cast<int>(soFar.systems.size());
    // The first call holds any factorization, and so does not show the pace.
    if (solved <= width && setsUp && soFar.converged()) return false;
    const bool losing = 2 * solved >= arguments.peerSystems &&
                        World::largest(soFar.systems.back().seconds) > fastestEach;
    return (solved >= arguments.peerSystems || losing || !soFar.converged()) &&
           stopwatch.seconds() > arguments.peerSeconds;
  };
  // Set-up is paid once, so it may take as long as a good part of the fastest solver's whole run.
  const double ahead = job.columnsPerCall + (setsUp ? job.systems / 16.0 : 1);
  const bool direct = job.solver == "direct";
  job.abandon = [=, width = job.columnsPerCall](const Run& soFar) {
    const auto solved = static_cast<double>(soFar.systems.size());
    // The direct solver has a limit of its own before it factorizes.
    if (solved == 0 && direct) return interrupted();
    const double allowed = std::min(arguments.patience * fastestEach * (solved + ahead),
                                    arguments.peerLimit.value_or(HUGE_VAL) * (solved + width));
    return interrupted() || stopwatch.seconds() > std::max(arguments.peerSeconds, allowed);
  };
}

/// A factorization cannot be stopped half-way, so one that is sure to lose by far is not begun.
double factorizationLimit(const Arguments& arguments, double fastest, int systems) {
  constexpr double tenMinutes = 600;
  const double behind = std::isfinite(fastest) ? arguments.patience * fastest : tenMinutes;
  return std::max(arguments.peerSeconds,
                  std::min(behind, arguments.peerLimit.value_or(HUGE_VAL) * systems));
}

}  // namespace

Trial runTrial(Problem& problem, const Job& job, const std::string& setting) {
  problem.releaseSolver();
  const PeakMemory memory;
  Trial trial{problem.solve(job), setting, memory.megabytes(), {}, 0, ""};
  trial.parameters = job.parameters;
  // The first use of any code is slow, and would decide a short race.
  constexpr double shortRun = 0.5;
  if (World::largest(trial.run.seconds()) < shortRun && trial.run.converged() &&
      trial.run.refusal.empty() && static_cast<int>(trial.run.systems.size()) == job.systems) {
    Job again = job;
    again.enough = nullptr;
    again.abandon = [](const Run& /*soFar*/) { return interrupted(); };
    trial.run = problem.solve(again);
  }
  const std::vector<SystemReport>& systems = trial.run.systems;
  if (!trial.run.refusal.empty()) {
    trial.note = (systems.empty() ? "not run: " : "failed: ") + trial.run.refusal;
    return trial;
  }
  if (systems.back().reason == StopReason::StatusTest && job.solver != "eigbicg") {
    trial.note = format("stopped after %.3g s", trial.run.seconds());
    return trial;
  }
  Run later;
  later.systems.assign(systems.begin() + static_cast<std::ptrdiff_t>(systems.size() / 2),
                       systems.end());
  const auto count = static_cast<double>(later.systems.size());
  double seconds = 0;
  for (std::size_t j = 0; j < static_cast<std::size_t>(job.systems); ++j) {
    const bool measured = j < systems.size();
    trial.cumulativeSeconds.push_back(seconds +=
                                      measured ? systems[j].seconds : later.seconds() / count);
    trial.totalProducts += measured ? static_cast<double>(systems[j].products)
                                    : static_cast<double>(later.products()) / count;
  }
  trial.setUpSeconds = trial.run.rebuildSeconds * job.systems / static_cast<double>(systems.size());
  // All ranks must rank the trials alike.
  World::takeFromRoot(trial.cumulativeSeconds);
  if (trial.scaled()) trial.note = format("scaled from %zu systems", systems.size());
  if (!trial.run.converged()) trial.note = "did not converge";
  return trial;
}

std::vector<Trial> runPeers(Problem& problem, const Job& ours, double ourSeconds,
                            const std::vector<std::string>& names, const Arguments& arguments) {
  std::vector<Trial> peers;
  for (const std::string& solver : names) {
    if (solver == "cg" && !problem.hermitian()) continue;
    for (const Setting& setting : settingsOf(solver, problem)) {
      const bool first = peers.empty() || peers.back().run.solver != solver;
      if (interrupted() || (!first && setting.columnsPerCall > ours.columnsPerCall)) continue;
      const Trial* fastest = fastestBelos(peers);
      Job job = peerJob(ours, solver, setting);
      limitTime(job, arguments, fastest ? fastest->secondsWithSetUp() / ours.systems : HUGE_VAL);
      job.factorizationSeconds = factorizationLimit(
          arguments, std::min(ourSeconds, fastest ? fastest->secondsWithSetUp() : HUGE_VAL),
          ours.systems);
      Trial trial = runTrial(problem, job, setting.name);
      if (first) {
        peers.push_back(std::move(trial));
      } else if (trial.usable() && (!peers.back().usable() ||
                                    trial.secondsWithSetUp() < peers.back().secondsWithSetUp())) {
        peers.back() = std::move(trial);
      }
    }
  }
  return peers;
}

const Trial* fastestBelos(const std::vector<Trial>& peers) {
  const Trial* fastest = nullptr;
  for (const Trial& peer : peers) {
    if (isBelos(peer.run.solver) && peer.usable() &&
        (!fastest || peer.secondsWithSetUp() < fastest->secondsWithSetUp()))
      fastest = &peer;
  }
  return fastest;
}

std::optional<int> breakEven(const Trial& ours, const Trial& peer) {
  if (!ours.usable() || !peer.usable() || ours.secondsWithSetUp() >= peer.secondsWithSetUp())
    return std::nullopt;
  int systems = static_cast<int>(ours.cumulativeSeconds.size());
  const double lead = peer.setUpSeconds - ours.setUpSeconds;
  while (systems > 1 &&
         ours.cumulativeSeconds[systems - 2] < peer.cumulativeSeconds[systems - 2] + lead)
    --systems;
  return systems;
}

}  // namespace EigBiCG::Cli
