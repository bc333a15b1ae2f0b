#include "eigbicg/io/bytes/Fields.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace EigBiCG {
namespace {

template <class Number>
std::errc convert(std::string_view word, Number& value) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return end == word.data() + word.size() ? error : std::errc::invalid_argument;
}

/// Fortran writes the exponent with D or Q, or without a letter if it has three digits. Julia has
/// F.
std::string withExponentLetter(std::string_view word) {
  std::string text = lowerCase(word);
  const std::size_t letter = text.find_first_of("dqf");
  const std::size_t sign = text.find_first_of("+-", 1);
  if (letter != std::string::npos) {
    text[letter] = 'e';
  } else if (sign != std::string::npos && text[sign - 1] != 'e' && text.find('.') < sign) {
    text.insert(sign, 1, 'e');
  }
  return text;
}

/// Its code and its length. If the text does not start with UTF-8, the first byte and zero.
std::pair<std::uint32_t, std::size_t> firstCharacter(std::string_view text) {
  const std::uint32_t lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead < 0xC2 || lead > 0xF4 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (bytes == 0 || text.size() < bytes) return {lead, 0};
  std::uint32_t code = lead & (0x7FU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((static_cast<unsigned char>(next) & 0xC0U) != 0x80) return {lead, 0};
    code = code << 6U | (static_cast<unsigned char>(next) & 0x3FU);
  }
  const bool overlong = code < (bytes == 4 ? 0x10000U : bytes == 3 ? 0x800U : 0x80U);
  if (overlong || (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF) return {lead, 0};
  return {code, bytes};
}

/// Controls, unusual blanks, and marks of direction or byte order.
bool invisible(std::uint32_t code) {
  constexpr std::array<std::pair<std::uint32_t, std::uint32_t>, 8> ranges = {{{0, 0x1F},
                                                                              {0x7F, 0xA0},
                                                                              {0xAD, 0xAD},
                                                                              {0x2000, 0x200F},
                                                                              {0x2028, 0x202F},
                                                                              {0x205F, 0x206F},
                                                                              {0x3000, 0x3000},
                                                                              {0xFEFF, 0xFEFF}}};
  return std::any_of(ranges.begin(), ranges.end(),
                     [&](auto range) { return code >= range.first && code <= range.second; });
}

}  // namespace

std::string lowerCase(std::string_view text) {
  std::string result(text);
  for (char& letter : result)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

std::string_view trimmed(std::string_view text) {
  // Control-Z ends some DOS files.
  constexpr const char* blanks = " \t\f\x1A";
  const std::size_t start = text.find_first_not_of(blanks);
  if (start == std::string_view::npos) return {};
  return text.substr(start, text.find_last_not_of(blanks) - start + 1);
}

bool startsWith(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

bool startsWithAnyCase(std::string_view text, std::string_view start) {
  return lowerCase(text.substr(0, start.size())) == start;
}

std::string excerpt(std::string_view text) {
  constexpr int longest = 40;
  std::ostringstream shown;
  shown << '"' << std::hex << std::uppercase << std::setfill('0');
  for (int count = 0; count < longest && !text.empty(); ++count) {
    const auto [code, bytes] = firstCharacter(text);
    if (bytes == 0) {
      shown << "\\x" << code;
    } else if (invisible(code)) {
      shown << "<U+" << std::setw(4) << code << '>';
    } else {
      shown << text.substr(0, bytes);
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return shown.str() + (text.empty() ? "\"" : "...\"");
}

std::optional<std::int64_t> toInteger(std::string_view word) {
  std::int64_t value = 0;
  return convert(word, value) == std::errc() ? std::optional(value) : std::nullopt;
}

std::optional<double> toReal(std::string_view word) {
  double value = 0;
  if (convert(word, value) == std::errc()) return value;
  const std::string text = withExponentLetter(word);
  const std::errc error = convert(text, value);
  if (error == std::errc()) return value;
  if (error != std::errc::result_out_of_range) return std::nullopt;
  // A stream rounds what is too small, and fails on what is too large.
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  return stream >> value ? value : HUGE_VAL;
}

std::int64_t parseInteger(const LineReader& reader, std::string_view word, const char* what) {
  if (const auto value = toInteger(word)) return *value;
  if (word.empty()) reader.fail(std::string("the ") + what + " is missing");
  // MATLAB and NumPy write whole numbers as 1.0e+00 unless told otherwise.
  const std::optional<double> real = toReal(word);
  if (real && std::abs(*real) < 1e15 && *real == std::floor(*real))
    return static_cast<std::int64_t>(*real);
  reader.fail(std::string("the ") + what + " " + excerpt(word) + " is not a whole number in range");
}

double parseReal(const LineReader& reader, std::string_view word) {
  const std::optional<double> value = toReal(word);
  if (value && std::isfinite(*value)) return *value;
  if (value) reader.fail("the value " + excerpt(word) + " is NaN or infinite");
  if (word.empty()) reader.fail("a value is missing");
  if (word.find(',') != std::string_view::npos) {
    reader.fail(
        "the value " + excerpt(word) +
        " has a comma; write a decimal point, not a decimal comma, and blanks between values");
  }
  reader.fail("the value " + excerpt(word) + " is not a number");
}

std::int64_t parseIndex(const LineReader& reader, std::string_view word, std::int64_t size,
                        const char* what) {
  const std::int64_t index = parseInteger(reader, word, what);
  if (index >= 1 && index <= size) return index - 1;
  reader.fail(std::string("the ") + what + " " + std::to_string(index) + " is out of range 1 to " +
              std::to_string(size) + (index == 0 ? "; indices are one-based, not zero-based" : ""));
}

bool isComment(std::string_view line) {
  for (const std::string_view error :
       {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (line.substr(0, error.size()) == error) return false;
  }
  return line.find_first_of("%#") == 0;
}

std::string firstText(LineReader& reader, int skipped) {
  constexpr int near = 8;
  for (int ahead = 0; ahead < near; ++ahead) {
    std::string line(trimmed(reader.peek(ahead)));
    if (!line.empty() && skipped-- == 0) return line;
  }
  return {};
}

std::optional<std::string_view> nextDataLine(LineReader& reader) {
  while (const auto line = reader.next()) {
    const std::string_view text = trimmed(*line);
    if (!text.empty() && !isComment(text)) return text;
  }
  return std::nullopt;
}

}  // namespace EigBiCG
