// This solver against Belos BiCGStab on vector types that have no kernels of ours.
#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_SerialComm.h>
#include <BelosBiCGStabSolMgr.hpp>
#include <BelosEigBiCGSolMgr.hpp>
#include <BelosEpetraAdapter.hpp>
#include <BelosThyraAdapter.hpp>
#include <Teuchos_GlobalMPISession.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_EpetraLinearOp.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <cstdio>

#include "eigbicg/gallery/Gallery.hpp"
#include "timing.hpp"

namespace {

using Teuchos::RCP;

/// The model problem with its diagonal times a factor. A larger one makes it easier.
RCP<const Epetra_Operator> grid(int side, double dominance) {
  const EigBiCG::SparseRows rows =
      EigBiCG::makeModelProblem("convdiff2d,l=" + std::to_string(side), {}, true).outer;
  const auto matrix =
      Teuchos::rcp(new Epetra_CrsMatrix(Copy, Epetra_Map(side * side, 0, Epetra_SerialComm()), 5));
  for (int row = 0; row < side * side; ++row) {
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const int column = static_cast<int>(rows.entries[k].column);
      const double value = rows.entries[k].value.real() * (column == row ? dominance : 1);
      matrix->InsertGlobalValues(row, 1, &value, &column);
    }
  }
  matrix->FillComplete();
  return matrix;
}

template <class MV, class OP>
void race(const char* name, const RCP<const OP>& matrix, const RCP<MV>& b) {
  using Traits = Belos::MultiVecTraits<double, MV>;
  Traits::MvRandom(*b);
  const int systems = Traits::GetNumberVecs(*b);
  const auto solve = [&](Belos::SolverManager<double, MV, OP>&& solver, int columnsPerCall) {
    for (int first = 0; first < systems; first += columnsPerCall) {
      const RCP<MV> x = Traits::Clone(*b, columnsPerCall);
      Traits::MvInit(*x, 0);
      const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
          matrix, x, Traits::CloneView(*b, Teuchos::Range1D(first, first + columnsPerCall - 1))));
      problem->setProblem();
      solver.setProblem(problem);
      if (solver.solve() != Belos::Converged) throw std::runtime_error("a solve has failed");
    }
  };
  const double belos = bestSeconds(3, [&] { solve(Belos::BiCGStabSolMgr<double, MV, OP>(), 1); });
  const double ours =
      bestSeconds(3, [&] { solve(Belos::EigBiCGSolMgr<double, MV, OP>(), systems); });
  std::printf("| %s | %d | %.3f | %.2f |\n", name, systems, belos, ours / belos);
}

}  // namespace

int main(int argc, char** argv) {
  const Teuchos::GlobalMPISession session(&argc, &argv, nullptr);
  std::printf(
      "| Vectors and problem | Systems | BiCGStab's seconds | Our time over it "
      "|\n|---|---|---|---|\n");
  for (const bool easy : {false, true}) {
    const RCP<const Epetra_Operator> matrix = grid(100, easy ? 1.5 : 1);
    const RCP<const Thyra::LinearOpBase<double>> block = Thyra::epetraLinearOp(matrix);
    const auto coupling = Thyra::scale(0.3, block);
    const RCP<const Thyra::LinearOpBase<double>> blocked =
        Thyra::block2x2<double>(block, coupling, Teuchos::null, block);
    for (const int systems : {12, 48}) {
      race<Epetra_MultiVector, Epetra_Operator>(
          easy ? "Epetra, easy" : "Epetra, hard", matrix,
          Teuchos::rcp(new Epetra_MultiVector(matrix->OperatorRangeMap(), systems)));
      race<Thyra::MultiVectorBase<double>, Thyra::LinearOpBase<double>>(
          easy ? "Thyra blocks, easy" : "Thyra blocks, hard", blocked,
          Thyra::createMembers(blocked->range(), systems));
    }
  }
}
