// Workloads with a new matrix at every call. PRECONDITIONER is a name that --prec takes.
//   bench_sequences newton PRECONDITIONER [SIDE]      Newton's method in implicit Euler steps
//   bench_sequences hermitian PRECONDITIONER [SIDE]   the same without a wind, against CG
//   bench_sequences adjoint PRECONDITIONER [SIDE]     24 forward and 24 adjoint solves a matrix
//   bench_sequences forward PRECONDITIONER [SIDE]     the same with all of them forward
//   bench_sequences ilu ilu0 [SIDE]                   building complex ILU(0), against real
#include <BelosSolverFactory_Tpetra.hpp>
#include <cstdio>
#include <deque>
#include <set>

#include "BelosEigBiCGTpetra.hpp"
#include "cli/peers/PeakMemory.hpp"
#include "cli/problem/Preconditioner.hpp"
#include "eigbicg/ifpack2/ComplexIlu.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "newton_problem.hpp"
#include "timing.hpp"

namespace {

using namespace EigBiCG;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Manager = Belos::EigBiCGSolMgr<double, MV, OP>;
using List = Teuchos::ParameterList;
using Teuchos::RCP;

struct Setting {
  std::string preconditioner;
  int side;
  double wind;

  Cli::BuiltPreconditioner<double> build(const RCP<const OP>& matrix) const {
    return Cli::makePreconditioner<double>({preconditioner, "", preconditioner}, matrix,
                                           Teuchos::null);
  }
};

struct Contender {
  std::string label;
  std::string solver;
  List list;
  /// Whether it keeps a preconditioner: EigBiCG by its own advice, and Belos where EigBiCG last
  /// did.
  bool reuses = false;
};

struct Totals {
  double solving = 0;
  double building = 0;
  std::int64_t products = 0;
  int solves = 0;
  /// The solves that had a new preconditioner.
  std::set<int> rebuilds;
};

RCP<Belos::SolverManager<double, MV, OP>> create(const std::string& name, List list) {
  list.set("Convergence Tolerance", 1e-8).set("Maximum Iterations", 2000);
  return Belos::SolverFactory<double, MV, OP>().create(name, Teuchos::parameterList(list));
}

/// From zero, and checked by the true residual of the first column. The solver may replace the
/// preconditioner by what `rebuild` returns, unless that is null.
void solve(Belos::SolverManager<double, MV, OP>& solver, const RCP<const OP>& matrix,
           const Cli::BuiltPreconditioner<double>& built, const MV& b, MV& x, Totals& totals,
           const std::function<RCP<const OP>()>& rebuild,
           Teuchos::ETransp mode = Teuchos::NO_TRANS) {
  auto* ours = dynamic_cast<Manager*>(&solver);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
      matrix, Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(b)));
  problem->setRightPrec(built.op);
  double rebuilding = 0;
  const auto renew = [&] {
    rebuilding = bestSeconds(1, [&] { problem->setRightPrec(rebuild()); });
  };
  if (ours != nullptr && rebuild) ours->offerRebuild(built.seconds, renew);
  x.putScalar(0);
  totals.solving += bestSeconds(1, [&] {
    problem->setProblem();
    solver.setProblem(problem);
    try {
      solver.solve();
    } catch (const Belos::BelosError&) {
      // Belos CG throws if an old preconditioner has become indefinite. The check below notes that.
    }
  });
  totals.solving -= rebuilding;
  ++totals.solves;
  if (ours != nullptr) {
    for (const SystemReport& report : ours->getSystemReports()) totals.products += report.products;
  }
  Tpetra::Vector<double> r(*b.getVector(0), Teuchos::Copy);
  matrix->apply(*x.getVector(0), r, mode, -1, 1);
  if (!(r.norm2() <= 2e-8 * b.getVector(0)->norm2())) totals.solving = HUGE_VAL;
}

/// One contender's run of Newton's method.
class NewtonRun {
 public:
  NewtonRun(const Setting& setting, const Contender& contender)
      : setting_(setting),
        contender_(contender),
        problem_(setting.side, setting.wind),
        solver_(create(contender.solver, contender.list)) {}

  /// Belos reuses its preconditioner wherever the `leader` has.
  void timeStep(const NewtonRun& leader) {
    auto* ours = dynamic_cast<Manager*>(solver_.get());
    const std::function<RCP<const OP>()> rebuild = [&] {
      built_ = setting_.build(problem_.jacobian());
      totals_.building += built_.seconds;
      totals_.rebuilds.insert(totals_.solves);
      return built_.op;
    };
    problem_.beginStep();
    for (double first = 0; std::isfinite(totals_.solving);) {
      const NewtonProblem::Vector residual = problem_.linearize();
      first = std::max(first, residual.norm2());
      if (residual.norm2() < 1e-7 * first) break;
      const bool fresh =
          !contender_.reuses || (ours ? ours->shouldRebuildPreconditioner(built_.seconds)
                                      : leader.totals_.rebuilds.count(totals_.solves) > 0);
      if (fresh) rebuild();
      NewtonProblem::Vector change(residual.getMap());
      solve(*solver_, problem_.jacobian(), built_, residual, change, totals_,
            fresh ? nullptr : rebuild);
      problem_.subtract(change);
    }
  }

