#include <Amesos2.hpp>

#include "eigbicg/cli/peers/Peers.hpp"
#include "eigbicg/cli/peers/Trials.hpp"

namespace EigBiCG::Cli {
namespace {

using CrsMatrix = Tpetra::CrsMatrix<double>;

/// A factorization cannot be stopped half-way, and in three dimensions a larger one takes minutes.
constexpr std::size_t mostRows = 100000;

class DirectPeer : public Peer<double> {
 public:
  DirectPeer(const Job& job, const System<double>& system)
      : system_(system), tolerance_(job.parameters.get<double>("Convergence Tolerance")) {
    // On several ranks, both MUMPS and KLU2 of Trilinos 13.2 have given wrong solutions here.
    if (system.matrix->getRangeMap()->getComm()->getSize() > 1)
      throw Refusal("it runs on one rank only");
  }

  std::vector<SystemReport> solve(const Teuchos::RCP<const Vectors>& b,
                                  const Teuchos::RCP<Vectors>& x) override {
    std::vector<SystemReport> reports(b->getNumVectors());
    const auto matrix = Teuchos::rcp_dynamic_cast<const CrsMatrix>(system_.matrix);
    if (matrix.is_null() || matrix->getGlobalNumRows() > mostRows)
      throw Refusal("it takes matrices of up to 100000 rows");
    try {
      if (std::exchange(factored_, matrix.get()) != matrix.get()) {
        solver_ = Amesos2::create<CrsMatrix, Vectors>(directSolverName(), matrix);
        solver_->symbolicFactorization().numericFactorization();
      }
      solver_->solve(x.ptr(), b.ptr());
    } catch (const std::runtime_error&) {
      throw Refusal("the factorization failed");
    }
    for (std::size_t j = 0; j < reports.size(); ++j) {
      const bool met = system_.relativeResidual(*b->getVector(j), *x->getVector(j)) <= tolerance_;
      reports[j].reason = met ? StopReason::Converged : StopReason::LossOfAccuracy;
    }
    return reports;
  }

 private:
  const System<double>& system_;
  double tolerance_;
  Teuchos::RCP<Amesos2::Solver<CrsMatrix, Vectors>> solver_;
  const CrsMatrix* factored_ = nullptr;
};

}  // namespace

std::string directSolverName() { return Amesos2::query("MUMPS") ? "MUMPS" : "KLU2"; }

std::unique_ptr<Peer<double>> makeDirectPeer(const Job& job, const System<double>& system) {
  return std::make_unique<DirectPeer>(job, system);
}

}  // namespace EigBiCG::Cli
