// Races this solver against the Belos solver of each list in a file, with that very list.
//   bench_applications LISTS.yaml [NAME...]
#include <BelosSolverFactory_Tpetra.hpp>
#include <Tpetra_Core.hpp>
#include <cstdio>

#include "BelosEigBiCGTpetra.hpp"
#include "cli/input/ParameterFiles.hpp"
#include "cli/problem/Multigrid.hpp"
#include "eigbicg/gallery/TpetraGallery.hpp"
#include "eigbicg/ifpack2/Ifpack2.hpp"
#include "eigbicg/tpetra/RandomVectors.hpp"
#include "timing.hpp"

namespace {

using namespace EigBiCG;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Teuchos::ParameterList;
using Teuchos::RCP;

constexpr int systems = 32;
enum class Habit { OneCall, ColumnAtATime, NewSolvers, NewSolversKeepingState };

/// The model problem, with the shift of an implicit time step on its diagonal.
RCP<const Tpetra::CrsMatrix<double>> matrixOf(ParameterList& list) {
  const auto comm = Tpetra::getDefaultComm();
  SparseRows rows =
      makeModelProblem(list.get<std::string>("Problem"), partitionOf(comm), true).outer;
  const MapPointer map = makeMap(rows.shape.rows, comm);
  for (std::size_t i = 0; i + 1 < rows.starts.size(); ++i) {
    for (std::size_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
      if (rows.entries[k].column == map->getGlobalElement(static_cast<int>(i)))
        rows.entries[k].value += list.get("Shift", 0.0);
    }
  }
  return toTpetra<double>(rows, map);
}

class Application {
 public:
  explicit Application(ParameterList& list) : settings_(list.sublist("Settings")) {
    const auto matrix = matrixOf(list);
    const auto type = list.get<std::string>("Preconditioner");
    const ParameterList& settings = list.sublist("Preconditioner Settings");
    matrix_ = matrix;
    preconditioner_ = type == "MueLu" ? RCP<const OP>(Cli::makeMultigrid(settings, matrix))
                                      : RCP<const OP>(makeIfpack2(type, settings, matrix));
    b_ = Teuchos::rcp(new MV(matrix->getRangeMap(), systems));
    fillRandom(*b_, 1);
  }

  double seconds(const std::string& name, Habit habit) const {
    const int width = habit == Habit::OneCall ? systems : 1;
    MV x(b_->getMap(), systems);
    return bestSeconds(1, [&] {
      ParameterList settings = settings_;
      if (habit == Habit::NewSolversKeepingState) settings.set("Kept State", keptState());
      RCP<Belos::SolverManager<double, MV, OP>> solver;
      for (int first = 0; first < systems; first += width) {
        if (first == 0 || habit >= Habit::NewSolvers)
          solver =
              Belos::SolverFactory<double, MV, OP>().create(name, Teuchos::parameterList(settings));
        const Teuchos::Range1D columns(first, first + width - 1);
        const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
            matrix_, x.subViewNonConst(columns), b_->subView(columns)));
        problem->setRightPrec(preconditioner_);
        problem->setProblem();
        solver->setProblem(problem);
        if (solver->solve() != Belos::Converged) throw std::runtime_error(name + " has failed");
      }
    });
  }

 private:
  ParameterList settings_;
  RCP<const OP> matrix_;
  RCP<const OP> preconditioner_;
  RCP<MV> b_;
};

void race(const std::string& name, ParameterList& list, bool prints) {
  const Application application(list);
  const auto peer = list.get<std::string>("Solver");
  // The solvers take turns, so that a busy spell of the machine does not fall on one alone.
  constexpr int rounds = 3;
  double belos = HUGE_VAL;
  std::array<double, 4> ours = {HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
  for (int round = 0; round < rounds; ++round) {
    belos = std::min(belos, application.seconds(peer, Habit::ColumnAtATime));
    for (std::size_t habit = 0; habit < ours.size(); ++habit)
      ours[habit] =
          std::min(ours[habit], application.seconds("EigBiCG", static_cast<Habit>(habit)));
  }
  if (!prints) return;
  std::printf("| %s | %s | %.2f | %.1fx | %.1fx | %.1fx | %.1fx |\n", name.c_str(), peer.c_str(),
              belos, belos / ours[0], belos / ours[1], belos / ours[2], belos / ours[3]);
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  if (argc < 2) {
    std::fputs("usage: bench_applications LISTS.yaml [NAME...]\n", stderr);
    return 2;
  }
  Belos::registerEigBiCG<double, MV, OP>();
  ParameterList lists = Cli::readParameterFile(argv[1]);
  const bool prints = Tpetra::getDefaultComm()->getRank() == 0;
  if (prints) {
    std::puts(
        "| List | Belos solver | Its seconds | One call | A column at a time | A new solver each "
        "time | The same with `Kept State` |\n|---|---|---|---|---|---|---|");
  }
  for (const auto& item : lists) {
    if (argc == 2 || std::find(argv + 2, argv + argc, item.first) != argv + argc)
      race(item.first, lists.sublist(item.first), prints);
  }
}
