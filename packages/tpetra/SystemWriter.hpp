#pragma once

#include <MatrixMarket_Tpetra.hpp>
#include <fstream>

#include "eigbicg/tpetra/RowSources.hpp"
#include "eigbicg/tpetra/SystemFolder.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// Writes a backend's systems by Tpetra's writer, with the unknowns numbered rank after rank. Every
/// answer is the same on all ranks.
template <class Owner>
class SystemWriter {
 public:
  SystemWriter(Owner& owner, std::string folder) : owner_(owner), path_(std::move(folder)) {}

  /// As Backend::writeSystems.
  WriteOutcome write(const Block& b, int most) {
    const auto comm = owner_.map()->getComm();
    std::optional<SystemFolder> folder;
    std::ofstream matrixFile;
    std::ofstream columnsFile;
    int columns = 0;
    const auto failed = onRoot([&] {
      columns = std::min(b.cols(), most - folder.emplace(path_).systems());
      if (columns <= 0) return;
      matrixFile.open(folder->draftOf('A'));
      columnsFile.open(folder->draftOf('b'));
      if (!matrixFile || !columnsFile) throw std::runtime_error("they cannot be opened");
    });
    if (failed) return unwritable();
    Teuchos::broadcast(*comm, 0, &columns);
    if (columns <= 0) return {true, ""};

    const Stages::SourcePointer<S> entries = readEntries();
    if (entries) {
      const Teuchos::RCP<const Map> map(new Map(owner_.rows(), entries->rows, 0, comm));
      Writer::writeSparse(matrixFile, renumbered(*entries, map));
      Writer::writeDense(columnsFile, *Owner::view(b.leading(columns))->offsetView(map, 0));
    }
    const auto lost = onRoot([&] {
      matrixFile.close();
      columnsFile.close();
      if (entries && matrixFile && columnsFile) return folder->commit(columns);
      for (const char letter : {'A', 'b'}) std::filesystem::remove(folder->draftOf(letter));
      throw std::runtime_error("they were not written whole");
    });
    if (!entries)
      return {true,
              "no systems are written, because the matrix shows no rows that lie as those of B do"};
    return lost ? unwritable() : WriteOutcome();
  }

 private:
  using S = typename Owner::S;
  using Crs = typename Owner::CrsMatrix;
  using Map = typename Crs::map_type;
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

  /// Null if they cannot be seen.
  Stages::SourcePointer<S> readEntries() {
    const auto op = owner_.operatorOf(Part::Matrix);
    const Map& map = *owner_.map();
    const auto* rows = dynamic_cast<const typename Crs::row_matrix_type*>(&unwrapped(*op));
    const auto* blocks = dynamic_cast<const Assemblable<S>*>(op.get());
    if ((!rows && !blocks) || (!map.isDistributed() && map.getComm()->getSize() > 1) ||
        !op->getDomainMap()->isSameAs(map) || !op->getRangeMap()->isSameAs(map) ||
        (rows && unknownsPerRow(*rows) == 1 && !rows->getRowMap()->isSameAs(map)))
      return nullptr;
    Stages::SourcePointer<S> source;
    const auto failed =
        owner_.attempt([&] { source = rows ? sourceOfRows(*rows) : blocks->entries(); });
    return failed ? nullptr : source;
  }

  static Teuchos::RCP<const Crs> renumbered(const Stages::Source<S>& source,
                                            const Teuchos::RCP<const Map>& map) {
    using Number = typename Map::global_ordinal_type;
    const Kernels::HostMatrix<S>& local = *source.held;
    std::vector<Number> numbers(local.cols);
    std::vector<std::size_t> lengths(source.rows);
    for (int row = 0; row < source.rows; ++row) {
      numbers[row] = map->getGlobalElement(row);
      lengths[row] = local.starts[row + 1] - local.starts[row];
    }
    if (source.halo) {
      std::vector<Number> sent;
      for (const int row : source.halo->sentRows) sent.push_back(numbers[row]);
      source.halo->exchange(false, sizeof(Number), reinterpret_cast<const char*>(sent.data()),
                            reinterpret_cast<char*>(numbers.data() + Kernels::padded(source.rows)));
    }
    const auto matrix = Teuchos::rcp(new Crs(map, Teuchos::ArrayView<const std::size_t>(lengths)));
    for (int row = 0; row < source.rows; ++row) {
      std::vector<Number> columns;
      std::vector<typename Crs::scalar_type> values;
      for (int k = local.starts[row]; k < local.starts[row + 1]; ++k) {
        columns.push_back(numbers[local.columns[k]]);
        values.push_back(static_cast<typename Crs::scalar_type>(local.values[k]));
      }
      if (!columns.empty()) matrix->insertGlobalValues(numbers[row], columns, values);
    }
    matrix->fillComplete();
    return matrix;
  }

  Owner& owner_;
  std::string path_;
};

}  // namespace EigBiCG
