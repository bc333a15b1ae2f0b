#include "eigbicg/io/formats/TextTable.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <regex>

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/bytes/Memory.hpp"

namespace EigBiCG {
namespace {

bool has(std::string_view text, char letter) { return text.find(letter) != std::string_view::npos; }

/// The first of a semicolon, a tab and a comma that stands outside quotes, or else a blank.
char separatorOf(std::string_view line) {
  std::string outside;
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') quoted = !quoted;
    if (!quoted) outside += letter;
  }
  if (has(outside, ';')) return ';';
  if (!has(line, ',')) return ' ';
  return has(outside, '\t') ? '\t' : has(outside, ',') ? ',' : ' ';
}

bool endsImaginary(std::string_view cell) {
  return !cell.empty() && (has("ijIJ", cell.back()) ||
                           (cell.size() > 1 && lowerCase(cell.substr(cell.size() - 2)) == "im"));
}

/// Julia writes "1.0 + 2.0im", and PETSc "1. + 2. i".
std::vector<std::string> withComplexNumbersJoined(std::vector<std::string>& words) {
  std::vector<std::string> cells;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool sign = i > 0 && i + 1 < words.size() && (words[i] == "+" || words[i] == "-");
    const std::size_t last = sign && i + 2 < words.size() && words[i + 2] == "i" ? i + 2 : i + 1;
    if (!sign || !endsImaginary(words[last])) {
      cells.push_back(std::move(words[i]));
      continue;
    }
    for (; i < last; ++i) cells.back() += words[i];
    cells.back() += words[last];
  }
  return cells;
}

