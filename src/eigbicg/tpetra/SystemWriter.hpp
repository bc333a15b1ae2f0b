#pragma once

#include <MatrixMarket_Tpetra.hpp>
#include <fstream>

#include "eigbicg/operators/CallersOperators.hpp"
#include "eigbicg/tpetra/MatrixEntries.hpp"
#include "eigbicg/tpetra/SystemFolder.hpp"

namespace EigBiCG {

/// Writes a backend's systems by Tpetra's writer, with the unknowns numbered rank after rank. Every
/// answer is the same on all ranks.
template <class Owner>
class SystemWriter {
 public:
  SystemWriter(Owner& owner, std::string folder) : owner_(owner), path_(std::move(folder)) {}

  /// As CallersOperators::writeSystems.
  WriteOutcome write(const Block& b, int most) {
    const Stages::SourcePointer<S> entries = entriesOfMatrix(owner_);
    if (!entries)
      return {true,
              "no systems are written, because the matrix shows no rows that lie as those of B do"};
    std::optional<SystemFolder> folder;
    std::ofstream matrixFile;
    std::ofstream columnsFile;
    int columns = 0;
    const auto failed = onRoot([&] {
      columns = std::min(b.cols(), most - folder.emplace(SystemFolder::ofThisRun(path_)).systems());
      if (columns <= 0) return;
      matrixFile.open(folder->draftOf('A'));
      columnsFile.open(folder->draftOf('b'));
      if (!matrixFile || !columnsFile) throw std::runtime_error("they cannot be opened");
    });
    if (failed) return unwritable();
    Teuchos::broadcast(*owner_.map()->getComm(), 0, &columns);
    if (columns <= 0) return {true, ""};

    const auto matrix = renumbered(owner_, *entries);
    Writer::writeSparse(matrixFile, matrix);
    Writer::writeDense(columnsFile,
                       *Owner::view(b.leading(columns))->offsetView(matrix->getRowMap(), 0));
    const auto lost = onRoot([&] {
      matrixFile.close();
      columnsFile.close();
      if (matrixFile && columnsFile) return folder->commit(columns);
      for (const char letter : {'A', 'b'}) std::filesystem::remove(folder->draftOf(letter));
      throw std::runtime_error("they were not written whole");
    });
    return lost ? unwritable() : WriteOutcome();
  }

 private:
  using S = typename Owner::S;
  using Crs = typename Owner::CrsMatrix;
  using Writer = Tpetra::MatrixMarket::Writer<Crs>;

  WriteOutcome unwritable() const {
    return {true, "no more systems are written, because " + path_ + " cannot be written"};
  }

  /// What the work has thrown, or null.
  std::exception_ptr onRoot(const std::function<void()>& work) {
    return owner_.attempt([&] {
      if (owner_.map()->getComm()->getRank() == 0) work();
    });
  }

  Owner& owner_;
  std::string path_;
};

}  // namespace EigBiCG
