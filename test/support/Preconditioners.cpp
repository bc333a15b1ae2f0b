#include "support/Preconditioners.hpp"

#include <Ifpack2_Preconditioner.hpp>
#include <Tpetra_Core.hpp>
#ifdef EIGBICG_TEST_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <MueLu_RefMaxwell.hpp>

#include "support/XpetraMatrices.hpp"
#endif

#include "eigbicg/ifpack2/Ifpack2.hpp"

namespace EigBiCG::Test {

using List = Teuchos::ParameterList;

Teuchos::RCP<Tpetra::Operator<double>> PreconditionerKind::make(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) const {
#ifdef EIGBICG_TEST_MUELU
  List copy = list;
  if (type == "MueLu")
    return MueLu::CreateTpetraPreconditioner(Teuchos::RCP<Tpetra::Operator<double>>(matrix), copy);
#endif
  return makeIfpack2(type, list, matrix);
}

std::vector<PreconditionerKind> installed(std::vector<PreconditionerKind> kinds) {
  const auto missing = [](const auto& kind) { return kind.type == "MueLu" && !hasMueLu; };
  kinds.erase(std::remove_if(kinds.begin(), kinds.end(), missing), kinds.end());
  return kinds;
}

std::ostream& operator<<(std::ostream& out, const PreconditionerKind& kind) {
  return out << kind.type << '\n' << kind.list;
}

PreconditionerKind relaxation(const char* type, int sweeps, double damping) {
  return {"RELAXATION", List()
                            .set("relaxation: type", type)
                            .set("relaxation: sweeps", sweeps)
                            .set("relaxation: damping factor", damping)};
}

PreconditionerKind schwarz(const PreconditionerKind& inner, int overlap, const char* combination) {
  return {"SCHWARZ", List()
                         .set("subdomain solver name", inner.type)
                         .set("subdomain solver parameters", inner.list)
                         .set("schwarz: overlap level", overlap)
                         .set("schwarz: combine mode", combination)};
}

PreconditionerKind multigrid(List list) {
  list.get("verbosity", "none");
  list.get("coarse: max size", 30);
  return {"MueLu", list};
}

PreconditionerKind blockRelaxation(const char* type, const char* container, int sweeps) {
  // A negative number of parts is their size.
  return PreconditionerKind{"BLOCK_RELAXATION", relaxation(type, sweeps, 0.9).list}
      .with("relaxation: container", container)
      .with("partitioner: local parts", std::string(container) == "TriDi" ? -3 : -40);
}

PreconditionerKind iluInStreams() {
  return {"RILUK", List()
                       .set("fact: type", "KSPILUK")
                       .set("trisolver: type", "KSPTRSV")
                       .set("fact: kspiluk number-of-streams", 2)};
}

PreconditionerKind smoothedBy(const PreconditionerKind& smoother) {
  return multigrid(
      List().set("smoother: type", smoother.type).set("smoother: params", smoother.list));
}

namespace {

PreconditionerKind chebyshevOfKind(const char* kind, int degree) {
  const PreconditionerKind chebyshev{"CHEBYSHEV", List().set("chebyshev: degree", degree)};
  return hasCurrentIfpack2 ? chebyshev.with("chebyshev: algorithm", kind)
                           : chebyshev.with("chebyshev: textbook algorithm", true);
}

/// Those that Trilinos 13 lacks.
std::vector<PreconditionerKind> currentKinds() {
  const PreconditionerKind ilu{"RILUK", {}};
  std::vector<PreconditionerKind> kinds = {
      chebyshevOfKind("fourth", 1),
      chebyshevOfKind("fourth", 4),
      chebyshevOfKind("opt_fourth", 1),
      chebyshevOfKind("opt_fourth", 3),
      chebyshevOfKind("opt_fourth", 6),
      schwarz(ilu, 2, "AVG"),
      schwarz(ilu, 1, "AVG").with("schwarz: num iterations", 2),
      iluInStreams(),
      iluInStreams().with("fact: kspiluk reordering in streams", true),
      schwarz(iluInStreams(), 1)};
#ifdef HAVE_IFPACK2_SHYLU_NODEFASTILU
  const PreconditionerKind fast{"FAST_ILU", {}};
  for (const PreconditionerKind& kind :
       {fast, fast.with("triangular solve iterations", 1),
        fast.with("triangular solve iterations", 2).with("level", 1).with("shift", 0.1),
        fast.with("triangular solve type", "Standard"),
        fast.with("triangular solve type", "Standard Host")}) {
    // FastILU takes only a matrix that lies on one rank.
    if (Tpetra::getDefaultComm()->getSize() == 1) kinds.push_back(kind);
    kinds.push_back(schwarz(kind, 1));
  }
#endif
  return kinds;
}

std::vector<PreconditionerKind> kindsOfEveryVersion() {
  const PreconditionerKind ilu{"RILUK", {}};
  const PreconditionerKind chebyshev{"CHEBYSHEV", List().set("chebyshev: degree", 3)};
  PreconditionerKind backward = relaxation("Gauss-Seidel", 2);
  backward.list.set("relaxation: backward mode", true);
  PreconditionerKind iterated = schwarz(ilu, 1);
  iterated.list.set("schwarz: num iterations", 2);
  return {
    ilu, {"RILUK", List().set("fact: iluk level-of-fill", 2)},
        {"ILUT", List().set("fact: ilut level-of-fill", 2.0)}, relaxation("Jacobi", 3, 0.7),
        relaxation("Gauss-Seidel"), backward, relaxation("Symmetric Gauss-Seidel"),
        relaxation("Symmetric Gauss-Seidel", 2, 0.8), chebyshev, schwarz(ilu, 0), schwarz(ilu, 2),
        schwarz(ilu, 1, "ADD"), schwarz({"ILUT", {}}, 1),
        schwarz(relaxation("Symmetric Gauss-Seidel"), 1), iterated,
        ilu.with("fact: type", "KSPILUK").with("fact: iluk level-of-fill", 1),
        chebyshevOfKind("textbook", 3), relaxation("Jacobi"), relaxation("Richardson", 2, 0.1),
        relaxation("Jacobi", 2).with("relaxation: use l1", true),
        relaxation("Gauss-Seidel", 2).with("relaxation: use l1", true),
        relaxation("MT Gauss-Seidel"),
        relaxation("MT Gauss-Seidel", 2, 0.8).with("relaxation: backward mode", true),
        relaxation("MT Symmetric Gauss-Seidel"), relaxation("MT Symmetric Gauss-Seidel", 2, 0.8),
        relaxation("Two-stage Gauss-Seidel", 2).with("relaxation: inner sweeps", 0),
        relaxation("Two-stage Symmetric Gauss-Seidel"),
        relaxation("Two-stage Symmetric Gauss-Seidel", 2, 0.8)
            .with("relaxation: inner sweeps", 2)
            .with("relaxation: outer sweeps", 2)
            .with("relaxation: inner damping factor", 0.7),
        blockRelaxation("Jacobi", "TriDi", 1), blockRelaxation("Jacobi", "Dense", 2),
        blockRelaxation("Gauss-Seidel", "Banded", 2),
#if defined(HAVE_IFPACK2_XPETRA) && defined(HAVE_IFPACK2_ZOLTAN2)
        schwarz(ilu, 1, "ADD").with("schwarz: use reordering", true),
#endif
        blockRelaxation("Symmetric Gauss-Seidel", "TriDi", 2)
  };
}

}  // namespace

std::vector<PreconditionerKind> ifpack2Kinds() {
  std::vector<PreconditionerKind> kinds = kindsOfEveryVersion();
  if (!hasCurrentIfpack2) return kinds;
  for (const PreconditionerKind& kind : currentKinds()) kinds.push_back(kind);
  return kinds;
}

std::vector<PreconditionerKind> multigridKinds() {
  const PreconditionerKind deepW =
      multigrid(List().set("cycle type", "W").set("coarse: max size", 2));
  std::vector<PreconditionerKind> kinds = {
      multigrid(), smoothedBy({"CHEBYSHEV", List().set("chebyshev: degree", 2)}),
      multigrid(List().set("smoother: type", "CHEBYSHEV")),
      smoothedBy(relaxation("Jacobi", 2, 0.7)), smoothedBy(relaxation("Gauss-Seidel")),
      smoothedBy({"RILUK", {}}), smoothedBy(relaxation("MT Symmetric Gauss-Seidel")),
      smoothedBy(relaxation("Two-stage Gauss-Seidel")),
      multigrid(List()
                    .set("max levels", 2)
                    .set("smoother: type", "BLOCK_RELAXATION")
                    .set("smoother: params", blockRelaxation("Gauss-Seidel", "Dense", 1).list)),
      smoothedBy(schwarz({"RILUK", {}}, 1)), deepW, deepW.with("W cycle start level", 1),
      smoothedBy(chebyshevOfKind("textbook", 2)),
      multigrid(List().set("transpose: use implicit", true)),
      multigrid(List().set("smoother: pre or post", "pre")),
      multigrid(List().set("multigrid algorithm", "pg").set("problem: symmetric", false)),
      multigrid(List().set("coarse: type", "RELAXATION")),
      // Its coarse level is too large to be replaced by its inverse.
      multigrid(List().set("max levels", 2)),
      multigrid(List().set("max levels", 1).set("coarse: type", "RELAXATION"))};
  if (!hasCurrentIfpack2) return kinds;
  for (const char* kind : {"fourth", "opt_fourth"})
    kinds.push_back(smoothedBy(chebyshevOfKind(kind, 3)));
  return kinds;
}

#ifdef EIGBICG_TEST_MUELU
Teuchos::RCP<Tpetra::Operator<double>> makeRefMaxwell(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) {
  using Map = Tpetra::Map<>;
  using Maxwell =
      MueLu::RefMaxwell<double, Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>;
  const auto edges = matrix->getRowMap();
  const auto nodes = Teuchos::rcp(new Map(edges->getGlobalNumElements() + 1, 0, edges->getComm()));
  const auto gradient = Teuchos::rcp(new Tpetra::CrsMatrix<double>(edges, 2));
  for (auto edge = edges->getMinGlobalIndex(); edge <= edges->getMaxGlobalIndex(); ++edge)
    gradient->insertGlobalValues(edge, Teuchos::tuple(edge, edge + 1), Teuchos::tuple(-1.0, 1.0));
  gradient->fillComplete(nodes, edges);
  const auto places = Teuchos::rcp(new Tpetra::MultiVector<double>(nodes, 1));
  for (auto node = nodes->getMinGlobalIndex(); node <= nodes->getMaxGlobalIndex(); ++node)
    places->replaceGlobalValue(node, 0, static_cast<double>(node));

  List list;
  list.set("verbosity", "none").set("refmaxwell: use as preconditioner", true);
  list.set("smoother: type", "RELAXATION").set("smoother: params", relaxation("Gauss-Seidel").list);
  for (const char* part : {"refmaxwell: 11list", "refmaxwell: 22list"})
    list.set(part, multigrid(List().set("multigrid algorithm", "unsmoothed")).list);
  const auto a = xpetraMatrixOf(matrix);
  const Teuchos::RCP<
      Xpetra::Operator<double, Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>>
      maxwell(new Maxwell(a, xpetraMatrixOf(gradient), a, Teuchos::null, Xpetra::toXpetra(places),
                          list, true));
  return Teuchos::rcp(new MueLu::TpetraOperator<double>(maxwell));
}
#endif

void recompute(Tpetra::Operator<double>& preconditioner,
               [[maybe_unused]] const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) {
#ifdef EIGBICG_TEST_MUELU
  if (auto* cycle = dynamic_cast<MueLu::TpetraOperator<double>*>(&preconditioner))
    return MueLu::ReuseTpetraPreconditioner(matrix, *cycle);
#endif
  auto& ifpack2 = dynamic_cast<Ifpack2::Preconditioner<double>&>(preconditioner);
  ifpack2.initialize();
  ifpack2.compute();
}

}  // namespace EigBiCG::Test
