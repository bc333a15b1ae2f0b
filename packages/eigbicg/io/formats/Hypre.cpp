#include "eigbicg/io/formats/Hypre.hpp"

#include <filesystem>

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/formats/Triplets.hpp"

namespace EigBiCG {
namespace {

using Numbers = std::vector<std::int64_t>;

/// Empty unless all the words are whole numbers of a likely size.
Numbers wholeNumbers(std::string_view line) {
  Numbers numbers;
  Words words(line);
  for (auto word = words.next(); !word.empty(); word = words.next()) {
    numbers.push_back(toInteger(word).value_or(-2));
    if (numbers.back() < -1 || numbers.back() > std::int64_t(1) << 52U) return {};
  }
  return numbers;
}

}  // namespace

std::vector<std::string> hypreFilesBeside(const std::string& path) {
  constexpr std::size_t digits = 5;
  const std::string packed = std::filesystem::path(path).extension() == ".gz" ? ".gz" : "";
  const std::string name = path.substr(0, path.size() - packed.size());
  const std::size_t dot = name.find_last_not_of("0123456789");
  if (dot == std::string::npos || name[dot] != '.' || name.size() != dot + 1 + digits) return {};
  std::vector<std::string> parts;
  for (std::error_code error;;) {
    const std::string number = std::to_string(parts.size());
    std::string part = name.substr(0, dot + 1);
    part.append(digits - std::min(number.size(), digits), '0').append(number).append(packed);
    if (!std::filesystem::exists(part, error)) break;
    parts.push_back(part);
  }
  if (std::find(parts.begin(), parts.end(), path) == parts.end()) return {path};
  return parts;
}

namespace {

/// Joins the files of the ranks.
class HypreParts {
 public:
  explicit HypreParts(bool matrix) : matrix_(matrix) {}

  void add(LineReader& reader) {
    const Numbers range = wholeNumbers(nextDataLine(reader).value_or(""));
    if (range.size() != (matrix_ ? 4U : 2U) || range[1] < range[0] - 1)
      reader.fail("this is not the range of rows that starts a file of hypre");
    if (range[1] < range[0]) return;
    if (!base_ && (range[0] == 0 || range[0] == 1)) base_ = end_ = range[0];
    if (!base_ || range[0] != end_) {
      reader.fail("these rows start at " + std::to_string(range[0]) + ", not at " +
                  std::to_string(end_) + "; the file of a rank is missing, or is from another run");
    }
    end_ = range[1] + 1;
    const TextTable table = readTable(reader);
    const std::int64_t cols = all_.values.empty() ? table.shape.cols : all_.shape.cols;
    if (table.shape.cols != cols || cols < (matrix_ ? 3 : 2) || (matrix_ && cols > 4))
      reader.fail("its lines have other numbers than hypre writes");
    if (table.at(table.shape.rows - 1, 0) != static_cast<double>(range[1]))
      reader.fail("it ends before its last row; the file may be truncated");
    all_.shape = {all_.shape.rows + table.shape.rows, cols,
                  all_.shape.complex || table.shape.complex};
    all_.values.insert(all_.values.end(), table.values.begin(), table.values.end());
  }

  Item item(const LineReader& first) {
    if (!base_) first.fail("the files hold no rows; that of a rank may be missing");
    const std::int64_t rows = end_ - *base_;
    if (matrix_) {
      for (std::int64_t k = 0; k < all_.shape.rows; ++k) {
        if (all_.at(k, 1).real() >= static_cast<double>(end_))
          first.fail("a column lies past the last row; the file of a rank may be missing");
      }
      return tripletsItem(first, std::move(all_), {rows, rows}, *base_);
    }
    TextTable values{{rows, all_.shape.cols - 1, all_.shape.complex}, {}, {}};
    for (std::int64_t k = 0; k < all_.shape.rows; ++k) {
      if (all_.at(k, 0) != static_cast<double>(*base_ + k))
        first.fail("entry " + std::to_string(k + 1) + " of the vector has another index");
      for (std::int64_t j = 1; j < all_.shape.cols; ++j) values.values.push_back(all_.at(k, j));
    }
    return tableItem(first.name(), {std::move(values)});
  }

 private:
  bool matrix_;
  TextTable all_;
  std::optional<std::int64_t> base_;
  std::int64_t end_ = 0;
};

}  // namespace

std::optional<Item> hypreItem(LineReader& reader, std::optional<std::int64_t> rows) {
  const Numbers range = wholeNumbers(firstText(reader, 0));
  if (range.size() != 2 && range.size() != 4) return std::nullopt;
  const std::vector<std::string> paths = hypreFilesBeside(reader.name());
  const std::vector<std::string> next = splitLine(firstText(reader, 1));
  const bool matrix = range.size() == 4;
  const bool goesOn = !next.empty() && toInteger(next[0]) == range[0];
  const bool sized = matrix ? next.size() == 3 && range[0] == range[2] && range[1] == range[3]
                            : range[1] - range[0] + 1 == rows;
  const bool empty = next.empty() && range[1] < range[0];
  if (paths.empty() ? !(goesOn && sized) : !(goesOn || empty)) return std::nullopt;

  HypreParts parts(matrix);
  if (paths.size() <= 1) parts.add(reader);
  for (std::size_t i = 0; paths.size() > 1 && i < paths.size(); ++i) {
    LineReader part(paths[i]);
    parts.add(part);
  }
  return parts.item(reader);
}

}  // namespace EigBiCG
