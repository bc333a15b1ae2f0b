#include "eigbicg/io/MatrixFile.hpp"

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/distribution/Sinks.hpp"
#include "eigbicg/io/formats/Containers.hpp"
#include "eigbicg/io/formats/Dumps.hpp"
#include "eigbicg/io/formats/HarwellBoeing.hpp"
#include "eigbicg/io/formats/Hypre.hpp"
#include "eigbicg/io/formats/MatrixMarket.hpp"
#include "eigbicg/io/formats/Selection.hpp"
#include "eigbicg/io/formats/TextTable.hpp"
#include "eigbicg/io/formats/Triplets.hpp"

namespace EigBiCG {
namespace {

/// A file's items, or else its text.
struct Contents {
  Contents(const FileArgument& file, std::optional<std::int64_t> rows, const Hints& hints) {
    ByteSource source(file.path);
    if ((items = binaryItems(source, hints))) return;
    if (source.peek(1).empty()) throw InputError(file.path, 1, "the file is empty");
    if ((items = dumpedItems(text.emplace(std::move(source))))) return;
    if (!file.item.empty())
      throw InputError(file.path,
                       "this text file has no named parts such as " + excerpt(file.item));
    if (std::optional<Item> item = hypreItem(*text, rows)) items = Items{std::move(*item)};
  }

  std::optional<Items> items;
  std::optional<LineReader> text;
};

/// Gives the matrix to the sink, and returns all else.
MatrixFile parseFile(const FileArgument& file, const Partition& partition, const Hints& hints,
                     EntrySink& matrix) {
  auto [items, text] = Contents(file, std::nullopt, hints);
  if (items) {
    const Item& chosen = pickMatrix(file, *items);
    chosen.parse(matrix);
    const Beside beside = rightHandSidesOf(chosen, *items);
    DenseSink rightHandSides(partition, chosen.shape.rows);
    if (beside.rightHandSides != nullptr) beside.rightHandSides->parse(rightHandSides);
    return {{},
            std::move(rightHandSides.columns),
            beside.inDoubt,
            beside.candidates,
            chosen.assumption};
  }
  LineReader& reader = *text;
  DenseSink rightHandSides(partition, std::nullopt);
  if (isMatrixMarket(reader)) {
    parseMatrixMarket(reader, matrix);
  } else if (isHarwellBoeing(reader)) {
    parseHarwellBoeing(reader, matrix, &rightHandSides);
  } else {
    parseTriplets(reader, matrix);
  }
  return {{}, std::move(rightHandSides.columns)};
}

}  // namespace

MatrixFile readMatrix(const std::string& path, const Partition& partition, Symmetry symmetry,
                      const Hints& hints) {
  SparseSink matrix(partition, symmetry);
  MatrixFile file = parseFile(FileArgument(path), partition, hints, matrix);
  const Triangle& triangle = matrix.triangle();
  if (symmetry == Symmetry::General) {
    file.oneTriangle = triangle.oneSided();
  } else if (triangle.oneSided()) {
    matrix.mirror();
  } else if (triangle.blockSize() != 1) {
    throw InputError(path, "it has entries in both triangles, so there is none to mirror");
  }
  file.matrix = matrix.finish();
  return file;
}

DenseRows readColumns(const std::string& path, std::int64_t rows, const Partition& partition,
                      const Hints& hints, std::string* assumption) {
  const FileArgument file(path);
  auto [items, text] = Contents(file, rows, hints);
  DenseSink sink(partition, rows);
  if (items) {
    const Item& chosen = pickColumns(file, *items, rows);
    chosen.parse(sink);
    if (assumption != nullptr) *assumption = chosen.assumption;
    return std::move(*sink.columns);
  }
  LineReader& reader = *text;
  if (isMatrixMarket(reader)) {
    parseMatrixMarket(reader, sink);
  } else if (isHarwellBoeing(reader)) {
    NoSink matrix;
    parseHarwellBoeing(reader, matrix, &sink);
    if (!sink.columns) throw InputError(path, "this Harwell-Boeing file has no right-hand sides");
  } else {
    parseColumns(reader, rows, hints.firstColumn, sink);
  }
  return std::move(*sink.columns);
}

}  // namespace EigBiCG