  void print() const {
    std::printf("%-20s %-5s %7d %7zu %9lld %17.3f %9.3f\n", contender_.label.c_str(),
                contender_.reuses ? "yes" : "no", totals_.solves, totals_.rebuilds.size(),
                static_cast<long long>(totals_.products), totals_.solving, totals_.building);
  }

 private:
  Setting setting_;
  Contender contender_;
  NewtonProblem problem_;
  RCP<Belos::SolverManager<double, MV, OP>> solver_;
  Cli::BuiltPreconditioner<double> built_;
  Totals totals_;
};

void raceNewton(const Setting& setting, bool hermitian) {
  std::vector<Contender> all = {{"EigBiCG", "EigBiCG", {}}};
  if (hermitian) {
    all.push_back({"Hermitian", "EigBiCG", List().set("Hermitian", true)});
    all.push_back({"Belos CG", "Pseudo Block CG", {}});
  } else {
    all.push_back({"Deflation=None", "EigBiCG", List().set("Deflation", "None")});
    all.push_back({"no stored solutions", "EigBiCG", List().set("Num Stored Solutions", 0)});
    all.push_back({"Belos BiCGStab", "BiCGStab", {}});
    all.push_back({"Belos GMRES", "Pseudo Block GMRES",
                   List().set("Num Blocks", 30).set("Maximum Restarts", 100)});
  }
  std::deque<NewtonRun> runs;
  for (const bool reuses : {true, false}) {
    for (Contender contender : all) {
      contender.reuses = reuses;
      runs.emplace_back(setting, contender);
    }
  }
  // They take turns, so that a machine whose speed drifts treats all alike.
  for (int step = 0; step < 8; ++step) {
    for (NewtonRun& run : runs) run.timeStep(runs.front());
  }
  std::puts("solver               reuse  solves  builds  products  seconds: solving  building");
  for (const NewtonRun& run : runs) run.print();
}

/// Two calls for each matrix, with a preconditioner of its own. The second may be transposed.
void inverseProblem(const Setting& setting, bool transposes) {
  NewtonProblem problem(setting.side, setting.wind);
  MV b(problem.jacobian()->getRowMap(), 24);
  MV x(b.getMap(), 24);
  const Cli::PeakMemory memory;
  const auto solver = create("EigBiCG", {});
  std::array<Totals, 2> totals;
  for (int step = 0; step < 6; ++step) {
    problem.beginStep();
    const NewtonProblem::Vector residual = problem.linearize();
    const Cli::BuiltPreconditioner<double> built = setting.build(problem.jacobian());
    for (const int call : {0, 1}) {
      const bool transposed = transposes && call == 1;
      fillRandom(b, 2 * step + call);
      if (call == 0) b.getVectorNonConst(0)->assign(residual);
      solver->setParameters(Teuchos::parameterList(List().set("Transposed", transposed)));
      solve(*solver, problem.jacobian(), built, b, x, totals[call], nullptr,
            transposed ? Teuchos::TRANS : Teuchos::NO_TRANS);
      if (call == 0) problem.subtract(*x.getVector(0));
    }
  }
  std::printf(
      "first calls: %lld products, %.3f s; second calls, %s: %lld products, %.3f s; %.0f MB\n",
      static_cast<long long>(totals[0].products), totals[0].solving,
      transposes ? "transposed" : "forward", static_cast<long long>(totals[1].products),
      totals[1].solving, memory.megabytes());
}

void raceIlu(int side) {
  const auto comm = Tpetra::getDefaultComm();
  const SparseRows rows = convectionDiffusion(3, side, 1, partitionOf(comm));
  const MapPointer map = makeMap(rows.shape.rows, comm);
  const auto real = toTpetra<double>(rows, map);
  const auto complex = toTpetra<Complex>(rows, map);
  std::printf("real %.4f s, complex %.4f s\n",
              bestSeconds(3, [&] { makeIfpack2("RILUK", {}, real); }),
              bestSeconds(3, [&] { makeComplexIlu(*complex); }));
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const std::string workload = argc > 2 ? argv[1] : "";
  const Setting setting{argc > 2 ? argv[2] : "", argc > 3 ? std::stoi(argv[3]) : 40,
                        workload == "hermitian" ? 0.0 : 10.0};
  Belos::registerEigBiCG<double, MV, OP>();
  if (workload == "newton" || workload == "hermitian") {
    raceNewton(setting, workload == "hermitian");
  } else if (workload == "adjoint" || workload == "forward") {
    inverseProblem(setting, workload == "adjoint");
  } else if (workload == "ilu") {
    raceIlu(setting.side);
  } else {
    std::fputs(
        "usage: bench_sequences (newton | hermitian | adjoint | forward | ilu) PRECONDITIONER "
        "[SIDE]\n",
        stderr);
    return 2;
  }
}
