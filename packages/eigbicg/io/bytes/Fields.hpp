// Words and numbers in a line of text. A bad one fails with the reader's file and line.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "eigbicg/io/bytes/LineReader.hpp"

namespace EigBiCG {

std::string lowerCase(std::string_view text);
std::string_view trimmed(std::string_view text);
bool startsWith(std::string_view text, std::string_view start);
/// `start` is in lower case.
bool startsWithAnyCase(std::string_view text, std::string_view start);
/// In quotes and shortened: fit for a message. A character that cannot be seen is shown by its
/// number, and so is a byte that is not UTF-8.
std::string excerpt(std::string_view text);

/// A whole number, or nothing.
std::optional<std::int64_t> toInteger(std::string_view word);
/// A number in C's or Fortran's notation, or nothing. It may be NaN or Inf.
std::optional<double> toReal(std::string_view word);

std::int64_t parseInteger(const LineReader& reader, std::string_view word, const char* what);
/// A finite number.
double parseReal(const LineReader& reader, std::string_view word);
/// A one-based index up to `size`, returned zero-based.
std::int64_t parseIndex(const LineReader& reader, std::string_view word, std::int64_t size,
                        const char* what);

/// Splits a line at blanks.
class Words {
 public:
  explicit Words(std::string_view line) : rest_(line) {}

  /// Empty when none is left.
  std::string_view next() {
    const auto blank = [](char letter) {
      return letter == ' ' || letter == '\t' || letter == '\f';
    };
    std::size_t start = 0;
    while (start < rest_.size() && blank(rest_[start])) ++start;
    std::size_t end = start;
    while (end < rest_.size() && !blank(rest_[end])) ++end;
    const std::string_view word = rest_.substr(start, end - start);
    rest_.remove_prefix(end);
    return word;
  }

 private:
  std::string_view rest_;
};

/// Whether a line starts with % or #, other than in a spreadsheet's error value.
bool isComment(std::string_view line);
/// The unread line that is not blank, after skipping so many of those. Empty if there is none near.
std::string firstText(LineReader& reader, int skipped);
/// The next line that is neither blank nor a comment.
std::optional<std::string_view> nextDataLine(LineReader& reader);

}  // namespace EigBiCG
