#include "eigbicg/io/formats/Dumps.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/formats/Petsc.hpp"
#include "eigbicg/io/formats/Triplets.hpp"

namespace EigBiCG {
namespace {

/// Goes through the objects of a dump, and hands the lines of each to the reader of tables.
class DumpReader {
 public:
  using StartsObject = bool (*)(std::string_view line);
  /// Turns a line of a dump into lines of a plain table, which may be none.
  using Translate = std::function<void(std::string_view line, std::deque<std::string>& plain)>;

  DumpReader(LineReader& reader, StartsObject startsObject)
      : reader_(reader), startsObject_(startsObject) {}

  /// Skips to the first line of the next object, and returns it.
  std::optional<std::string> nextObject() {
    while (!heading_ && nextLine()) {
    }
    return std::exchange(heading_, std::nullopt);
  }

  /// The rest of the present object.
  TextTable table(const Translate& translate) {
    std::deque<std::string> plain;
    std::string current;
    return readTable(reader_, [&]() -> std::optional<std::string_view> {
      while (plain.empty()) {
        const auto line = nextLine();
        if (!line) return std::nullopt;
        if (!line->empty()) translate(*line, plain);
      }
      current = std::move(plain.front());
      plain.pop_front();
      return current;
    });
  }

 private:
  /// Nothing at the end of an object.
  std::optional<std::string_view> nextLine() {
    const auto line = heading_ ? std::nullopt : reader_.next();
    if (!line) return std::nullopt;
    if (!startsObject_(trimmed(*line))) return trimmed(*line);
    heading_ = trimmed(*line);
    return std::nullopt;
  }

  LineReader& reader_;
  StartsObject startsObject_;
  std::optional<std::string> heading_;
};

bool startsPetscObject(std::string_view line) {
  if (startsWith(line, "%")) line.remove_prefix(1);
  return startsWithAnyCase(line, "mat object:") || startsWithAnyCase(line, "vec object:");
}

/// PETSc's default view, and that for MATLAB.
class PetscView {
 public:
  explicit PetscView(LineReader& reader) : reader_(reader), dump_(reader, startsPetscObject) {}

  Items items() {
    Items items;
    std::vector<bool> vectors;
    std::vector<TextTable> columns;
    const auto endColumns = [&] {
      if (columns.empty()) return;
      items.push_back(tableItem(reader_.name(), std::exchange(columns, {})));
      vectors.push_back(true);
    };
    while (const auto heading = dump_.nextObject()) {
      rows_.reset();
      lines_.reset();
      forMatlab_ = heading->front() == '%';
      TextTable table = dump_.table([this](auto line, auto& plain) { translate(line, plain); });
      if (open_) reader_.fail("a list of numbers lacks its \"];\"; the file may be truncated");
      if (lines_ && *lines_ != table.shape.rows) {
        reader_.fail("the header claims " + std::to_string(*lines_) + " entries, but " +
                     std::to_string(table.shape.rows) + " follow; the file may be truncated");
      }
      const bool vector = lowerCase(*heading).find("vec object:") <= 1;
      if (!vector || (!columns.empty() && columns[0].shape.rows != table.shape.rows)) endColumns();
      if (vector) {
        if (table.shape.cols != 1) reader_.fail("a vector has more than one number a line");
        columns.push_back(std::move(table));
        continue;
      }
      const std::int64_t rows = rows_.value_or(table.shape.rows);
      items.push_back(
          rows_ ? tripletsItem(reader_, std::move(table), {rows, cols_}, forMatlab_ ? 1 : 0)
                : tableItem(reader_.name(), {std::move(table)}));
      vectors.push_back(false);
    }
    endColumns();
    namePetscItems(items, vectors);
    return items;
  }

 private:
  void translate(std::string_view line, std::deque<std::string>& plain) {
    if (forMatlab_) {
      takeSize(line);
      if (open_ && !startsWith(line, "]") && !isComment(line)) plain.emplace_back(line);
      open_ = line.back() == '[' || (open_ && !startsWith(line, "]"));
    } else if (startsWithAnyCase(line, "row ")) {
      takeRow(line, plain);
    } else if (!startsWithAnyCase(line, "type:") && !startsWithAnyCase(line, "process [")) {
      plain.emplace_back(line);
    }
  }

  /// "% Size = 16 16", which a dense matrix has too, and then "% Nonzeros = 64". In
  /// "zzz = zeros(65,3);" there is one more line if PETSc adds a zero in the last corner.
  void takeSize(std::string_view line) {
    const auto numberAfter = [&](char mark) {
      const std::string_view rest = line.substr(line.find(mark) + 1);
      return parseInteger(reader_, trimmed(rest.substr(0, rest.find(','))), "number of entries");
    };
    if (startsWithAnyCase(line, "% nonzeros")) rows_ = claimedRows_, lines_ = numberAfter('=');
    if (lines_ && startsWithAnyCase(line, "zzz = zeros(")) lines_ = numberAfter('(');
    if (!startsWithAnyCase(line, "% size =")) return;
    Words words(line.substr(line.find('=') + 1));
    claimedRows_ = parseInteger(reader_, words.next(), "number of rows");
    cols_ = parseInteger(reader_, words.next(), "number of columns");
  }

