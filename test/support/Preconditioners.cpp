#include "support/Preconditioners.hpp"

#include <Ifpack2_Preconditioner.hpp>
#include <MueLu_CreateTpetraPreconditioner.hpp>

#include "eigbicg/ifpack2/Ifpack2.hpp"

namespace EigBiCG::Test {

using List = Teuchos::ParameterList;

Teuchos::RCP<Tpetra::Operator<double>> PreconditionerKind::make(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) const {
  if (type != "MueLu") return makeIfpack2(type, list, matrix);
  List copy = list;
  return MueLu::CreateTpetraPreconditioner(Teuchos::RCP<Tpetra::Operator<double>>(matrix), copy);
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

std::vector<PreconditionerKind> ifpack2Kinds() {
  const PreconditionerKind ilu{"RILUK", {}};
  const PreconditionerKind chebyshev{"CHEBYSHEV", List().set("chebyshev: degree", 3)};
  PreconditionerKind backward = relaxation("Gauss-Seidel", 2);
  backward.list.set("relaxation: backward mode", true);
  PreconditionerKind iterated = schwarz(ilu, 1);
  iterated.list.set("schwarz: num iterations", 2);
  return {ilu,
          {"RILUK", List().set("fact: iluk level-of-fill", 2)},
          {"ILUT", List().set("fact: ilut level-of-fill", 2.0)},
          relaxation("Jacobi", 3, 0.7),
          relaxation("Gauss-Seidel"),
          backward,
          relaxation("Symmetric Gauss-Seidel"),
          relaxation("Symmetric Gauss-Seidel", 2, 0.8),
          chebyshev,
          schwarz(ilu, 0),
          schwarz(ilu, 2),
          schwarz(ilu, 1, "ADD"),
          schwarz({"ILUT", {}}, 1),
          schwarz(relaxation("Symmetric Gauss-Seidel"), 1),
          iterated};
}

std::vector<PreconditionerKind> multigridKinds() {
  const auto smoothedBy = [](const PreconditionerKind& smoother) {
    return multigrid(
        List().set("smoother: type", smoother.type).set("smoother: params", smoother.list));
  };
  return {multigrid(), smoothedBy({"CHEBYSHEV", List().set("chebyshev: degree", 2)}),
          multigrid(List().set("smoother: type", "CHEBYSHEV")),
          smoothedBy(relaxation("Jacobi", 2, 0.7)), smoothedBy(relaxation("Gauss-Seidel")),
          smoothedBy({"RILUK", {}}), smoothedBy(schwarz({"RILUK", {}}, 1)),
          multigrid(List().set("cycle type", "W")),
          multigrid(List().set("transpose: use implicit", true)),
          multigrid(List().set("smoother: pre or post", "pre")),
          multigrid(List().set("multigrid algorithm", "pg").set("problem: symmetric", false)),
          multigrid(List().set("coarse: type", "RELAXATION")),
          // Its coarse level is too large to be replaced by its inverse.
          multigrid(List().set("max levels", 2)),
          multigrid(List().set("max levels", 1).set("coarse: type", "RELAXATION"))};
}

void recompute(Tpetra::Operator<double>& preconditioner,
               const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix) {
  if (auto* ifpack2 = dynamic_cast<Ifpack2::Preconditioner<double>*>(&preconditioner)) {
    ifpack2->initialize();
    return ifpack2->compute();
  }
  MueLu::ReuseTpetraPreconditioner(matrix,
                                   dynamic_cast<MueLu::TpetraOperator<double>&>(preconditioner));
}

}  // namespace EigBiCG::Test
