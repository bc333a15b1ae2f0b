#include "cli/report/Comparison.hpp"

#include <nlohmann/json.hpp>

#include "cli/World.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

Json toJson(const Trial& trial, const Trial& ours) {
  Json row = Cli::toJson(trial.run);
  row.update({{"setting", trial.setting},
              {"preconditioner", trial.preconditioner},
              {"setup_seconds", trial.setUpSeconds},
              {"note", trial.note},
              {"scaled", trial.scaled()},
              {"break_even", nullptr}});
  if (trial.cumulativeSeconds.empty()) {
    row.update({{"systems", Json::array()}, {"converged", false}});
    return row;
  }
  row.update({{"total_seconds", trial.seconds()},
              {"total_products", std::llround(trial.totalProducts)},
              {"peak_megabytes", trial.peakMegabytes},
              {"worst_residual", trial.run.worstResidual()},
              {"cumulative_seconds", trial.cumulativeSeconds}});
  if (const std::optional<int> systems = breakEven(ours, trial)) row["break_even"] = *systems;
  return row;
}

void print(const Trial& trial, const Trial& ours) {
  World::out() << format("%-17s %-29s", trial.run.solver.c_str(), trial.setting.c_str());
  if (!trial.cumulativeSeconds.empty()) {
    const std::optional<int> systems = breakEven(ours, trial);
    World::out() << format(" %9.3g %6.1fx %9.0f %8.0f %9.1e %10s", trial.seconds(),
                           trial.seconds() / ours.seconds(), trial.totalProducts,
                           trial.peakMegabytes, trial.run.worstResidual(),
                           systems ? std::to_string(*systems).c_str() : "-");
  }
  World::out() << "  " << trial.note << '\n';
}

/// The peer's time over ours, on the systems that we solved without a harvest.
double speedupAfterHarvest(const Trial& ours, const Trial& peer) {
  double ourSeconds = 0;
  double peerSeconds = 0;
  for (std::size_t j = 0; j < ours.run.systems.size(); ++j) {
    if (ours.run.systems[j].phase == Phase::Harvest) continue;
    ourSeconds += ours.run.systems[j].seconds;
    peerSeconds += peer.cumulativeSeconds[j] - (j > 0 ? peer.cumulativeSeconds[j - 1] : 0);
  }
  return peerSeconds / ourSeconds;
}

}  // namespace

bool beats(const Trial& one, const Trial& other) {
  return one.usable() && (!other.usable() || one.secondsWithSetUp() < other.secondsWithSetUp());
}

Json reportHeat(const Heat& heat) {
  const auto& [ours, peers] = heat;
  const Trial* fastest = fastestBelos(peers);
  World::out() << "\nsolver            best setting                    seconds   ratio  products  "
                  "peak MB  residual break-even\n";
  print(ours, ours);
  Json report = {{"preconditioner", ours.preconditioner},
                 {"setup_seconds", ours.setUpSeconds},
                 {"runs", Json::array({toJson(ours, ours)})}};
  for (const Trial& peer : peers) {
    print(peer, ours);
    report["runs"].push_back(toJson(peer, ours));
    report["runs"].back()["fastest_belos"] = &peer == fastest;
  }
  if (fastest && ours.usable()) {
    const double total = fastest->seconds() / ours.seconds();
    const double later = speedupAfterHarvest(ours, *fastest);
    report.update({{"speedup", total}, {"speedup_after_harvest", later}});
    World::out() << format("\nspeed relative to %s, the fastest Belos solver: %.1fx in all",
                           fastest->run.solver.c_str(), total)
                 << (std::isfinite(later) ? format(", %.1fx after the harvest\n", later) : "\n");
  }
  return report;
}

Contenders contendersOf(const Trial& ours, const std::vector<Heat>& heats) {
  const Trial* belos = nullptr;
  const Trial* direct = nullptr;
  bool preconditioned = false;
  for (const Heat& heat : heats) {
    preconditioned = preconditioned || heat.ours.preconditioner != "none";
    const Trial* fastest = fastestBelos(heat.peers);
    if (fastest && (!belos || beats(*fastest, *belos))) belos = fastest;
    for (const Trial& peer : heat.peers) {
      if (peer.run.solver == "direct" && peer.usable()) direct = &peer;
    }
  }
  return {ours.usable() ? &ours : nullptr, belos, direct, preconditioned};
}

Json reportBest(const Contenders& contenders) {
  const Trial* ours = contenders.ours;
  World::out() << "\nthe best of each, with the preconditioner's set-up:\n"
                  "solver     preconditioner      set-up  seconds in all   ratio\n";
  Json best = Json::object();
  for (const auto& [family, trial] :
       {std::pair("eigbicg", ours), {"belos", contenders.belos}, {"direct", contenders.direct}}) {
    if (trial == nullptr) continue;
    const double ratio = trial->secondsWithSetUp() / (ours ? ours->secondsWithSetUp() : NAN);
    best[family] = {{"solver", trial->run.solver},
                    {"setting", trial->setting},
                    {"preconditioner", trial->preconditioner},
                    {"setup_seconds", trial->setUpSeconds},
                    {"seconds_with_setup", trial->secondsWithSetUp()},
                    {"ratio", ratio}};
    World::out() << format("%-10s %-16s %9.3g %15.3g %6.2fx\n", trial->run.solver.c_str(),
                           trial->preconditioner.c_str(), trial->setUpSeconds,
                           trial->secondsWithSetUp(), ratio);
  }
  return best;
}

}  // namespace EigBiCG::Cli
