#include "eigbicg/io/formats/Triplets.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <set>

#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG {
namespace {

constexpr const char* noBanner =
    "there is neither a %%MatrixMarket banner nor a Harwell-Boeing header, and ";

struct Sizes {
  std::int64_t order, entries;
};

/// Skips the comments that start a file, and returns the last, where NumPy puts a header.
std::string takeComments(LineReader& reader) {
  std::string last;
  while (true) {
    const std::string line(trimmed(reader.peek(0)));
    if ((!line.empty() && !isComment(line)) || !reader.next()) return last;
    if (!line.empty()) last = line.substr(1);
  }
}

/// Takes the line "n n entries", if that is next. A first entry hardly ever lies in the last corner
/// and has a whole value of at least n.
std::optional<Sizes> takeSizes(LineReader& reader) {
  const std::string line = reader.peek(0);
  Words words(line);
  const auto rows = toInteger(words.next());
  const auto cols = toInteger(words.next());
  const auto entries = toInteger(words.next());
  if (!rows || rows != cols || *rows < 2 || entries.value_or(0) < *rows || !words.next().empty())
    return std::nullopt;
  nextDataLine(reader);
  return Sizes{*rows, *entries};
}

/// The columns of a table that hold the row, the column, the value and any imaginary part.
using Places = std::array<std::int64_t, 4>;
constexpr Places usualPlaces = {0, 1, 2, 3};
using Names = std::vector<std::string>;

/// The first name that holds a word, or else the first that is its short form.
std::optional<std::int64_t> placeOf(const Names& names, const char* word, const char* shortForm) {
  std::optional<std::int64_t> found;
  for (std::int64_t j = 0; j < static_cast<std::int64_t>(names.size()); ++j) {
    const std::string name = lowerCase(names[j]);
    if (name.find(word) != std::string::npos) return j;
    if (name == shortForm && !found) found = j;
  }
  return found;
}

/// The last line above the numbers that names both indices decides. A comment may be just prose.
Places placesOf(const LineReader& reader, const TextTable& table, const std::string& comment) {
  std::vector<Names> lines(table.headers.rbegin(), table.headers.rend());
  lines.push_back(splitLine(comment));
  bool doubt = false;
  for (const Names& names : lines) {
    if (static_cast<std::int64_t>(names.size()) != table.shape.cols) continue;
    const auto row = placeOf(names, "row", "i");
    const auto column = placeOf(names, "col", "j");
    const auto imaginary = names.size() == 4 ? placeOf(names, "imag", "im") : std::nullopt;
    // The value is in the column that is left.
    std::set<std::int64_t> left = {0, 1, 2, table.shape.cols - 1};
    for (const auto& place : {row, column, imaginary}) left.erase(place.value_or(-1));
    const bool asUsual = row.value_or(0) == 0 && column.value_or(1) == 1;
    const bool sideBySide = row && column && std::abs(*row - *column) == 1;
    if (&names == &lines.back() && !sideBySide) break;
    if (row && column && (left.size() == 1 || asUsual))
      return {*row, *column, *left.begin(), imaginary.value_or(3)};
    doubt = doubt || !asUsual;
  }
  if (doubt)
    reader.fail(
        "the header does not say which column is which; name them row, col, value and imag");
  return usualPlaces;
}

/// The least and the greatest index.
std::pair<double, double> rangeOf(const LineReader& reader, const TextTable& table,
                                  const Places& places, const char* doubt) {
  double least = 1;
  double most = 0;
  for (std::int64_t k = 0; k < 2 * table.shape.rows; ++k) {
    const Complex index = table.at(k / 2, places[k % 2]);
    if (index != std::floor(index.real()) || index.real() < 0 || index.real() > 1e15)
      reader.fail(doubt + ("entry " + std::to_string(k / 2 + 1)) +
                  " does not start with two indices");
    least = std::min(least, index.real());
    most = std::max(most, index.real());
  }
  return {least, most};
}

Complex valueOf(const TextTable& table, std::int64_t k, const Places& places) {
  const Complex value = table.at(k, places[2]);
  return table.shape.cols == 4 ? Complex(value.real(), table.at(k, places[3]).real()) : value;
}

/// The unknowns are numbered by node, and within a node by direction. One triangle stands for both.
void parseNodesAndDirections(const LineReader& reader, const TextTable& table, EntrySink& sink) {
  const auto unknown = [&](std::int64_t k, int side) {
    return std::pair(table.at(k, 2 * side).real(), table.at(k, 2 * side + 1).real());
  };
  std::map<std::pair<double, double>, std::int64_t> numbers;
  std::array<bool, 2> filled = {false, false};
  for (std::int64_t k = 0; k < table.shape.rows; ++k) {
    for (const int side : {0, 1}) {
      const auto [node, direction] = unknown(k, side);
      if (node != std::floor(node) || direction != std::floor(direction) || direction < 1)
        reader.fail(noBanner + ("entry " + std::to_string(k + 1)) +
                    " is neither a triplet nor two nodes with directions and a value");
      numbers.try_emplace(unknown(k, side));
    }
    if (unknown(k, 0) != unknown(k, 1)) filled[unknown(k, 0) < unknown(k, 1) ? 0 : 1] = true;
  }
  std::int64_t order = 0;
  for (auto& entry : numbers) entry.second = order++;
  sink.begin(reader, {order, order, table.shape.complex},
             2 * static_cast<double>(table.shape.rows));
  Mirror mirror(reader, sink, filled[0] && filled[1] ? Symmetry::General : Symmetry::Symmetric);
  for (std::int64_t k = 0; k < table.shape.rows; ++k)
    mirror.add(numbers[unknown(k, 0)], numbers[unknown(k, 1)], table.at(k, 4));
}

}  // namespace

