#include "cli/report/Verdict.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <algorithm>
#include <map>
#include <sstream>

#include "cli/input/PreconditionerList.hpp"
#include "cli/report/Format.hpp"

namespace EigBiCG::Cli {
namespace {

using Teuchos::ParameterList;

std::string factoryName(const Trial& trial) {
  const std::map<std::string, std::string> names = {
      {"eigbicg", "EigBiCG"},    {"bicgstab", "BiCGStab"}, {"block-gmres", "Block GMRES"},
      {"cg", "Pseudo Block CG"}, {"gcrodr", "GCRODR"},     {"gmres", "Pseudo Block GMRES"}};
  return names.at(trial.run.solver);
}

std::string describe(const Trial& trial, bool amongPreconditioners) {
  if (trial.run.solver == "direct") return "the direct solver MUMPS";
  const std::string solver = trial.run.solver == "eigbicg"
                                 ? "EigBiCG"
                                 : "Belos " + factoryName(trial) + " (" + trial.setting + ")";
  if (trial.preconditioner != "none") return solver + " with " + trial.preconditioner;
  return solver + (amongPreconditioners ? " without a preconditioner" : "");
}

/// The seconds of a system in the later half of the run.
double laterPace(const Trial& trial) {
  const std::size_t half = trial.cumulativeSeconds.size() / 2;
  return (trial.seconds() - (half > 0 ? trial.cumulativeSeconds[half - 1] : 0)) /
         static_cast<double>(trial.cumulativeSeconds.size() - half);
}

std::string outlook(const Trial& ours, const Trial& winner) {
  const double gain = laterPace(winner) - laterPace(ours);
  // The pace is too rough a figure to build on a small difference.
  if (ours.cumulativeSeconds.size() < 2 || gain < 0.1 * laterPace(winner)) return "";
  const double more = (ours.secondsWithSetUp() - winner.secondsWithSetUp()) / gain;
  return format(
      " At the pace of the later systems, EigBiCG would overtake it at about %.0f systems.",
      std::ceil(static_cast<double>(ours.cumulativeSeconds.size()) + more));
}

ParameterList solverList(const Trial& trial) {
  ParameterList list = trial.parameters;
  for (const char* key : {"Output Stream", "Record History"}) list.remove(key, false);
  // The command lets only the iterations stop a restarted solver.
  if (list.isParameter("Num Blocks") && trial.run.solver != "eigbicg")
    list.set("Maximum Restarts", list.get<int>("Maximum Iterations"));
  return list.setName(factoryName(trial));
}

const Trial& fastestOf(const Contenders& contenders) {
  if (contenders.ranked().empty())
    throw InputError("no list is written, because no solver for it converged");
  return *contenders.ranked().front();
}

std::string toXml(const ParameterList& list) {
  std::ostringstream text;
  Teuchos::writeParameterListToXmlOStream(list, text);
  return text.str();
}

}  // namespace

std::vector<const Trial*> Contenders::ranked() const {
  std::vector<const Trial*> trials = {ours, belos, direct};
  trials.erase(std::remove(trials.begin(), trials.end(), nullptr), trials.end());
  std::stable_sort(trials.begin(), trials.end(),
                   [](auto* a, auto* b) { return a->secondsWithSetUp() < b->secondsWithSetUp(); });
  return trials;
}

std::string verdictOf(const Contenders& contenders) {
  const std::vector<const Trial*> ranked = contenders.ranked();
  if (ranked.empty())
    return "No solver converged. Try other preconditioners with --prec, or raise --max-iters.";
  const Trial& winner = *ranked.front();
  std::string text = "Use " + describe(winner, contenders.preconditioned) + ".";
  if (ranked.size() == 1) return text + " No other solver that was tried has solved these systems.";
  const Trial& rival =
      contenders.ours != nullptr && &winner != contenders.ours ? *contenders.ours : *ranked[1];
  const std::size_t systems = winner.cumulativeSeconds.size();
  text += format(" For %zu system%s it is %.1f times as fast as ", systems, systems == 1 ? "" : "s",
                 rival.secondsWithSetUp() / winner.secondsWithSetUp()) +
          describe(rival, contenders.preconditioned);
  const int from = breakEven(winner, rival).value_or(static_cast<int>(systems));
  text += from == 1 ? ", and it is ahead from the first system."
                    : format(", and it is ahead once there are %d systems.", from);
  if (contenders.ours == nullptr) return text + " EigBiCG did not converge.";
  return &winner == contenders.ours ? text : text + outlook(*contenders.ours, winner);
}

std::string omissionsOf(const std::vector<Heat>& heats, const std::vector<std::string>& leftOut,
                        const std::vector<std::string>& peers, bool complex) {
  std::vector<std::string> tried = leftOut;
  std::vector<std::string> omissions;
  for (const Heat& heat : heats) {
    tried.push_back(heat.ours.preconditioner);
    for (const Trial& peer : heat.peers) {
      if (peer.run.solver == "direct" && !peer.run.refusal.empty())
        omissions.push_back("the direct solver, because " + peer.run.refusal);
    }
  }
  const auto missing = [](const std::vector<std::string>& all,
                          const std::vector<std::string>& some) {
    std::string list;
    for (const std::string& name : all) {
      const auto isOne = [&](const std::string& label) { return label.rfind(name, 0) == 0; };
      if (std::none_of(some.begin(), some.end(), isOne)) list += (list.empty() ? "" : ",") + name;
    }
    return list;
  };
  const std::string usual = missing({complex ? "jacobi" : "muelu", "ilu0"}, tried);
  const bool bare =
      std::all_of(tried.begin(), tried.end(), [](auto& name) { return name == "none"; });
  if (!usual.empty())
    omissions.push_back(bare ? "any preconditioner, such as --prec " + usual : "--prec " + usual);
  for (const std::string& label : leftOut)
    omissions.push_back(label + ", which fails on this matrix");
  const std::string others =
      missing({"bicgstab", "gcrodr", "gmres", "block-gmres", "direct"}, peers);
  if (!others.empty()) omissions.push_back("--peers " + others);
  std::string text;
  for (const std::string& omission : omissions)
    text += (text.empty() ? " Not tried: " : "; ") + omission;
  return text.empty() ? text : text + ".";
}

std::string belosXml(const Contenders& contenders) {
  return toXml(solverList(fastestOf({contenders.ours, contenders.belos})));
}

std::string stratimikosXml(const Contenders& contenders,
                           const std::vector<PreconditionerChoice>& choices, bool reuses) {
  const Trial& winner = fastestOf(contenders);
  const std::string type = &winner == contenders.ours    ? "EigBiCG"
                           : &winner == contenders.belos ? "Belos"
                                                         : "Amesos2";
  ParameterList list("Stratimikos");
  ParameterList& solver =
      list.set("Linear Solver Type", type).sublist("Linear Solver Types").sublist(type);
  if (type == "EigBiCG") solver.setParameters(solverList(winner));
  if (type == "EigBiCG" && reuses) solver.set("Reuse Preconditioner", true);
  if (type == "Amesos2") solver.set("Solver Type", "MUMPS");
  if (type == "Belos")
    solver.set("Solver Type", factoryName(winner))
        .sublist("Solver Types")
        .sublist(factoryName(winner))
        .setParameters(solverList(winner));

  list.set("Preconditioner Type", "None");
  if (winner.preconditioner == "none") return toXml(list);
  const PreconditionerList preconditioner(
      *std::find_if(choices.begin(), choices.end(),
                    [&](auto& choice) { return choice.label == winner.preconditioner; }));
  const std::string package = preconditioner.ifpack2Type.empty() ? "MueLu" : "Ifpack2";
  ParameterList& own =
      list.set("Preconditioner Type", package).sublist("Preconditioner Types").sublist(package);
  (package == "MueLu"
       ? own
       : own.set("Prec Type", preconditioner.ifpack2Type).sublist("Ifpack2 Settings"))
      .setParameters(preconditioner.settings);
  return toXml(list);
}

}  // namespace EigBiCG::Cli
