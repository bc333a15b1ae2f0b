// The times that bench/threads.py compares, on Tpetra's default node or on its Serial one.
//   bench_threads default|serial PROBLEM PRECONDITIONER RUN...
#include <BelosSolverFactory_Tpetra.hpp>
#include <Ifpack2_Factory.hpp>
#include <Tpetra_Core.hpp>
#include <cstdio>

#include "BelosEigBiCGTpetra.hpp"
#include "eigbicg/gallery/TpetraGallery.hpp"
#include "timing.hpp"

namespace {

using namespace EigBiCG;
using List = Teuchos::ParameterList;

/// The node's namespace depends on the version of Trilinos.
template <class Space, template <class...> class Node, class... Types>
Node<Space, typename Space::memory_space> nodeLike(const Node<Types...>*);
template <class Space>
using NodeOf = decltype(nodeLike<Space>(static_cast<Tpetra::Map<>::node_type*>(nullptr)));

struct Run {
  const char* solver;
  List settings;
  int systems;
  int columnsPerCall;
  /// The first try of a short run is mostly the time that a virtual machine takes to supply memory.
  int tries;
};

Run runNamed(const std::string& name) {
  const std::map<std::string, Run> runs = {
      {"deflated", {"EigBiCG", {}, 64, 64, 2}},
      {"plain", {"EigBiCG", List().set("Deflation", "None"), 64, 64, 1}},
      {"columns", {"EigBiCG", {}, 16, 1, 2}},
      {"belos", {"BiCGStab", {}, 2, 1, 1}}};
  return runs.at(name);
}

std::pair<std::string, List> preconditionerNamed(const std::string& name) {
  const std::map<std::string, std::pair<std::string, List>> kinds = {
      {"jacobi", {"RELAXATION", List().set("relaxation: type", "Jacobi")}},
      {"riluk", {"RILUK", {}}},
      {"sgs", {"RELAXATION", List().set("relaxation: type", "Symmetric Gauss-Seidel")}},
      {"chebyshev", {"CHEBYSHEV", List().set("chebyshev: degree", 3)}}};
  return kinds.at(name);
}

/// Prints the seconds that each run takes for a system.
template <class Node>
void measure(const std::vector<std::string>& words) {
  using Map =
      Tpetra::Map<Tpetra::Map<>::local_ordinal_type, Tpetra::Map<>::global_ordinal_type, Node>;
  using Crs = CrsMatrixOn<double, Map>;
  using MV = Tpetra::MultiVector<double, typename Map::local_ordinal_type,
                                 typename Map::global_ordinal_type, Node>;
  using OP = Tpetra::Operator<double, typename Map::local_ordinal_type,
                              typename Map::global_ordinal_type, Node>;
  const auto comm = Tpetra::getDefaultComm();
  const SparseRows rows = makeModelProblem(words[1], partitionOf(comm), true).outer;
  const auto map = makeMap<Map>(rows.shape.rows, comm);
  const Teuchos::RCP<const Crs> matrix = toTpetra<double>(rows, map);
  const auto [type, settings] = preconditionerNamed(words[2]);
  const auto preconditioner = Ifpack2::Factory::create<typename Crs::row_matrix_type>(type, matrix);
  preconditioner->setParameters(settings);
  preconditioner->initialize();
  preconditioner->compute();
  Belos::registerEigBiCG<double, MV, OP>();

  for (auto name = words.begin() + 3; name != words.end(); ++name) {
    Run run = runNamed(*name);
    MV b(map, run.systems);
    MV x(map, run.systems);
    fillRandom(b, 1);
    const double seconds = bestSeconds(run.tries, [&] {
      x.putScalar(0);
      const auto solver = Belos::SolverFactory<double, MV, OP>().create(
          run.solver, Teuchos::parameterList(run.settings.set("Maximum Iterations", 10000)));
      for (int first = 0; first < run.systems; first += run.columnsPerCall) {
        const Teuchos::Range1D columns(first, first + run.columnsPerCall - 1);
        const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
            matrix, x.subViewNonConst(columns), b.subView(columns)));
        problem->setRightPrec(preconditioner);
        problem->setProblem();
        solver->setProblem(problem);
        if (solver->solve() != Belos::Converged) throw std::runtime_error(*name + " has failed");
      }
    });
    std::printf("%s %.5g\n", name->c_str(), seconds / run.systems);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() >= 4 && words[0] == "default")
    return measure<Tpetra::Map<>::node_type>(words), 0;
#ifdef HAVE_TPETRA_INST_SERIAL
  using Serial = NodeOf<Kokkos::Serial>;
  if (words.size() >= 4 && words[0] == "serial") return measure<Serial>(words), 0;
#endif
  std::fputs("usage: bench_threads default|serial PROBLEM PRECONDITIONER RUN...\n", stderr);
  return 2;
}
