#pragma once

#include <functional>
#include <optional>

#include "eigbicg/engine/Plan.hpp"
#include "eigbicg/guess/EarlierSolutions.hpp"
#include "eigbicg/harvest/SpaceKeeper.hpp"
#include "eigbicg/policy/Ageing.hpp"
#include "eigbicg/space/NearNullSpace.hpp"

namespace EigBiCG {

/// What a solver has learned, and keeps from one call to the next.
template <class S>
struct Experience {
  SpaceKeeper<S> keeper;
  Ledger ledger;
  Ageing ageing;
  /// Whether some operator has been found to be Hermitian, as the parameter claims.
  bool testedHermitian = false;
  /// Of the systems that are not transposed, and of those that are.
  std::array<EarlierSolutions<S>, 2> earlier;
};

/// Asks the ladder for a step, and does the set-up that the step rests on. Nothing is probed,
/// copied or refreshed before that. It lives for one step of the engine.
template <class S>
class Planner {
 public:
  struct Call {
    int columnsAtHand;
    /// As in Situation.
    double memory;
    const NearNullSpace<S>& modes;
  };

  Planner(Workspace<S>& workspace, Preparer<S>& preparer, Experience<S>& experience,
          Journal& journal, const Options& options, const Call& call)
      : workspace_(workspace),
        preparer_(preparer),
        experience_(experience),
        journal_(journal),
        options_(options),
        call_(call) {}

  /// For the present situation. It is valid until the next call of any function here.
  Ladder ladder() { return {options_, survey(), experience_.ledger}; }
  /// Makes sure that all that is known holds for the present operator.
  void verify();
  /// Also probes and copies it, whatever that costs.
  void examine();
  /// Makes the space that of the present operator.
  void refreshSpace();

  /// The ladder's answer, once all that it rests on has been set up.
  Plan plan(const std::function<Step(const Ladder&)>& question);
  /// As Ladder::leaves. The next step's set-up comes first, since that may change the answer.
  bool leaves(const Step& step, const Sample& soFar);

 private:
  const Situation& survey();
  void setUp(bool copies);
  void cut(Cut cut);
  Block vectorsToCut();
  /// Those of a sketch are too rough to be cut as they are.
  Block improved(const Block& vectors);
  /// Each is true if it has done something. The first leaves a running cycle unharmed.
  bool setUpOperator(const Step& step);
  bool setUpSpace(const Recipe& recipe);

  Workspace<S>& workspace_;
  Preparer<S>& preparer_;
  Experience<S>& experience_;
  Journal& journal_;
  const Options& options_;
  Call call_;
  Situation situation_;
  bool refreshed_ = false;
};

}  // namespace EigBiCG