/// Without their quotes, and without the empty cells that end a spreadsheet's short rows.
std::vector<std::string> cellsOf(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    const bool blank = letter == ' ' || letter == '\t' || letter == '\f';
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || (separator == ' ' ? !blank : letter != separator)) {
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = trimmed(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return separator == ' ' ? withComplexNumbersJoined(cells) : cells;
}

/// The real and imaginary parts of "(1+2j)", "1-2i" or "2j". The second is empty for a real number.
std::pair<std::string, std::string> partsOf(std::string cell) {
  // Around a real number, brackets may be an accountant's minus sign.
  if (cell.size() > 2 && cell.front() == '(' && cell.back() == ')' &&
      has("ijIJ", cell[cell.size() - 2]))
    cell = cell.substr(1, cell.size() - 2);
  if (cell.size() < 2 || !endsImaginary(cell)) return {cell, ""};
  if (has("mM", cell.back())) cell.pop_back();
  cell.erase(std::remove(cell.begin(), cell.end(), ' '), cell.end());
  cell.pop_back();
  for (std::size_t at = 1; at < cell.size(); ++at) {
    if (has("+-", cell[at]) && !has("eEdDfF", cell[at - 1]))
      return {cell.substr(0, at), cell.substr(cell.compare(at, 2, "+-") == 0 ? at + 1 : at)};
  }
  return {"0", cell};
}

bool looksNumeric(const std::string& cell) {
  const std::size_t first = cell.find_first_not_of("(+-.,");
  return toReal(cell) ||
         (first != std::string::npos && std::isdigit(static_cast<unsigned char>(cell[first])) != 0);
}

class TableParser {
 public:
  explicit TableParser(LineReader& reader) : reader_(reader) {}

  TextTable parse(const NextLine& nextLine) {
    while (const auto line = nextLine ? nextLine() : nextDataLine(reader_)) {
      if (table_.values.empty()) separator_ = separatorOf(*line);
      // Under a header of one name, a comma can only be a decimal one.
      if (table_.values.empty() && separator_ == ',' && headerCells() == 1 && !rowNames_ &&
          !has(*line, '.') && std::count(line->begin(), line->end(), ',') == 1 &&
          looksNumeric(std::string(*line)))
        separator_ = ';';
      std::vector<std::string> cells = cellsOf(*line, separator_);
      if (cells.empty() || (table_.values.empty() && takeHeader(cells))) continue;
      if (rowNames_) takeRowName(cells);
      addRow(cells);
    }
    if (table_.values.empty()) reader_.fail("the file holds no numbers");
    if (separator_ == ',' && table_.shape.cols == 2 && !points_ && !commas_ && headerCells() != 2 &&
        !signedSecond_) {
      reader_.fail(
          "these may be two columns, or one with decimal commas; add a header row that names the "
          "columns, or write decimal points");
    }
    table_.hadRowNames = rowNames_;
    return std::move(table_);
  }

 private:
  std::size_t headerCells() const {
    return table_.headers.empty() ? 0 : table_.headers.back().size();
  }

  /// pandas and R start the header with an empty cell when each row starts with its name. But so
  /// does a row of numbers that lacks its first.
  bool takeHeader(const std::vector<std::string>& cells) {
    const bool numbers = std::any_of(cells.begin(), cells.end(), looksNumeric);
    const bool unnamedFirst = cells[0].empty() && !rowNames_;
    if (numbers && (!unnamedFirst || cells.size() == headerCells())) return false;
    rowNames_ = unnamedFirst;
    const auto& names =
        table_.headers.emplace_back(cells.begin() + (unnamedFirst ? 1 : 0), cells.end());
    for (std::size_t j = 0; numbers && j < names.size(); ++j) {
      if (names[j] != std::to_string(j)) doubtfulHeader_ = reader_.line();
    }
    return true;
  }

  /// Under a header that may be data, a number is a row's name only if it counts the rows.
  void takeRowName(std::vector<std::string>& cells) {
    if (table_.shape.rows == 0) countsFromOne_ = cells[0] == "1";
    if (doubtfulHeader_ && looksNumeric(cells[0]) &&
        cells[0] != std::to_string(table_.shape.rows + (countsFromOne_ ? 1 : 0)))
      reader_.fail("a value is missing in column 1 of line " + std::to_string(*doubtfulHeader_));
    cells.erase(cells.begin());
  }

  void addRow(const std::vector<std::string>& cells) {
    const auto count = static_cast<std::int64_t>(cells.size());
    signedSecond_ = signedSecond_ || (count == 2 && cells[1].rfind('-', 0) == 0);
    if (table_.values.size() == table_.values.capacity()) {
      if (const auto shortage =
              memoryShortage(6.0 * sizeof(Complex) * static_cast<double>(table_.values.size())))
        reader_.fail("reading it " + *shortage);
    }
    for (std::size_t j = 0; j < cells.size(); ++j) {
      if (cells[j].empty())
        reader_.fail("a value is missing in column " + std::to_string(j + (rowNames_ ? 2 : 1)));
      const auto [real, imaginary] = partsOf(cells[j]);
      table_.shape.complex = table_.shape.complex || !imaginary.empty();
      table_.values.emplace_back(number(real), imaginary.empty() ? 0 : number(imaginary));
    }
    // Only now, since stray words also change the count, and are the better clue.
    if (table_.shape.rows++ > 0 && count != table_.shape.cols) {
      reader_.fail("this line has " + std::to_string(count) + " numbers, but those before have " +
                   std::to_string(table_.shape.cols));
    }
    table_.shape.cols = count;
  }

  double number(std::string text) {
    points_ = points_ || has(text, '.');
    commas_ = commas_ || has(text, ',');
    if (points_ && commas_) {
      reader_.fail("the value " + excerpt(text) +
                   " mixes points and commas with those before; write numbers without a thousands "
                   "separator");
    }
    std::replace(text.begin(), text.end(), ',', '.');
    return parseReal(reader_, text);
  }

  LineReader& reader_;
  TextTable table_;
  char separator_ = ' ';
  bool rowNames_ = false;
  /// The line of a header that may be a row of numbers.
  std::optional<std::int64_t> doubtfulHeader_;
  bool countsFromOne_ = false;
  bool points_ = false;
  bool commas_ = false;
  bool signedSecond_ = false;
};

bool isCalled(const TextTable& table, std::int64_t column, const std::regex& name) {
  // Matching is recursive, and no such name is long.
  constexpr std::size_t longestName = 20;
  return std::any_of(table.headers.begin(), table.headers.end(), [&](const auto& names) {
    return static_cast<std::int64_t>(names.size()) == table.shape.cols &&
           names[column].size() <= longestName && std::regex_match(lowerCase(names[column]), name);
  });
}

FirstColumn kindOfFirstColumn(const LineReader& reader, const TextTable& table) {
  static const std::regex index("i|n|no[.]?|nr[.]?|id|idx|index|row|node|dof|unnamed: 0");
  static const std::regex data("(b|f|rhs|load|source)[ _]?[0-9]*");
  const Complex start = table.at(0, 0);
  bool counts = table.shape.rows > 1 && (start == 0.0 || start == 1.0);
  for (std::int64_t i = 0; counts && i < table.shape.rows; ++i)
    counts = table.at(i, 0) == start + static_cast<double>(i);
  for (std::int64_t j = counts ? 1 : 0; j < table.shape.cols; ++j) {
    bool labels = isCalled(table, j, index);
    for (std::int64_t i = 0; labels && i < table.shape.rows; ++i)
      labels = table.at(i, j) == std::round(table.at(i, j).real());
    if (!labels) continue;
    throw InputError(reader.name(),
                     "by its name, column " + std::to_string(j + 1) +
                         " numbers the rows; put the rows in the matrix's order and remove that "
                         "column, or rename it if it is a right-hand side");
  }
  if (!counts || isCalled(table, 0, data)) return FirstColumn::Data;
  if (isCalled(table, 0, index)) return FirstColumn::Index;
  throw InputError(
      reader.name(),
      "the first column counts the rows, and so may be an index or a right-hand side; add "
      "--first-column index or --first-column data, or a header that calls it index or b");
}

}  // namespace

