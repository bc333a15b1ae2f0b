#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/Commands.hpp"
#include "cli/Interrupt.hpp"
#include "cli/World.hpp"
#include "cli/report/Comparison.hpp"
#include "cli/report/Console.hpp"
#include "cli/report/Format.hpp"
#include "cli/report/Output.hpp"
#include "eigbicg/io/bytes/AtomicFile.hpp"

namespace EigBiCG::Cli {
namespace {

constexpr int defaultSystems = 32;

class Comparer {
 public:
  explicit Comparer(const Arguments& arguments) : arguments_(arguments), peers_(arguments.peers) {
    std::tie(problem_, job_) = prepare(arguments, defaultSystems);
  }

  ExitStatus run() {
    for (const PreconditionerChoice& choice : arguments_.preconditioners) {
      if (heats_.empty() || !interrupted()) tryHeat(choice);
    }
    if (heats_.empty() && arguments_.preconditioners.back().name != "none")
      tryHeat({"none", "", "none"});
    if (heats_.empty()) throw InputError(all_.back()["note"].get<std::string>());
    const Contenders best = contendersOf(heats_[best_].ours, heats_);
    const std::string verdict =
        interrupted() ? "There is no verdict, because the comparison was interrupted."
                      : verdictOf(best) + omissionsOf(heats_, leftOut_, arguments_.peers,
                                                      problem_->shape().complex);
    report_.update({{"preconditioners", all_}, {"best", reportBest(best)}, {"verdict", verdict}});
    World::out() << '\n' << verdict << std::endl;
    const auto save = [](const std::string& path, const std::string& text) {
      World::onRoot([&] { AtomicFile::writeWhole(path, text); });
    };
    writeOutputs(
        arguments_, report_,
        {{arguments_.belosXml, [&](auto& path) { save(path, belosXml(best)); }},
         {arguments_.stratimikosXml, [&](auto& path) {
            save(path, stratimikosXml(best, arguments_.preconditioners,
                                      problem_->mayRebuild() && job_.rebuild != Rebuild::Always));
          }}});
    return heats_[best_].ours.run.converged() ? success : unconverged;
  }

 private:
  void tryHeat(const PreconditionerChoice& choice) {
    try {
      all_.push_back(runHeat(choice));
    } catch (const UnsuitablePreconditioner& fault) {
      World::out() << "\nleft out: " << fault.what() << '\n';
      all_.push_back({{"preconditioner", choice.label}, {"note", fault.what()}});
      leftOut_.push_back(choice.label);
    }
  }

  Json runHeat(const PreconditionerChoice& choice) {
    const double setUpSeconds = problem_->usePreconditioner(choice);
    if (choice.name != "none" || arguments_.preconditioners.size() > 1)
      World::out() << format("\nwith %s, set up in %.3g s:\n", choice.label.c_str(), setUpSeconds);
    const auto charge = [&](Trial& trial) {
      if (trial.run.solver == "direct") return;
      trial.preconditioner = choice.label;
      trial.setUpSeconds += setUpSeconds;
    };
    const bool plain = arguments_.settings.empty() && arguments_.parameterFile.empty();
    Heat heat{runTrial(*problem_, job_, plain ? "defaults" : "as given"), {}};
    if (!heat.ours.run.refusal.empty())
      throw UnsuitablePreconditioner("--prec " + choice.label, heat.ours.run.refusal);
    charge(heat.ours);
    printRun(heat.ours.run);
    const bool leads = heats_.empty() || beats(heat.ours, heats_[best_].ours);
    if (leads) keep(heat.ours);

    heat.peers =
        runPeers(*problem_, job_, heat.ours.usable() ? heat.ours.secondsWithSetUp() : HUGE_VAL,
                 peers_, arguments_);
    std::for_each(heat.peers.begin(), heat.peers.end(), charge);
    // The direct solver takes no preconditioner, so once is enough.
    peers_.erase(std::remove(peers_.begin(), peers_.end(), "direct"), peers_.end());
    Json result = reportHeat(heat);
    if (leads) report_.update(result);
    heats_.push_back(std::move(heat));
    return result;
  }

  /// Writes what our best run so far has left, before the peers overwrite it.
  void keep(const Trial& ours) {
    best_ = heats_.size();
    report_ = describe(arguments_, *problem_);
    report_.update(toJson(ours.run));
    report_["preconditioner"] = ours.preconditioner;
    report_["memory_bound_megabytes"] = problem_->memoryBound() / 1e6;
    if (!arguments_.html.empty())
      report_["eigenvalues"] = toJson(problem_->findEigenpairs(arguments_.eigenRequest));
    writeOutputs(arguments_, report_,
                 {{arguments_.out, [this](auto& path) { problem_->writeSolutions(path); }},
                  {arguments_.saveSpace, [this](auto& path) { problem_->saveSpace(path); }}});
  }

  const Arguments& arguments_;
  std::vector<std::string> peers_;
  std::unique_ptr<Problem> problem_;
  Job job_;
  std::vector<Heat> heats_;
  std::size_t best_ = 0;
  Json report_;
  Json all_ = Json::array();
  std::vector<std::string> leftOut_;
};

}  // namespace

ExitStatus compareCommand(const Arguments& arguments) { return Comparer(arguments).run(); }

}  // namespace EigBiCG::Cli
