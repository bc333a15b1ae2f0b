#include "eigbicg/io/formats/MatrixMarket.hpp"

#include <algorithm>
#include <vector>

#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG {
namespace {

struct Header {
  Shape shape;
  bool vector = false;
  bool array = false;
  bool pattern = false;
  Symmetry symmetry = Symmetry::General;
  std::int64_t entries = 0;
};

bool isBanner(std::string_view line) {
  const std::size_t start = line.find_first_not_of("% \t");
  constexpr std::string_view name = "matrixmarket";
  return line.find('%') < start && start != std::string_view::npos &&
         lowerCase(line.substr(start, name.size())) == name;
}

int choose(const LineReader& reader, std::string_view word, const char* what,
           const std::vector<std::string>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), lowerCase(word));
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  std::string cause =
      std::string("the banner's ") + what + " is " + excerpt(word) + ", not one of:";
  for (const std::string& choice : choices) cause += " " + choice;
  reader.fail(cause);
}

void requireEnd(const LineReader& reader, Words& words) {
  const std::string_view extra = words.next();
  if (!extra.empty() && extra[0] != '%') {
    reader.fail("unexpected " + excerpt(extra) + " after the numbers that the banner calls for");
  }
}

Header parseBanner(LineReader& reader) {
  std::string_view banner;
  while (!isBanner(banner)) banner = reader.next().value();
  Words words(banner.substr(banner.find_first_not_of("% \t")));
  choose(reader, words.next(), "first word", {"matrixmarket"});
  Header header;
  header.vector = choose(reader, words.next(), "object", {"matrix", "vector"}) == 1;
  header.array = choose(reader, words.next(), "format", {"coordinate", "array"}) == 1;
  const int field =
      choose(reader, words.next(), "field", {"complex", "pattern", "real", "double", "integer"});
  header.shape.complex = field == 0;
  header.pattern = field == 1;
  header.symmetry = static_cast<Symmetry>(choose(
      reader, words.next(), "symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"}));
  if (header.array && header.pattern) reader.fail("an array cannot be a pattern");
  return header;
}

void parseSizes(LineReader& reader, Header& header) {
  const auto line = nextDataLine(reader);
  if (!line) reader.fail("the file is truncated: it ends before the size line");
  Words words(*line);
  header.shape.rows = parseInteger(reader, words.next(), "number of rows");
  // Some writers give a vector its one column all the same.
  const bool sized = !header.vector || (header.array && !Words(words).next().empty());
  header.shape.cols = sized ? parseInteger(reader, words.next(), "number of columns") : 1;
  if (!header.array) header.entries = parseInteger(reader, words.next(), "number of entries");
  requireEnd(reader, words);
}

Complex parseValue(const LineReader& reader, const Header& header, Words& words) {
  Complex value = header.pattern ? 1 : parseReal(reader, words.next());
  if (header.shape.complex) value.imag(parseReal(reader, words.next()));
  requireEnd(reader, words);
  return value;
}

Words entryLine(LineReader& reader, std::int64_t read) {
  const auto line = nextDataLine(reader);
  if (!line) {
    reader.fail("the file is truncated: it ends after " + std::to_string(read) +
                " entries, fewer than its header claims");
  }
  return Words(*line);
}

void parseCoordinates(LineReader& reader, const Header& header, Mirror& mirror) {
  for (std::int64_t read = 0; read < header.entries; ++read) {
    Words words = entryLine(reader, read);
    const std::int64_t row = parseIndex(reader, words.next(), header.shape.rows, "row index");
    const std::int64_t column =
        header.vector ? 0 : parseIndex(reader, words.next(), header.shape.cols, "column index");
    mirror.add(row, column, parseValue(reader, header, words));
  }
}

void parseArray(LineReader& reader, const Header& header, Mirror& mirror) {
  std::int64_t read = 0;
  for (std::int64_t column = 0; column < header.shape.cols; ++column) {
    const std::int64_t belowDiagonal = header.symmetry == Symmetry::SkewSymmetric ? 1 : 0;
    const std::int64_t top = header.symmetry == Symmetry::General ? 0 : column + belowDiagonal;
    for (std::int64_t row = top; row < header.shape.rows; ++row) {
      Words words = entryLine(reader, read++);
      const Complex value = parseValue(reader, header, words);
      if (value != 0.0) mirror.add(row, column, value);
    }
  }
}

}  // namespace

bool isMatrixMarket(LineReader& reader) {
  constexpr int linesSearched = 16;
  for (int ahead = 0; ahead < linesSearched; ++ahead) {
    const std::string line = reader.peek(ahead);
    if (isBanner(line)) return true;
    if (!trimmed(line).empty() && trimmed(line)[0] != '%') break;
  }
  return false;
}

void parseMatrixMarket(LineReader& reader, EntrySink& sink) {
  Header header = parseBanner(reader);
  parseSizes(reader, header);
  const double copies = header.symmetry == Symmetry::General ? 1 : 2;
  const double stored = header.array ? static_cast<double>(header.shape.rows) *
                                           static_cast<double>(header.shape.cols) / copies
                                     : static_cast<double>(header.entries);
  checkHeader(reader, header.shape, header.symmetry, stored * (header.array ? 1 : 2));
  sink.begin(reader, header.shape, stored * copies);
  Mirror mirror(reader, sink, header.symmetry);
  (header.array ? parseArray : parseCoordinates)(reader, header, mirror);
  if (nextDataLine(reader)) reader.fail("there are more entries than the header claims");
}

}  // namespace EigBiCG
