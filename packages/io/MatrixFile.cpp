#include "eigbicg/io/MatrixFile.hpp"

#include "eigbicg/io/Containers.hpp"
#include "eigbicg/io/Fields.hpp"
#include "eigbicg/io/HarwellBoeing.hpp"
#include "eigbicg/io/MatrixMarket.hpp"
#include "eigbicg/io/Selection.hpp"
#include "eigbicg/io/Sinks.hpp"
#include "eigbicg/io/TextTable.hpp"
#include "eigbicg/io/Triplets.hpp"

namespace EigBiCG {
namespace {

LineReader textOf(const FileArgument& file, ByteSource source) {
  if (!file.item.empty())
    throw InputError(file.path, "a text file has no named parts such as " + excerpt(file.item));
  if (source.peek(1).empty()) throw InputError(file.path, 1, "the file is empty");
  return LineReader(std::move(source));
}

}  // namespace

MatrixFile readMatrix(const std::string& path, const Partition& partition) {
  const FileArgument file(path);
  ByteSource source(file.path);
  SparseSink matrix(partition);
  if (const std::optional<Items> items = binaryItems(source)) {
    const Item& chosen = pickMatrix(file, *items);
    chosen.parse(matrix);
    DenseSink rightHandSides(partition, chosen.shape.rows);
    if (const Item* beside = rightHandSidesOf(chosen, *items)) beside->parse(rightHandSides);
    return {matrix.finish(), std::move(rightHandSides.columns)};
  }
  LineReader reader = textOf(file, std::move(source));
  DenseSink rightHandSides(partition, std::nullopt);
  if (isMatrixMarket(reader)) {
    parseMatrixMarket(reader, matrix);
  } else if (isHarwellBoeing(reader)) {
    parseHarwellBoeing(reader, matrix, &rightHandSides);
  } else {
    parseTriplets(reader, matrix);
  }
  return {matrix.finish(), std::move(rightHandSides.columns)};
}

DenseRows readColumns(const std::string& path, std::int64_t rows, const Partition& partition) {
  const FileArgument file(path);
  ByteSource source(file.path);
  DenseSink sink(partition, rows);
  if (const std::optional<Items> items = binaryItems(source)) {
    pickColumns(file, *items, rows).parse(sink);
    return std::move(*sink.columns);
  }
  LineReader reader = textOf(file, std::move(source));
  if (isMatrixMarket(reader)) {
    parseMatrixMarket(reader, sink);
  } else if (isHarwellBoeing(reader)) {
    NoSink matrix;
    parseHarwellBoeing(reader, matrix, &sink);
    if (!sink.columns) throw InputError(path, "this Harwell-Boeing file has no right-hand sides");
  } else {
    parseColumns(reader, rows, sink);
  }
  return std::move(*sink.columns);
}

}  // namespace EigBiCG
