#include "eigbicg/io/bytes/FortranFields.hpp"

#include <algorithm>
#include <cmath>
#include <regex>

#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG {

FortranFormat FortranFormat::parse(const LineReader& reader, std::string_view text) {
  std::string compact = lowerCase(text.substr(0, 100));
  compact.erase(std::remove(compact.begin(), compact.end(), ' '), compact.end());
  static const std::regex pattern(
      R"(\((?:(-?\d{1,2})p,?)?(\d{0,4})\(?(?:(-?\d{1,2})p,?)?(?:e[sn]?|[idfg])(\d{1,3})(?:\.(\d{1,2}))?(?:e\d)?\)?\))");
  std::smatch match;
  if (std::regex_match(compact, match, pattern)) {
    const auto number = [&](int group, int fallback) {
      return match.length(group) > 0 ? std::stoi(match.str(group)) : fallback;
    };
    const FortranFormat format{number(2, 1), number(4, 0), number(5, 0), number(1, number(3, 0))};
    if (format.perLine > 0 && format.width > 0) return format;
  }
  reader.fail("the Fortran format " + excerpt(text) + " is not understood");
}

void FortranFields::readLine() {
  std::optional<std::string_view> line;
  while (!line || trimmed(*line).empty()) {
    line = reader_.next();
    if (!line) {
      reader_.fail("the file is truncated: " + std::to_string(remaining_) +
                   " more numbers were expected in this section");
    }
  }
  const auto expected =
      static_cast<std::size_t>(std::min<std::int64_t>(format_.perLine, remaining_));
  used_ = 0;
  fields_.clear();
  // Many files do not keep to their widths. Blanks decide where they give the right count.
  Words words(*line);
  for (auto word = words.next(); !word.empty(); word = words.next()) fields_.push_back(word);
  if (fields_.size() == expected) return;
  fields_.clear();
  for (std::size_t start = 0; fields_.size() < expected; start += format_.width) {
    fields_.push_back(trimmed(line->substr(std::min(start, line->size()), format_.width)));
  }
}

std::string_view FortranFields::next() {
  if (used_ == fields_.size()) readLine();
  --remaining_;
  return fields_[used_++];
}

double FortranFields::nextReal() {
  std::string_view field = next();
  std::string patched;
  // Old compilers left a blank for the plus of an exponent.
  if (const std::size_t gap = field.find(' ');
      gap != std::string_view::npos &&
      std::string_view("eEdD").find(field[gap - 1]) != std::string_view::npos) {
    patched = field;
    patched[gap] = '+';
    field = patched;
  }
  const double value = parseReal(reader_, field);
  const bool hasPoint = field.find('.') != std::string_view::npos;
  const bool hasExponent = field.find_first_of("eEdDqQ+-", 1) != std::string_view::npos;
  const int power = (hasPoint ? 0 : format_.decimals) + (hasExponent ? 0 : format_.scale);
  return power == 0 ? value : value / std::pow(10.0, power);
}

}  // namespace EigBiCG
