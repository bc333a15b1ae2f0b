#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "eigbicg/io/bytes/LineReader.hpp"

namespace EigBiCG {

/// A Fortran format with one repeated field, such as (16I5) or (1P,4D20.12).
struct FortranFormat {
  int perLine = 1;
  int width = 0;
  /// Digits after the implied decimal point of a field that has no point.
  int decimals = 0;
  /// The power of ten that divides a field without an exponent.
  int scale = 0;

  static FortranFormat parse(const LineReader& reader, std::string_view text);
};

/// Reads a section of `count` numbers in a format, starting on a new line.
class FortranFields {
 public:
  FortranFields(LineReader& reader, const FortranFormat& format, std::int64_t count)
      : reader_(reader), format_(format), remaining_(count) {}

  std::string_view next();
  double nextReal();

 private:
  void readLine();

  LineReader& reader_;
  FortranFormat format_;
  std::int64_t remaining_;
  std::vector<std::string_view> fields_;
  std::size_t used_ = 0;
};

}  // namespace EigBiCG
