#include "cli/peers/Peers.hpp"

#include "eigbicg/compat/Versions.hpp"

#include <BelosBlockGmresSolMgr.hpp>
#include <BelosGCRODRSolMgr.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <string_view>

// With this fault BiCGStab rarely converges on a complex matrix, and a fair peer must. So the
// shadow residual and T are moved to the side that is conjugated.
#ifdef EIGBICG_BICGSTAB_MISCONJUGATES
constexpr bool belongsFirst(std::string_view vector) {
  return vector == "*Rhat_" || vector == "*T";
}
#define MvDot(a, b, dots) /* NOLINT(readability-identifier-naming) */ \
  MvDot(belongsFirst(#b) ? (b) : (a), belongsFirst(#b) ? (a) : (b), dots)
#include <BelosBiCGStabIter.hpp>
#undef MvDot
#endif
#include <BelosBiCGStabSolMgr.hpp>

namespace EigBiCG::Cli {
namespace {

template <class Scalar>
class BelosPeer : public Peer<Scalar> {
 public:
  using MV = Tpetra::MultiVector<Scalar>;
  using OP = Tpetra::Operator<Scalar>;

  BelosPeer(const Job& job, const System<Scalar>& system, ProductCounter& counter)
      : system_(system), counter_(counter), list_(Teuchos::parameterList(job.parameters)) {
    // The iteration limit alone is to stop a peer, and its test is to be ours.
    list_->get("Maximum Restarts", std::numeric_limits<int>::max());
    list_->get("Implicit Residual Scaling", "Norm of RHS");
    list_->get("Explicit Residual Scaling", "Norm of RHS");
    list_->get("Output Stream", Teuchos::RCP<std::ostream>(&std::cerr, false));
    if (job.solver == "bicgstab") {
      manager_ = Teuchos::rcp(new Belos::BiCGStabSolMgr<Scalar, MV, OP>);
    } else if (job.solver == "cg") {
      manager_ = Teuchos::rcp(new Belos::PseudoBlockCGSolMgr<Scalar, MV, OP>);
    } else if (job.solver == "gmres") {
      fitToOrder(list_->get("Num Blocks", 50));
      manager_ = Teuchos::rcp(new Belos::PseudoBlockGmresSolMgr<Scalar, MV, OP>);
    } else if (job.solver == "block-gmres") {
      const int width = list_->get("Block Size", std::min(job.columnsPerCall, job.systems));
      fitToOrder(list_->get("Num Blocks", 30), width);
      manager_ = Teuchos::rcp(new Belos::BlockGmresSolMgr<Scalar, MV, OP>);
    } else {
      const int blocks = fitToOrder(list_->get("Num Blocks", 40));
      recycled_ = list_->get("Num Recycled Blocks", blocks / 2);
      manager_ = Teuchos::rcp(new Belos::GCRODRSolMgr<Scalar, MV, OP>);
    }
    manager_->setParameters(list_);
  }

  std::vector<SystemReport> solve(const Teuchos::RCP<const MV>& b,
                                  const Teuchos::RCP<MV>& x) override {
    const auto problem = Teuchos::rcp(new CountingProblem(system_.matrix, x, b));
    problem->counter = &counter_;
    problem->setRightPrec(system_.preconditioner);
    std::vector<SystemReport> reports(b->getNumVectors());
    // Belos may stop on a residual that is not the true one. A second call mends a near miss.
    constexpr int calls = 3;
    for (int call = 0; call < calls; ++call) {
      const StopReason reason = attempt(problem);
      bool missed = false;
      for (std::size_t j = 0; j < reports.size(); ++j) {
        // Belos leaves NaN behind when it breaks down.
        if (!isFinite(x->getVector(j)->norm2())) x->getVectorNonConst(j)->putScalar(0);
        const bool met = system_.relativeResidual(*b->getVector(j), *x->getVector(j)) <=
                         list_->template get<double>("Convergence Tolerance");
        reports[j].reason = met ? StopReason::Converged : reason;
        reports[j].iterations += manager_->getNumIters();
        missed = missed || !met;
      }
      if (!missed || reason != StopReason::LossOfAccuracy) break;
    }
    const std::int64_t products = counter_.take();
    const auto count = static_cast<std::int64_t>(reports.size());
    for (std::int64_t j = 0; j < count; ++j) {
      reports[j].products = (products + j) / count;
      reports[j].phase = recycled_ == 0 ? Phase::Plain : solved_ ? Phase::Deflated : Phase::Harvest;
    }
    solved_ = true;
    return reports;
  }

  int spaceDimension() const override { return recycled_; }

 private:
  struct CountingProblem : Belos::LinearProblem<Scalar, MV, OP> {
    using Belos::LinearProblem<Scalar, MV, OP>::LinearProblem;
    void applyOp(const MV& x, MV& y) const override {
      counter->count(x.getNumVectors());
      Belos::LinearProblem<Scalar, MV, OP>::applyOp(x, y);
    }
    ProductCounter* counter = nullptr;
  };

  int fitToOrder(int& blocks, int width = 1) const {
    const auto order =
        static_cast<std::int64_t>(system_.matrix->getRangeMap()->getGlobalNumElements());
    return blocks = static_cast<int>(
               std::min<std::int64_t>(blocks, std::max<std::int64_t>(order / width, 2)));
  }

  /// The reason to give if the true residual turns out too large.
  StopReason attempt(const Teuchos::RCP<CountingProblem>& problem) {
    problem->setProblem();
    manager_->setProblem(problem);
    try {
      if (manager_->solve() == Belos::Converged) return StopReason::LossOfAccuracy;
    } catch (const std::logic_error&) {
      // Belos throws on NaN and on a failed orthogonalization.
      return StopReason::Breakdown;
    }
    const bool exhausted =
        manager_->getNumIters() >= list_->template get<int>("Maximum Iterations");
    return exhausted ? StopReason::MaximumIterations : StopReason::Breakdown;
  }

  const System<Scalar>& system_;
  ProductCounter& counter_;
  Teuchos::RCP<Teuchos::ParameterList> list_;
  Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> manager_;
  int recycled_ = 0;
  bool solved_ = false;
};

}  // namespace

template <class Scalar>
std::unique_ptr<Peer<Scalar>> makeBelosPeer(const Job& job, const System<Scalar>& system,
                                            ProductCounter& counter) {
  return std::make_unique<BelosPeer<Scalar>>(job, system, counter);
}

template std::unique_ptr<Peer<double>> makeBelosPeer(const Job&, const System<double>&,
                                                     ProductCounter&);
template std::unique_ptr<Peer<Complex>> makeBelosPeer(const Job&, const System<Complex>&,
                                                      ProductCounter&);

}  // namespace EigBiCG::Cli