std::vector<std::string> splitLine(std::string_view line) {
  return cellsOf(line, separatorOf(line));
}

TextTable readTable(LineReader& reader, const NextLine& nextLine) {
  return TableParser(reader).parse(nextLine);
}

Item tableItem(const std::string& path, std::vector<TextTable> tables) {
  Shape shape{tables.front().shape.rows, 0};
  for (const TextTable& table : tables)
    shape = {shape.rows, shape.cols + table.shape.cols, shape.complex || table.shape.complex};
  const auto held = std::make_shared<const std::vector<TextTable>>(std::move(tables));
  return {"table", shape, false, [path, shape, held](EntrySink& sink) {
            sink.begin(NamedOrigin(path), shape, static_cast<double>(shape.rows * shape.cols));
            std::int64_t first = 0;
            for (const TextTable& table : *held) {
              for (std::int64_t k = 0; k < static_cast<std::int64_t>(table.values.size()); ++k)
                sink.add(k / table.shape.cols, first + k % table.shape.cols, table.values[k]);
              first += table.shape.cols;
            }
          }};
}

void parseColumns(LineReader& reader, std::int64_t rows, FirstColumn firstColumn, EntrySink& sink) {
  const TextTable table = readTable(reader);
  // pandas numbers the columns in a header of its own.
  bool numbered = table.shape.rows == rows + 1;
  for (std::int64_t j = 0; j < table.shape.cols; ++j)
    numbered = numbered && table.at(0, j) == static_cast<double>(j);
  const std::int64_t top = numbered ? 1 : 0;
  const bool several = table.shape.cols > 1 && table.shape.rows == rows + top;
  if (firstColumn == FirstColumn::Unknown && several && !numbered && !table.hadRowNames)
    firstColumn = kindOfFirstColumn(reader, table);
  const std::int64_t left =
      several && !table.hadRowNames && firstColumn == FirstColumn::Index ? 1 : 0;
  const Shape shape{table.shape.rows - top, table.shape.cols - left, table.shape.complex};
  sink.begin(reader, shape, static_cast<double>(table.values.size()));
  for (std::int64_t i = 0; i < shape.rows; ++i) {
    for (std::int64_t j = 0; j < shape.cols; ++j) sink.add(i, j, table.at(top + i, left + j));
  }
}

}  // namespace EigBiCG
