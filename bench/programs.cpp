// The workloads that only a program can pose, for this solver and for Belos'.
//   bench_programs steps A.mtx B.mtx SOLVER...  A x_j = x_(j-1) + b_j, from the guess x_(j-1)
//   bench_programs dear A.mtx SOLVER...         16 systems with Jacobi, and 100-fold products
//   bench_programs hidden A.mtx TOLERANCE       64 systems with ILU(0) inside another class
#include <Tpetra_Core.hpp>
#include <cstdio>

#include "BelosEigBiCGTpetra.hpp"
#include "cli/problem/JobRunner.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/io/MatrixFile.hpp"

namespace {

using namespace EigBiCG;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

/// An application's own class around an operator, which it applies so many times.
class Wrapped : public OP {
 public:
  Wrapped(Teuchos::RCP<const OP> inner, int repeats)
      : inner_(std::move(inner)), repeats_(repeats) {}
  MapPointer getDomainMap() const override { return inner_->getDomainMap(); }
  MapPointer getRangeMap() const override { return inner_->getRangeMap(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha, double beta) const override {
    if (repeats_ > 1) {
      MV wasted(y.getMap(), y.getNumVectors());
      for (int repeat = 1; repeat < repeats_; ++repeat) inner_->apply(x, wasted, mode);
    }
    inner_->apply(x, y, mode, alpha, beta);
  }

 private:
  Teuchos::RCP<const OP> inner_;
  int repeats_;
};

void race(const std::vector<const char*>& solvers, const Cli::System<double>& system,
          const MV& sources, bool stepping, double tolerance = 1e-8) {
  for (const char* solver : solvers) {
    MV b(sources, Teuchos::Copy);
    MV x(b.getMap(), b.getNumVectors());
    Cli::Job job;
    job.solver = solver;
    job.systems = static_cast<int>(b.getNumVectors());
    job.fromPrevious = stepping;
    job.parameters.set("Convergence Tolerance", tolerance).set("Maximum Iterations", 20000);
    job.parameters.set("Explicit Residual Scaling", "Norm of RHS");
    job.enough = [&](const Cli::Run& soFar) {
      const std::size_t next = soFar.systems.size();
      if (stepping && next < b.getNumVectors())
        b.getVectorNonConst(next)->update(1, *x.getVector(next - 1), 1);
      return false;
    };
    const std::vector<Cli::System<double>> sequence = {system};
    const Cli::Run run = Cli::JobRunner<double>(job, sequence).run(b, x);
    std::printf("%s %s %lld %.4g\n", solver, run.converged() ? "converged" : "failed",
                static_cast<long long>(run.products()), run.seconds());
  }
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const std::vector<std::string> words(argv + 1, argv + argc);
  const bool stepping = words.size() >= 3 && words[0] == "steps";
  const bool hidden = words.size() == 3 && words[0] == "hidden";
  if (!stepping && !hidden && (words.size() < 2 || words[0] != "dear")) {
    std::fputs(
        "usage: bench_programs (steps A.mtx B.mtx | dear A.mtx) SOLVER... | hidden A.mtx "
        "TOLERANCE\n",
        stderr);
    return 2;
  }
  const std::vector<const char*> solvers(argv + (stepping ? 4 : 3), argv + argc);
  const Partition partition = partitionOf(Tpetra::getDefaultComm());
  const SparseRows rows = readMatrix(words[1], partition).matrix;
  const MapPointer map = makeMap(rows.shape.rows, Tpetra::getDefaultComm());
  const auto matrix = toTpetra<double>(rows, map);
  if (stepping) {
    race(solvers, {matrix, Teuchos::null},
         *toTpetra<double>(readColumns(words[2], rows.shape.rows, partition), map), true);
  } else if (hidden) {
    MV b(map, 64);
    fillRandom(b, 1);
    race({"eigbicg"}, {matrix, Teuchos::rcp(new Wrapped(makeIfpack2("RILUK", {}, matrix), 1))}, b,
         false, std::stod(words[2]));
  } else {
    MV b(map, 16);
    fillRandom(b, 1);
    race(solvers,
         {Teuchos::rcp(new Wrapped(matrix, 100)), Teuchos::rcp(new Jacobi<double>(*matrix))}, b,
         false);
  }
}
