// Times this reader and Tpetra's, from an uncompressed Matrix Market file to a CrsMatrix.
#include <MatrixMarket_Tpetra.hpp>
#include <Tpetra_Core.hpp>

#include "eigbicg/io/MatrixFile.hpp"
#include "eigbicg/io/distribution/TpetraRows.hpp"
#include "timing.hpp"

int main(int argc, char** argv) {
  using namespace EigBiCG;
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const CommPointer comm = Tpetra::getDefaultComm();
  for (const std::string& path : std::vector<std::string>(argv + 1, argv + argc)) {
    const double ours = bestSeconds(3, [&] {
      const SparseRows rows = readMatrix(path, partitionOf(comm)).matrix;
      toTpetra<double>(rows, makeMap(rows.shape.rows, comm));
    });
    const double tpetra = bestSeconds(3, [&] {
      Tpetra::MatrixMarket::Reader<Tpetra::CrsMatrix<double>>::readSparseFile(path, comm);
    });
    if (comm->getRank() == 0)
      std::cout << path << ": " << ours << " s, Tpetra " << tpetra << " s, ratio " << tpetra / ours
                << '\n';
  }
}
