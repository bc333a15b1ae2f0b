#include "eigbicg/io/formats/HarwellBoeing.hpp"

#include <vector>

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/bytes/FortranFields.hpp"

namespace EigBiCG {
namespace {

struct HeaderCards {
  Shape shape;
  Symmetry symmetry = Symmetry::General;
  bool pattern = false;
  std::int64_t entries = 0;
  /// Of the pointers, the indices, the values and the right-hand sides, as far as given.
  std::vector<FortranFormat> formats;
  bool sparseRhs = false;
  std::int64_t rhsCount = 0;
  std::int64_t rhsEntries = 0;
};

enum Section : std::size_t { pointers, indices, values, rhsValues };

std::string_view headerLine(LineReader& reader) {
  while (const auto line = reader.next()) {
    if (!trimmed(*line).empty()) return *line;
  }
  reader.fail("the file is truncated: it ends inside the header");
}

bool isTypeCode(const std::string& code) {
  const auto oneOf = [&](int at, std::string_view letters) {
    return letters.find(code[at]) != std::string_view::npos;
  };
  return code.size() == 3 && oneOf(0, "rcipq") && oneOf(1, "urszh") && oneOf(2, "ae");
}

/// How many lines come before the one with the counts of cards: the title, and blank ones.
std::optional<int> linesBeforeCounts(LineReader& reader) {
  constexpr int linesSearched = 16;
  std::optional<int> counts;
  for (int ahead = 0; ahead < linesSearched; ++ahead) {
    const std::string line = reader.peek(ahead);
    const std::string_view word = Words(line).next();
    if (counts && isTypeCode(lowerCase(word))) return counts;
    if (!word.empty()) counts = toInteger(word) ? std::optional(ahead) : std::nullopt;
  }
  return std::nullopt;
}

void parseType(LineReader& reader, HeaderCards& header) {
  Words words(headerLine(reader));
  const std::string code = lowerCase(words.next());
  if (code[2] == 'e') reader.fail("the matrix is elemental; only assembled ones can be read");
  header.shape.complex = code[0] == 'c';
  header.pattern = code[0] == 'p' || code[0] == 'q';
  if (code[1] == 's') header.symmetry = Symmetry::Symmetric;
  if (code[1] == 'z') header.symmetry = Symmetry::SkewSymmetric;
  if (code[1] == 'h') header.symmetry = Symmetry::Hermitian;
  header.shape.rows = parseInteger(reader, words.next(), "number of rows");
  header.shape.cols = parseInteger(reader, words.next(), "number of columns");
  header.entries = parseInteger(reader, words.next(), "number of entries");
  checkHeader(reader, header.shape, header.symmetry,
              header.entries < 0
                  ? -1
                  : static_cast<double>(header.entries) + static_cast<double>(header.shape.cols));
}

void parseFormats(LineReader& reader, HeaderCards& header, std::size_t needed) {
  const std::string_view line = headerLine(reader);
  int depth = 0;
  for (std::size_t i = 0, start = 0; i < line.size() && header.formats.size() < needed; ++i) {
    if (line[i] == '(' && depth++ == 0) start = i;
    if (line[i] == ')' && --depth == 0) {
      header.formats.push_back(FortranFormat::parse(reader, line.substr(start, i + 1 - start)));
    }
  }
  // A pattern with right-hand sides leaves the format of its values blank.
  if (header.pattern && header.formats.size() == rhsValues)
    header.formats.push_back(header.formats.back());
  if (header.formats.size() < needed) reader.fail("a Fortran format is missing");
}

HeaderCards parseHeader(LineReader& reader, EntrySink& matrix) {
  for (int skipped = linesBeforeCounts(reader).value(); skipped > 0; --skipped) reader.next();
  Words cards(headerLine(reader));
  for (int i = 0; i < 4; ++i) cards.next();
  const bool hasRhs = toInteger(cards.next()).value_or(0) > 0;

  HeaderCards header;
  parseType(reader, header);
  matrix.begin(
      reader, header.shape,
      static_cast<double>(header.entries) * (header.symmetry == Symmetry::General ? 1 : 2));
  parseFormats(reader, header, 1 + (hasRhs ? rhsValues : header.pattern ? indices : values));
  if (hasRhs) {
    const std::string_view line = trimmed(headerLine(reader));
    header.sparseRhs = lowerCase(line)[0] == 'm';
    Words words(line.substr(std::min(line.find_first_of("+-0123456789"), line.size())));
    header.rhsCount = parseInteger(reader, words.next(), "number of right-hand sides");
    if (header.sparseRhs)
      header.rhsEntries = parseInteger(reader, words.next(), "number of entries");
  }
  return header;
}

std::vector<std::int64_t> parsePointers(LineReader& reader, const FortranFormat& format,
                                        std::int64_t cols, std::int64_t entries) {
  FortranFields fields(reader, format, cols + 1);
  std::vector<std::int64_t> starts;
  for (std::int64_t j = 0; j <= cols; ++j) {
    starts.push_back(parseIndex(reader, fields.next(), entries + 1, "column pointer"));
    if (j == 0 ? starts[0] != 0 : starts[j] < starts[j - 1]) {
      reader.fail("the column pointers must start at 1 and never decrease");
    }
  }
  if (starts.back() != entries)
    reader.fail("the last column pointer does not match the number of entries");
  return starts;
}

Complex nextValue(FortranFields& fields, bool complex) {
  const double real = fields.nextReal();
  return {real, complex ? fields.nextReal() : 0};
}

/// Compressed columns. Without a format for the values, they are ones.
void parseColumns(LineReader& reader, const HeaderCards& header, const FortranFormat* valueFormat,
                  EntrySink& sink) {
  const std::vector<std::int64_t> starts =
      parsePointers(reader, header.formats[pointers], header.shape.cols, header.entries);
  FortranFields indexFields(reader, header.formats[indices], header.entries);
  std::vector<std::int64_t> rows;
  while (static_cast<std::int64_t>(rows.size()) < header.entries) {
    rows.push_back(parseIndex(reader, indexFields.next(), header.shape.rows, "row index"));
  }
  FortranFields valueFields(reader, valueFormat ? *valueFormat : FortranFormat(),
                            header.entries * (header.shape.complex ? 2 : 1));
  Mirror mirror(reader, sink, header.symmetry);
  for (std::int64_t column = 0; column < header.shape.cols; ++column) {
    for (std::int64_t k = starts[column]; k < starts[column + 1]; ++k) {
      const Complex value = valueFormat ? nextValue(valueFields, header.shape.complex) : 1;
      mirror.add(rows[k], column, value);
    }
  }
}

void parseRightHandSides(LineReader& reader, HeaderCards header, EntrySink& sink) {
  header.shape.cols = header.rhsCount;
  header.symmetry = Symmetry::General;
  header.entries = header.rhsEntries;
  const double numbers = header.sparseRhs ? static_cast<double>(header.entries)
                                          : static_cast<double>(header.shape.rows) *
                                                static_cast<double>(header.rhsCount);
  checkHeader(reader, header.shape, header.symmetry, numbers);
  sink.begin(reader, header.shape, numbers);
  if (header.sparseRhs) return parseColumns(reader, header, &header.formats[rhsValues], sink);
  FortranFields fields(reader, header.formats[rhsValues],
                       header.shape.rows * header.rhsCount * (header.shape.complex ? 2 : 1));
  for (std::int64_t column = 0; column < header.rhsCount; ++column) {
    for (std::int64_t row = 0; row < header.shape.rows; ++row) {
      sink.add(row, column, nextValue(fields, header.shape.complex));
    }
  }
}

}  // namespace

bool isHarwellBoeing(LineReader& reader) { return linesBeforeCounts(reader).has_value(); }

void parseHarwellBoeing(LineReader& reader, EntrySink& matrix, EntrySink* rightHandSides) {
  const HeaderCards header = parseHeader(reader, matrix);
  parseColumns(reader, header, header.pattern ? nullptr : &header.formats[values], matrix);
  if (rightHandSides != nullptr && header.rhsCount != 0)
    parseRightHandSides(reader, header, *rightHandSides);
}

}  // namespace EigBiCG
