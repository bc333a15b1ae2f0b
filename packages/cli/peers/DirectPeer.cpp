#include <Teuchos_BLAS.hpp>

#include "cli/World.hpp"
#include "cli/peers/Peers.hpp"
#include "cli/report/Format.hpp"
#include "eigbicg/io/bytes/Memory.hpp"
#include "eigbicg/io/distribution/TpetraRows.hpp"

#ifdef EIGBICG_HAVE_MUMPS
#include "cli/peers/Mumps.hpp"
#endif

namespace EigBiCG::Cli {

#ifdef EIGBICG_HAVE_MUMPS
namespace {

/// No factorization is faster than the product of dense matrices.
double peakOperationsPerSecond() {
  constexpr int order = 300;
  const std::vector<double> a(std::size_t(order) * order, 1);
  std::vector<double> c = a;
  double seconds = HUGE_VAL;
  for (int run = 0; run < 3; ++run) {
    const World::Stopwatch stopwatch;
    Teuchos::BLAS<int, double>().GEMM(Teuchos::NO_TRANS, Teuchos::NO_TRANS, order, order, order, 1,
                                      a.data(), order, a.data(), order, 0, c.data(), order);
    seconds = std::min(seconds, stopwatch.seconds());
  }
  return World::partition().ranks * 2 * std::pow(order, 3) / seconds;
}

template <class Scalar>
class DirectPeer : public Peer<Scalar> {
 public:
  using Vectors = Tpetra::MultiVector<Scalar>;

  DirectPeer(const Job& job, const System<Scalar>& system)
      : system_(system),
        tolerance_(job.parameters.get<double>("Convergence Tolerance")),
        mostSeconds_(job.factorizationSeconds),
        peak_(peakOperationsPerSecond()),
        onRoot_(sortedOnRoot(system.matrix->getRangeMap())),
        gather_(system.matrix->getRangeMap(), onRoot_) {}

  std::vector<SystemReport> solve(const Teuchos::RCP<const Vectors>& b,
                                  const Teuchos::RCP<Vectors>& x) override {
    std::vector<SystemReport> reports(b->getNumVectors());
    const World::Stopwatch stopwatch;
    if (std::exchange(factored_, system_.matrix.get()) != system_.matrix.get()) factorize();
    reports.front().seconds = stopwatch.seconds();
    substitute(*b, *x);
    // As in any careful use of it, a solution that misses the tolerance is refined.
    constexpr int refinements = 2;
    for (int round = 0; round <= refinements; ++round) {
      bool missed = false;
      for (std::size_t j = 0; j < reports.size(); ++j) {
        const bool met = system_.relativeResidual(*b->getVector(j), *x->getVector(j)) <= tolerance_;
        reports[j].reason = met ? StopReason::Converged : StopReason::LossOfAccuracy;
        missed = missed || !met;
      }
      if (!missed || round == refinements) break;
      Vectors change(*b, Teuchos::Copy);
      system_.matrix->apply(*x, change, Teuchos::NO_TRANS, -1, 1);
      substitute(change, change);
      x->update(1, change, 1);
    }
    return reports;
  }

 private:
  static void require(int status) {
    constexpr int singular = -10;
    constexpr int singularPattern = -6;
    if (status == singular || status == singularPattern) throw Refusal("the matrix is singular");
    if (status < 0) throw Refusal("MUMPS has failed with error " + std::to_string(status));
  }

  static auto entriesOf(const Tpetra::CrsMatrix<Scalar>& matrix, bool lower) {
    typename Mumps<Scalar>::Entries entries;
    const auto local = matrix.getLocalMatrixHost();
    for (int row = 0; row < localSize(*matrix.getRowMap()); ++row) {
      const auto i = matrix.getRowMap()->getGlobalElement(row);
      for (std::size_t k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k) {
        const auto j = matrix.getColMap()->getGlobalElement(local.graph.entries(k));
        if (lower && j > i) continue;
        entries.rows.push_back(static_cast<int>(i + 1));
        entries.columns.push_back(static_cast<int>(j + 1));
        entries.values.push_back(Scalar(local.values(k)));
      }
    }
    return entries;
  }

  void factorize() {
    const auto matrix = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<Scalar>>(system_.matrix);
    if (matrix.is_null()) throw Refusal("this matrix is kept as factors unless --prec names one");
    const std::size_t order = matrix->getGlobalNumRows();
    if (order > std::numeric_limits<int>::max()) throw Refusal("MUMPS counts rows in 32 bits");
    const bool symmetric = system_.equalsItsMirrorImage(Teuchos::TRANS);
    const bool fresh = !mumps_ || mumps_->symmetric() != symmetric;
    if (fresh) mumps_.emplace(MPI_COMM_WORLD, symmetric);
    const bool known = mumps_->take(static_cast<int>(order), entriesOf(*matrix, symmetric));
    if (World::largest(fresh || !known ? 1 : 0) > 0) require(mumps_->analyse());

    // The ranks may all share one machine.
    const auto shortage = memoryShortage(mumps_->bytes());
    if (World::largest(shortage ? 1 : 0) > 0)
      throw Refusal(
          format("its factors would take %.3g GB, which are not free", mumps_->bytes() / 1e9));
    const double seconds = mumps_->operations() / peak_;
    if (seconds > mostSeconds_)
      throw Refusal(format("its factorization alone would take over %.3g s", seconds));
    require(mumps_->factorize());
  }

  void substitute(const Vectors& b, Vectors& x) {
    const auto solveInPlace = [&](Vectors& columns) {
      const auto view = columns.getLocalViewHost(Tpetra::Access::ReadWrite);
      require(
          mumps_->solve(reinterpret_cast<Scalar*>(view.data()), static_cast<int>(view.extent(1))));
    };
    if (!x.isDistributed()) return x.assign(b), solveInPlace(x);
    Vectors whole(onRoot_, b.getNumVectors(), false);
    whole.doImport(b, gather_, Tpetra::INSERT);
    solveInPlace(whole);
    x.doExport(whole, gather_, Tpetra::INSERT);
  }

  const System<Scalar>& system_;
  double tolerance_;
  double mostSeconds_;
  double peak_;
  MapPointer onRoot_;
  Tpetra::Import<> gather_;
  std::optional<Mumps<Scalar>> mumps_;
  const Tpetra::Operator<Scalar>* factored_ = nullptr;
};

}  // namespace
#endif

template <class Scalar>
std::unique_ptr<Peer<Scalar>> makeDirectPeer([[maybe_unused]] const Job& job,
                                             [[maybe_unused]] const System<Scalar>& system) {
#ifdef EIGBICG_HAVE_MUMPS
  return std::make_unique<DirectPeer<Scalar>>(job, system);
#else
  throw Refusal("the command was built without MUMPS");
#endif
}

template std::unique_ptr<Peer<double>> makeDirectPeer(const Job&, const System<double>&);
template std::unique_ptr<Peer<Complex>> makeDirectPeer(const Job&, const System<Complex>&);

}  // namespace EigBiCG::Cli
