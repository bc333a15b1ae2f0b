// Every node and every set of ordinals that Tpetra was built for.
#include <gmock/gmock.h>

#include <Ifpack2_Factory.hpp>
#include <Tpetra_Core.hpp>

#include "BelosEigBiCGTpetra.hpp"
#include "eigbicg/gallery/TpetraGallery.hpp"
#include "eigbicg/readers/Readers.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {
namespace {

/// Returns the solutions, after the copy has passed the solver's own comparison with apply.
template <class Crs>
std::vector<double> solveWithCopy(const PreconditionerKind& kind, const char* problem) {
  using Vectors = Like<Tpetra::MultiVector, Crs>;
  using Operators = Like<Tpetra::Operator, Crs>;
  constexpr int systems = 20;
  const auto comm = Tpetra::getDefaultComm();
  const SparseRows rows = makeModelProblem(problem, partitionOf(comm), true).outer;
  const auto map = makeMap<typename Crs::map_type>(rows.shape.rows, comm);
  const Teuchos::RCP<const Crs> matrix = toTpetra<double>(rows, map);
  const auto preconditioner = Ifpack2::Factory::create<RowsLike<Crs>>(kind.type, matrix);
  preconditioner->setParameters(kind.list);
  preconditioner->initialize();
  preconditioner->compute();
  const auto b = Teuchos::rcp(new Vectors(map, systems));
  const auto x = Teuchos::rcp(new Vectors(map, systems));
  fillRandom(*b, 1);
  const auto posed =
      Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operators>(matrix, x, b));
  posed->setRightPrec(preconditioner);
  posed->setProblem();
  Belos::EigBiCGSolMgr<double, Vectors, Operators> solver(
      posed, Teuchos::parameterList(Teuchos::ParameterList().set("Num Harvest Solves", 1)));
  EXPECT_EQ(solver.solve(), Belos::Converged);
  EXPECT_THAT(solver.getDecisions(), testing::Contains(testing::HasSubstr("its copy agrees")));
  const auto values = x->get1dView();
  return {values.begin(), values.end()};
}

TEST(Nodes, EachGetsACopyOfItsPreconditioners) {
  for (const PreconditionerKind& kind :
       {{"RILUK", {}}, relaxation("Symmetric Gauss-Seidel"), schwarz({"ILUT", {}}, 1)}) {
    SCOPED_TRACE(kind);
#define EIGBICG_FOR(...) solveWithCopy<__VA_ARGS__>(kind, "convdiff2d,l=20");
    EIGBICG_FOR_EACH_MATRIX
#undef EIGBICG_FOR
  }
}

// The grid is large enough for threads to share its sweeps.
TEST(Nodes, ARunRepeatsExactly) {
  for (const PreconditionerKind& kind : {{"RILUK", {}}, relaxation("Symmetric Gauss-Seidel")}) {
    const auto solutions = [&] {
      return solveWithCopy<Tpetra::CrsMatrix<double>>(kind, "convdiff3d,l=24");
    };
    EXPECT_TRUE(solutions() == solutions()) << kind;
  }
}

}  // namespace
}  // namespace EigBiCG::Test
