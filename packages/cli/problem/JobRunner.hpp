#pragma once

#include <BelosEigBiCGTpetra.hpp>
#include <chrono>

#include "cli/peers/Peers.hpp"
#include "cli/problem/Preconditioner.hpp"
#include "cli/report/Format.hpp"
#include "eigbicg/io/TpetraSpace.hpp"

namespace EigBiCG::Cli {

/// Takes one job through its calls to solve(), timing them and checking what they return.
template <class Scalar>
class JobRunner {
 public:
  using MV = Tpetra::MultiVector<Scalar>;
  using OP = Tpetra::Operator<Scalar>;
  using Manager = Belos::EigBiCGSolMgr<Scalar, MV, OP>;
  /// Makes the preconditioner of a matrix of the sequence.
  using Builder = std::function<BuiltPreconditioner<Scalar>(std::size_t matrix)>;

  /// The first matrix comes with its preconditioner, which took `secondsToBuild`. Without a builder
  /// the others keep that one.
  JobRunner(const Job& job, const std::vector<System<Scalar>>& sequence, Builder builder = nullptr,
            double secondsToBuild = 0)
      : job_(job),
        sequence_(sequence),
        builder_(job.rebuild == Rebuild::Never || job.solver == "direct" ? nullptr
                                                                         : std::move(builder)),
        secondsToBuild_(secondsToBuild),
        system_(sequence.front()),
        counter_([this] { return abandoning(); }) {
    run_.solver = job.solver;
  }

  /// x is zero on entry.
  Run run(const MV& b, MV& x) {
    bool begun = false;
    try {
      makeSolver(b);
      begun = true;
      for (int first = 0, end = 0; first < job_.systems; first = end) {
        while (first == system_.endColumn) takeNextMatrix();
        if (old_ && (peer_ || job_.rebuild == Rebuild::Always ||
                     manager_->shouldRebuildPreconditioner(secondsToBuild_)))
          rebuild();
        end = std::min({first + job_.columnsPerCall, job_.systems, system_.endColumn});
        const Teuchos::Range1D columns(first, end - 1);
        // From any other guess, the solution of a zero column would only come near to zero.
        if (job_.fromPrevious && first > 0 && job_.solver != "direct" &&
            b.getVector(first)->normInf() > 0)
          x.getVectorNonConst(first)->assign(*x.getVector(first - 1));
        call(b.subView(columns), x.subViewNonConst(columns));
        if (job_.enough && (abandoned_ || job_.enough(run_))) break;
      }
    } catch (const Refusal& refusal) {
      run_.refusal = refusal.what();
    } catch (const UnsuitablePreconditioner& fault) {
      run_.refusal = fault.what();
    } catch (const std::exception& error) {
      // A bad list is the user's to mend. Of several ranks, only this one may have thrown.
      if (!begun || b.getMap()->getComm()->getSize() > 1) throw;
      run_.refusal = gistOf(error);
    }
    if (!begun) return run_;
    run_.spaceDimension = peer_ ? peer_->spaceDimension() : manager_->getSpaceDimension();
    if (peer_) return run_;
    run_.decisions = manager_->getDecisions();
    manager_->setDebugStatusTest(Teuchos::null);
    manager_->setProgress(nullptr);
    return run_;
  }

  /// Null for a peer.
  const Teuchos::RCP<Manager>& manager() const { return manager_; }

 private:
  /// Passes once the job is abandoned. Asking takes a reduction, so it asks only now and then.
  struct AbandonTest : Belos::StatusTest<Scalar, MV, OP> {
    explicit AbandonTest(JobRunner& owner) : runner(owner) {}
    Belos::StatusType checkStatus(Belos::Iteration<Scalar, MV, OP>* iteration) override {
      constexpr int iterationsBetweenQuestions = 32;
      if (iteration->getNumIters() % iterationsBetweenQuestions == 0) runner.abandoning();
      return getStatus();
    }
    Belos::StatusType getStatus() const override {
      return runner.abandoned_ ? Belos::Passed : Belos::Failed;
    }
    void reset() override {}
    void print(std::ostream& out, int /*indent*/) const override {
      this->printStatus(out, getStatus());
    }

    JobRunner& runner;
  };

  bool abandoning() { return abandoned_ = abandoned_ || (job_.abandon && job_.abandon(run_)); }

  void takeNextMatrix() {
    const auto kept = system_.preconditioner;
    system_ = sequence_[++matrix_];
    system_.preconditioner = kept;
    old_ = builder_ != nullptr;
  }

  void rebuild() {
    const auto start = std::chrono::steady_clock::now();
    const BuiltPreconditioner<Scalar> built = builder_(matrix_);
    system_.preconditioner = built.op;
    old_ = false;
    ++run_.rebuilds;
    run_.rebuildSeconds += secondsToBuild_ = built.seconds;
    // A rebuild within a call is no part of the solver's time.
    callStart_ += std::chrono::steady_clock::now() - start;
  }

