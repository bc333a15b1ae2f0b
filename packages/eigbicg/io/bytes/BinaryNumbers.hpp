#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

inline constexpr bool bigEndianHost = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/// An array of numbers as some program has stored it. It does not own its bytes.
struct BinaryNumbers {
  /// As in NumPy: 'i', 'u' or 'b' for whole numbers, 'f' for reals and 'c' for complex numbers.
  char kind = 'f';
  int width = 8;
  bool bigEndian = bigEndianHost;
  std::string_view bytes;

  bool whole() const { return kind == 'i' || kind == 'u' || kind == 'b'; }
  bool known() const {
    const int each = kind == 'c' ? width / 2 : width;
    if (kind == 'f' || kind == 'c') return (each == 4 || each == 8) && width % each == 0;
    return whole() && (each == 1 || each == 2 || each == 4 || each == 8);
  }
  std::int64_t size() const { return static_cast<std::int64_t>(bytes.size()) / width; }

  /// For whole numbers only.
  std::int64_t integer(std::int64_t k) const {
    const bool sign = kind == 'i';
    switch (width) {
      case 1: return sign ? load<std::int8_t>(k) : load<std::uint8_t>(k);
      case 2: return sign ? load<std::int16_t>(k) : load<std::uint16_t>(k);
      case 4: return sign ? std::int64_t(load<std::int32_t>(k)) : load<std::uint32_t>(k);
      default: return load<std::int64_t>(k);
    }
  }
  Complex value(std::int64_t k) const {
    if (kind == 'u' && width == 8) return static_cast<double>(load<std::uint64_t>(k));
    if (whole()) return static_cast<double>(integer(k));
    if (kind == 'f') return width == 4 ? load<float>(k) : load<double>(k);
    return width == 8 ? Complex(load<float>(2 * k), load<float>(2 * k + 1))
                      : Complex(load<double>(2 * k), load<double>(2 * k + 1));
  }

 private:
  template <class Number>
  Number load(std::int64_t k) const {
    std::array<char, sizeof(Number)> raw{};
    std::memcpy(raw.data(), bytes.data() + k * sizeof(Number), sizeof(Number));
    if (bigEndian != bigEndianHost) std::reverse(raw.begin(), raw.end());
    Number number{};
    std::memcpy(&number, raw.data(), sizeof(Number));
    return number;
  }
};

}  // namespace EigBiCG
