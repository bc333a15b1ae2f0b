#include <BelosEigBiCGTpetra.hpp>

#include "cli/peers/Peers.hpp"
#include "eigbicg/anasazi/KrylovSchur.hpp"

namespace EigBiCG::Cli {
namespace {

using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

constexpr int eigenvectors = 32;
constexpr double eigenTolerance = 1e-2;

/// The matrix times its preconditioner.
class Preconditioned : public OP {
 public:
  Preconditioned(System<double> system, ProductCounter& counter)
      : system_(std::move(system)), counter_(counter) {}

  Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override {
    return system_.matrix->getDomainMap();
  }
  Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override {
    return system_.matrix->getRangeMap();
  }
  void apply(const MV& x, MV& y, Teuchos::ETransp /*mode*/, double alpha,
             double beta) const override {
    counter_.count(x.getNumVectors());
    MV z(x, Teuchos::Copy);
    if (!system_.preconditioner.is_null()) system_.preconditioner->apply(x, z);
    system_.matrix->apply(z, y, Teuchos::NO_TRANS, alpha, beta);
  }

 private:
  System<double> system_;
  ProductCounter& counter_;
};

class EigensolverPeer : public Peer<double> {
 public:
  EigensolverPeer(const Job& job, const System<double>& system, ProductCounter& counter)
      : system_(system),
        counter_(counter),
        zero_(!job.fromPrevious),
        manager_(Teuchos::null, Teuchos::parameterList(job.parameters)) {
    if (system.matrix->getRangeMap()->getGlobalNumElements() < std::size_t(8) * eigenvectors)
      throw Refusal("the matrix is too small");
    manager_.setParameters(
        Teuchos::parameterList(Teuchos::ParameterList()
                                   .set("Num Harvest Solves", 0)
                                   .set("Deflation", "Galerkin")
                                   .set("Explicit Residual Scaling", "Norm of RHS")));
  }

  std::vector<SystemReport> solve(const Teuchos::RCP<const MV>& b,
                                  const Teuchos::RCP<MV>& x) override {
    if (!std::exchange(seeded_, true)) seed();
    manager_.setProblem(system_.pose(b, x, zero_));
    manager_.solve();
    std::vector<SystemReport> reports = manager_.getSystemReports();
    reports.front().products += counter_.take();
    return reports;
  }
  int spaceDimension() const override { return manager_.getSpaceDimension(); }

 private:
  void seed() {
    try {
      manager_.setSpace(toSubspace(smallestByKrylovSchur(
          Teuchos::rcp(new Preconditioned(system_, counter_)), eigenvectors, eigenTolerance)));
    } catch (const std::logic_error&) {
      throw Refusal("Anasazi failed");
    }
  }

  const System<double>& system_;
  ProductCounter& counter_;
  bool zero_;
  Belos::EigBiCGSolMgr<double, MV, OP> manager_;
  bool seeded_ = false;
};

}  // namespace

std::unique_ptr<Peer<double>> makeEigensolverPeer(const Job& job, const System<double>& system,
                                                  ProductCounter& counter) {
  return std::make_unique<EigensolverPeer>(job, system, counter);
}

}  // namespace EigBiCG::Cli