  void makeSolver(const MV& b) {
    if (job_.solver == "eigbicg") {
      Belos::registerEigBiCG<Scalar, MV, OP>();
      const auto list = Teuchos::parameterList(job_.parameters);
      // Each call shows the solver only the systems of one matrix.
      if (sequence_.size() > 1) list->get("Expected Systems", job_.systems);
      manager_ = Teuchos::rcp_dynamic_cast<Manager>(
          Belos::SolverFactory<Scalar, MV, OP>().create("EigBiCG", list));
      manager_->setDebugStatusTest(Teuchos::rcp(new AbandonTest(*this)));
      manager_->setProgress([this](int column, const SystemReport& report) {
        if (job_.progress) job_.progress(static_cast<int>(run_.systems.size()) + column, report);
      });
      manager_->setNearNullSpace(system_.nearNullSpace);
      if (!job_.spaceFile.empty()) manager_->setSpace(loadSpace<MV>(job_.spaceFile, b.getMap()));
    } else if (job_.solver == "direct") {
      peer_ = makeDirectPeer(job_, system_);
    } else if (job_.solver != "eigensolver-first") {
      peer_ = makeBelosPeer(job_, system_, counter_);
    } else if constexpr (isComplex<Scalar>) {
      throw Refusal("it takes real problems only");
    } else {
      peer_ = makeEigensolverPeer(job_, system_, counter_);
    }
  }

  std::vector<SystemReport> solve(const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x) {
    if (!peer_) {
      const auto problem = system_.pose(b, x, !job_.fromPrevious);
      manager_->setProblem(problem);
      const auto renew = [&] { rebuild(), problem->setRightPrec(system_.preconditioner); };
      if (old_) manager_->offerRebuild(secondsToBuild_, renew);
      manager_->solve();
      return manager_->getSystemReports();
    }
    try {
      if (!abandoning()) return peer_->solve(b, x);
    } catch (const Abandoned&) {
      x->putScalar(0);
    }
    std::vector<SystemReport> reports(b->getNumVectors());
    for (SystemReport& report : reports) report.reason = StopReason::StatusTest;
    reports.front().products = counter_.take();
    return reports;
  }

  /// A peer looks at the norm of b - A x alone, which a wrong x can meet if the rows differ in
  /// size. This solver, with no iterations allowed, only tests what it is given.
  void holdToOurTest(const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x,
                     std::vector<SystemReport>& reports) {
    Teuchos::ParameterList list;
    list.set("Maximum Iterations", 0).set("Deflation", "None").set("Inner Precision", "Full");
    list.set("Explicit Residual Scaling", "Norm of RHS");
    for (const char* key : {"Convergence Tolerance", "Scaled Residual Test"}) {
      if (job_.parameters.isParameter(key)) list.setEntry(key, job_.parameters.getEntry(key));
    }
    Manager judge(System<Scalar>{system_.matrix, Teuchos::null}.pose(b, x, true),
                  Teuchos::parameterList(list));
    judge.solve();
    for (std::size_t j = 0; j < reports.size(); ++j) {
      if (reports[j].converged() &&
          judge.getSystemReports()[j].reason == StopReason::ScaledResidual)
        reports[j].reason = StopReason::ScaledResidual;
    }
  }

  void call(const Teuchos::RCP<const MV>& b, const Teuchos::RCP<MV>& x) {
    callStart_ = std::chrono::steady_clock::now();
    std::vector<SystemReport> reports = solve(b, x);
    double unassigned =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - callStart_).count();
    for (const SystemReport& report : reports) unassigned -= report.seconds;
    if (peer_) holdToOurTest(b, x, reports);
    for (std::size_t j = 0; j < reports.size(); ++j) {
      reports[j].seconds += unassigned / static_cast<double>(reports.size());
      reports[j].residual = system_.relativeResidual(*b->getVector(j), *x->getVector(j));
      if (peer_ && job_.progress) job_.progress(static_cast<int>(run_.systems.size()), reports[j]);
      run_.systems.push_back(reports[j]);
    }
  }

  const Job& job_;
  const std::vector<System<Scalar>>& sequence_;
  Builder builder_;
  double secondsToBuild_;
  /// The one at hand, to which the peers refer, its place, and whether it could get a new
  /// preconditioner.
  System<Scalar> system_;
  std::size_t matrix_ = 0;
  bool old_ = false;
  std::chrono::steady_clock::time_point callStart_;
  ProductCounter counter_;
  std::unique_ptr<Peer<Scalar>> peer_;
  Teuchos::RCP<Manager> manager_;
  Run run_;
  bool abandoned_ = false;
};

}  // namespace EigBiCG::Cli