Item tripletsItem(const LineReader& reader, TextTable table, Shape shape, std::int64_t base) {
  if (table.shape.cols != 3 && table.shape.cols != 4)
    reader.fail("the lines of a sparse matrix are not triplets of a row, a column and a value");
  rangeOf(reader, table, usualPlaces, "");
  shape.complex = table.shape.complex || table.shape.cols == 4;
  const auto held = std::make_shared<const TextTable>(std::move(table));
  return {"matrix", shape, true, [=, origin = NamedOrigin(reader.name())](EntrySink& sink) {
            const CheckedEntries entries(origin, sink, shape,
                                         static_cast<double>(held->shape.rows));
            const auto index = [&](std::int64_t k, int which) {
              return static_cast<std::int64_t>(held->at(k, which).real()) - base;
            };
            for (std::int64_t k = 0; k < held->shape.rows; ++k)
              entries.add(index(k, 0), index(k, 1), valueOf(*held, k, usualPlaces));
          }};
}

void parseTriplets(LineReader& reader, EntrySink& sink) {
  const std::string comment = takeComments(reader);
  const std::optional<Sizes> sizes = takeSizes(reader);
  const TextTable table = readTable(reader);
  if (table.shape.cols == 5 && !sizes) return parseNodesAndDirections(reader, table, sink);
  if (table.shape.cols != 3 && (table.shape.cols != 4 || table.shape.complex))
    reader.fail(noBanner +
                std::string("the lines are not triplets of a row, a column and a value"));
  if (sizes && sizes->entries != table.shape.rows) {
    reader.fail("the first line claims " + std::to_string(sizes->entries) + " entries, but " +
                std::to_string(table.shape.rows) + " follow; the file may be truncated");
  }
  const Places places = placesOf(reader, table, comment);
  const auto [least, most] = rangeOf(reader, table, places, noBanner);
  const auto order = static_cast<std::int64_t>(most - least) + 1;
  if (sizes && sizes->order < order) reader.fail("an index exceeds the size in the first line");
  // Nothing else shows that such a file was cut short.
  std::vector<bool> filled(std::min(sizes ? sizes->order : order, table.shape.rows + 1));
  const auto index = [&, base = least](std::int64_t k, int which) {
    return static_cast<std::int64_t>(table.at(k, places[which]).real() - base);
  };
  for (std::int64_t k = 0; k < table.shape.rows; ++k) {
    if (index(k, 0) < static_cast<std::int64_t>(filled.size())) filled[index(k, 0)] = true;
  }
  const auto empty = std::find(filled.begin(), filled.end(), false);
  if (empty != filled.end())
    reader.fail("these triplets leave row " + std::to_string(empty - filled.begin() + 1) +
                " empty; the file may be truncated");

  sink.begin(reader, {order, order, table.shape.cols == 4 || table.shape.complex},
             static_cast<double>(table.shape.rows));
  for (std::int64_t k = 0; k < table.shape.rows; ++k)
    sink.add(index(k, 0), index(k, 1), valueOf(table, k, places));
}

}  // namespace EigBiCG
