#include "eigbicg/io/Triplets.hpp"

#include <algorithm>

#include "eigbicg/io/Fields.hpp"
#include "eigbicg/io/TextTable.hpp"

namespace EigBiCG {
namespace {

constexpr const char* unknown =
    "there is neither a %%MatrixMarket banner nor a Harwell-Boeing header, and ";

struct Sizes {
  std::int64_t order, entries;
};

/// Takes the line "n n entries", if the file starts with one. A first entry hardly ever lies in the
/// last corner and has a whole value of at least n.
std::optional<Sizes> takeSizes(LineReader& reader) {
  const auto skipped = [](std::string_view line) {
    return line.empty() || line[0] == '%' || line[0] == '#';
  };
  constexpr int linesSearched = 200;
  int ahead = 0;
  while (ahead < linesSearched && skipped(trimmed(reader.peek(ahead)))) ++ahead;
  const std::string line = reader.peek(ahead);
  Words words(line);
  const auto rows = toInteger(words.next());
  const auto cols = toInteger(words.next());
  const auto entries = toInteger(words.next());
  if (!rows || rows != cols || *rows < 2 || entries.value_or(0) < *rows || !words.next().empty())
    return std::nullopt;
  nextDataLine(reader);
  return Sizes{*rows, *entries};
}

}  // namespace

void parseTriplets(LineReader& reader, EntrySink& sink) {
  const std::optional<Sizes> sizes = takeSizes(reader);
  const TextTable table = readTable(reader);
  if (table.shape.cols != 3 && (table.shape.cols != 4 || table.shape.complex))
    reader.fail(unknown + std::string("the lines are not triplets of a row, a column and a value"));
  if (sizes && sizes->entries != table.shape.rows) {
    reader.fail("the first line claims " + std::to_string(sizes->entries) + " entries, but " +
                std::to_string(table.shape.rows) + " follow; the file may be truncated");
  }
  double least = 1;
  double most = 0;
  for (std::int64_t k = 0; k < 2 * table.shape.rows; ++k) {
    const Complex index = table.at(k / 2, k % 2);
    if (index != std::floor(index.real()) || index.real() < 0 || index.real() > 1e15)
      reader.fail(unknown + ("entry " + std::to_string(k / 2 + 1)) +
                  " does not start with two indices");
    least = std::min(least, index.real());
    most = std::max(most, index.real());
  }
  const auto order = static_cast<std::int64_t>(most - least) + 1;
  if (sizes && sizes->order < order) reader.fail("an index exceeds the size in the first line");
  // Nothing else shows that such a file was cut short.
  std::vector<bool> filled(std::min(sizes ? sizes->order : order, table.shape.rows + 1));
  const auto index = [&](std::int64_t k, int which) {
    return static_cast<std::int64_t>(table.at(k, which).real() - least);
  };
  for (std::int64_t k = 0; k < table.shape.rows; ++k) {
    if (index(k, 0) < static_cast<std::int64_t>(filled.size())) filled[index(k, 0)] = true;
  }
  const auto empty = std::find(filled.begin(), filled.end(), false);
  if (empty != filled.end())
    reader.fail("these triplets leave row " + std::to_string(empty - filled.begin() + 1) +
                " empty; the file may be truncated");

  const bool twoParts = table.shape.cols == 4;
  sink.begin(reader, {order, order, twoParts || table.shape.complex},
             static_cast<double>(table.shape.rows));
  for (std::int64_t k = 0; k < table.shape.rows; ++k)
    sink.add(index(k, 0), index(k, 1),
             twoParts ? Complex(table.at(k, 2).real(), table.at(k, 3).real()) : table.at(k, 2));
}

}  // namespace EigBiCG
