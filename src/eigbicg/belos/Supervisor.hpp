#pragma once

#include <BelosStatusTestCombo.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <BelosStatusTestOutputFactory.hpp>
#include <array>

// For StatusTestFactory. Its own header has no include guard, and so would clash with this one.
#include <BelosPseudoBlockGmresSolMgr.hpp>

#include "eigbicg/belos/ResidualTest.hpp"
#include "eigbicg/options/ForeignLists.hpp"
#include "eigbicg/options/NestedLists.hpp"

namespace EigBiCG {

/// The status tests that a user has added.
template <class Scalar, class MV, class OP, class DM>
struct UserTests {
  using Test = WithDense<Belos::StatusTest, Scalar, MV, OP, DM>;

  Teuchos::RCP<Test> convergence;
  /// Whether that test must pass as well as the tolerance, or may end the solve on its own.
  bool required = false;
  Teuchos::RCP<Test> debug;

  /// With the convergence test that a list describes as for Belos' GMRES, if it describes one.
  UserTests changedBy(const Teuchos::ParameterList& list) const {
    if (isNested(list)) return changedBy(flattened(list));
    if (!list.isSublist(userTestsKey) || list.sublist(userTestsKey).numParams() == 0) return *this;
    using Factory = WithDense<Belos::StatusTestFactory, Scalar, MV, OP, DM>;
    Teuchos::ParameterList copy = list;
    const auto combo = Factory::stringToComboType(copy.get(userTestsComboKey, "SEQ"));
    return {Factory().buildStatusTests(copy.sublist(userTestsKey)),
            combo != WithDense<Belos::StatusTestCombo, Scalar, MV, OP, DM>::OR, debug};
  }
};

/// The status test of one call to solve(). It prints, consults the user's tests, and passes when
/// one of those wants the iteration to pause.
template <class Scalar, class MV, class OP, class DM>
class Supervisor : public WithDense<Belos::StatusTest, Scalar, MV, OP, DM> {
 public:
  Supervisor(const Options& options, const Teuchos::RCP<Belos::OutputManager<Scalar>>& printer,
             UserTests<Scalar, MV, OP, DM> user, int columns)
      : user_(std::move(user)),
        residual_(new Residual(static_cast<typename Residual::Magnitude>(options.tolerance),
                               options.showMaximumOnly, columns)) {
    using Combo = WithDense<Belos::StatusTestCombo, Scalar, MV, OP, DM>;
    const auto limit = Teuchos::rcp(new WithDense<Belos::StatusTestMaxIters, Scalar, MV, OP, DM>(
        std::max(options.maximumIterations, 1)));
    output_ =
        WithDense<Belos::StatusTestOutputFactory, Scalar, MV, OP, DM>(options.outputStyle)
            .create(printer, Teuchos::rcp(new Combo(Combo::OR, limit, residual_)),
                    options.outputFrequency, Belos::Passed + Belos::Failed + Belos::Undefined);
    output_->setSolverDesc(" EigBiCG ");
  }

  /// Runs an iteration that has been started until all its systems have stopped.
  void drive(RefinementIter<Scalar, MV, OP, DM>& iteration) {
    reset();
    auto& run = iteration.run();
    for (iteration.iterate(); !run.finished(); iteration.iterate()) {
      if (debugPassed() || !user_.required) break;
      // Both tests passed on the recurrence's residual. They must also on the true one.
      run.endCycle();
      user_.convergence->reset();
      if (checkStatus(&iteration) == Belos::Passed) break;
      run.step();
    }
    const bool refused = user_.required && user_.convergence->getStatus() != Belos::Passed;
    run.stop(StopReason::StatusTest, !refused);
  }

  Belos::StatusType checkStatus(
      WithDense<Belos::Iteration, Scalar, MV, OP, DM>* iteration) override {
    output_->checkStatus(iteration);
    // Belos' own tests throw on NaN.
    const auto& run = dynamic_cast<RefinementIter<Scalar, MV, OP, DM>&>(*iteration).run();
    bool finite = true;
    for (int j = 0; j < run.size(); ++j) finite = finite && isFinite(run.estimate(j));
    const auto passes = [&](const Teuchos::RCP<Test>& test) {
      return finite && !test.is_null() && test->checkStatus(iteration) == Belos::Passed;
    };
    const bool debug = passes(user_.debug);
    const bool accepted =
        passes(user_.convergence) && (!user_.required || residual_->getStatus() == Belos::Passed);
    return status_ = debug || accepted ? Belos::Passed : Belos::Failed;
  }
  Belos::StatusType getStatus() const override { return status_; }
  void reset() override {
    status_ = Belos::Undefined;
    output_->resetNumCalls();
    for (const auto& test : std::array{user_.convergence, user_.debug}) {
      if (!test.is_null()) test->reset();
    }
  }
  void print(std::ostream& out, int indent = 0) const override {
    output_->getChild()->print(out, indent);
  }

 private:
  using Test = WithDense<Belos::StatusTest, Scalar, MV, OP, DM>;
  using Residual = ResidualTest<Scalar, MV, OP, DM>;

  bool debugPassed() const {
    return !user_.debug.is_null() && user_.debug->getStatus() == Belos::Passed;
  }

  UserTests<Scalar, MV, OP, DM> user_;
  Teuchos::RCP<Residual> residual_;
  Teuchos::RCP<WithDense<Belos::StatusTestOutput, Scalar, MV, OP, DM>> output_;
  Belos::StatusType status_ = Belos::Undefined;
};

}  // namespace EigBiCG