  /// "row 0: (0, 4.)  (1, -1.)". Only the number of rows shows the order.
  void takeRow(std::string_view line, std::deque<std::string>& plain) {
    const std::string row(trimmed(line.substr(4, line.find(':') - 4)));
    if (parseInteger(reader_, row, "row") != rows_.value_or(0))
      reader_.fail("the row " + excerpt(row) + " is out of its order");
    rows_ = cols_ = rows_.value_or(0) + 1;
    for (std::size_t at = line.find('('); at != std::string_view::npos;
         at = line.find('(', at + 1)) {
      const std::size_t end = line.find(')', at);
      if (end == std::string_view::npos) reader_.fail("an entry lacks its \")\"");
      std::string& entry = plain.emplace_back(row + ' ').append(line.substr(at + 1, end - at - 1));
      std::replace(entry.begin(), entry.end(), ',', ' ');
    }
  }

  LineReader& reader_;
  DumpReader dump_;
  bool forMatlab_ = false;
  /// Whether the lines are between MATLAB's brackets.
  bool open_ = false;
  /// The size of a sparse matrix.
  std::optional<std::int64_t> rows_;
  std::int64_t cols_ = 0;
  std::int64_t claimedRows_ = 0;
  /// Those of its entries that the header claims.
  std::optional<std::int64_t> lines_;
};

bool startsOctaveVariable(std::string_view line) { return startsWithAnyCase(line, "# name:"); }

/// Octave writes a complex number as "(1,2)", and also reads "(1, 2)" and "(1)".
std::string withPlainComplexNumbers(std::string_view line) {
  std::string plain;
  bool open = false;
  bool imaginary = false;
  for (const char letter : line) {
    if (letter == '(' || letter == ')') {
      open = letter == '(';
      if (std::exchange(imaginary, false)) plain += 'i';
    } else if (open && letter == ',') {
      imaginary = true;
      plain += '+';
    } else if (!open || letter != ' ') {
      plain += letter;
    }
  }
  return plain;
}

Items octaveItems(LineReader& reader) {
  DumpReader dump(reader, startsOctaveVariable);
  Items items;
  while (const auto heading = dump.nextObject()) {
    const std::string type = lowerCase(trimmed(reader.peek(0)));
    const bool sparse = type == "# type: sparse matrix" || type == "# type: sparse complex matrix";
    const bool dense = type == "# type: matrix" || type == "# type: complex matrix" ||
                       type == "# type: float matrix" || type == "# type: float complex matrix";
    // An array of more dimensions has another header.
    if (!sparse && !(dense && startsWithAnyCase(trimmed(reader.peek(1)), "# rows:"))) continue;
    std::map<std::string, std::int64_t> sizes;
    reader.next();
    while (startsWith(trimmed(reader.peek(0)), "# ") &&
           !startsOctaveVariable(trimmed(reader.peek(0)))) {
      Words words(trimmed(*reader.next()).substr(2));
      const std::string key = lowerCase(words.next());
      sizes[key] = parseInteger(reader, words.next(), "size");
    }
    const Shape shape{sizes["rows:"], sizes["columns:"]};
    const std::int64_t lines = sparse ? sizes["nnz:"] : shape.rows;
    if (lines == 0 || shape.cols == 0) continue;
    TextTable table = dump.table([](std::string_view line, std::deque<std::string>& plain) {
      if (!isComment(line)) plain.push_back(withPlainComplexNumbers(line));
    });
    const std::string name(trimmed(heading->substr(heading->find(':') + 1)));
    if (table.shape.rows != lines || table.shape.cols != (sparse ? 3 : shape.cols))
      reader.fail(excerpt(name) +
                  " has other sizes than its header claims; the file may be truncated");
    items.push_back(sparse ? tripletsItem(reader, std::move(table), shape, 1)
                           : tableItem(reader.name(), {std::move(table)}));
    items.back().name = name;
  }
  if (items.empty()) reader.fail("this Octave file holds no matrix of numbers");
  return items;
}

}  // namespace

std::optional<Items> dumpedItems(LineReader& reader) {
  const std::string first = firstText(reader, 0);
  if (startsPetscObject(first)) return PetscView(reader).items();
  if (startsWithAnyCase(first, "# created by octave") ||
      (startsOctaveVariable(first) && startsWithAnyCase(firstText(reader, 1), "# type:")))
    return octaveItems(reader);
  return std::nullopt;
}

}  // namespace EigBiCG
