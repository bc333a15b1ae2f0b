#include "eigbicg/anasazi/KrylovSchur.hpp"

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziTpetraAdapter.hpp>

#include "eigbicg/tpetra/RandomVectors.hpp"

namespace EigBiCG {

Anasazi::Eigensolution<double, Tpetra::MultiVector<double>> smallestByKrylovSchur(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op, int count, double tolerance) {
  using MV = Tpetra::MultiVector<double>;
  using OP = Tpetra::Operator<double>;
  const auto start = Teuchos::rcp(new MV(op->getDomainMap(), 1));
  fillRandom(*start, 0);
  const auto problem = Teuchos::rcp(new Anasazi::BasicEigenproblem<double, MV, OP>(op, start));
  problem->setNEV(count);
  problem->setProblem();
  Teuchos::ParameterList list;
  list.set("Which", "SM").set("Num Blocks", 3 * count + 10).set("Maximum Restarts", 500);
  list.set("Convergence Tolerance", tolerance).set("Verbosity", static_cast<int>(Anasazi::Errors));
  Anasazi::BlockKrylovSchurSolMgr<double, MV, OP>(problem, list).solve();
  return problem->getSolution();
}

}  // namespace EigBiCG
