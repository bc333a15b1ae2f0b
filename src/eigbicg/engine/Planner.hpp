#pragma once

#include <functional>
#include <optional>

#include "eigbicg/engine/SpaceKeeper.hpp"
#include "eigbicg/guess/EarlierSolutions.hpp"
#include "eigbicg/policy/Policy.hpp"

namespace EigBiCG {

/// What a solver has learned, and keeps from one call to the next.
template <class S>
struct Experience {
  SpaceKeeper<S> keeper;
  Accounts accounts;
  EarlierSolutions<S> earlier;
};

/// Asks the policy for a plan, and carries out the investments that it makes and that the plan
/// rests on. Nothing is probed, copied or refreshed before that. It lives for one step of the
/// engine.
template <class S>
class Planner {
 public:
  using Question = std::function<Plan(const Policy&)>;

  Planner(Workspace<S>& workspace, Survey<S>& survey, Experience<S>& experience, Journal& journal,
          const Options& options, bool adjoint, int columnsAtHand)
      : workspace_(workspace),
        survey_(survey),
        experience_(experience),
        journal_(journal),
        options_(options),
        adjoint_(adjoint),
        columnsAtHand_(columnsAtHand) {}

  Situation situation() const;
  Policy policy() const { return {options_, situation(), accounts()}; }
  /// Makes sure that all that is known holds for the present operator.
  void verify();
  /// As Survey::chooseScaling.
  bool chooseScaling(bool needed);
  /// Also probes and copies it, whatever that costs.
  void examine();
  /// Makes the space that of the present operator.
  void refreshSpace();

  /// The policy's answer, once all that it rests on has been found out.
  Plan plan(const Question& question);
  /// For a first system that has begun in this way: as Refinement::Review.
  std::optional<Plan> review(const Plan& begun, double sure, double spent);
  /// The cost of the work since this was last called.
  double takeCost();

 private:
  Accounts& accounts() const { return experience_.accounts; }
  bool wantsToInvest() const;
  void invest(bool regardless);
  Block vectorsToCut();
  void preparePatches(Cut cut);
  std::optional<Plan> tryPatches(const Plan& begun);
  bool restsOnKnowledge(const Plan& plan) const;
  /// True if that has changed the situation.
  bool findOutFor(const Plan& plan);

  Workspace<S>& workspace_;
  Survey<S>& survey_;
  Experience<S>& experience_;
  Journal& journal_;
  const Options& options_;
  bool adjoint_;
  int columnsAtHand_;
  /// As in Situation, if the system has begun.
  double sure_ = 0;
  double spent_ = 0;
  bool refreshed_ = false;
};

}  // namespace EigBiCG
