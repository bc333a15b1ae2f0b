#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/ByteSource.hpp"

namespace EigBiCG {

/// The lines of a text file, however it was saved: gzipped or not, with a byte-order mark, in
/// UTF-16 or UTF-32 (given as UTF-8), and with LF, CRLF or CR line ends. The typographer's minus
/// sign, U+2212, is given as a hyphen.
class LineReader : public Origin {
 public:
  static constexpr std::size_t longestLine = std::size_t(1) << 24U;

  explicit LineReader(ByteSource source);
  explicit LineReader(const std::string& path) : LineReader(ByteSource(path)) {}

  /// The next line without its end, valid until the next call.
  std::optional<std::string_view> next();
  /// The line that next() will return after skipping `ahead` lines, or an empty one.
  std::string peek(int ahead);
  const std::string& name() const { return path_; }
  /// The number of the line that next() last returned.
  std::int64_t line() const { return line_; }
  std::optional<std::int64_t> sizeLimit() const { return source_.sizeLimit(); }

 private:
  /// It names the file and the current line.
  InputError error(const std::string& cause) const override;
  void detectEncoding();
  bool fill();
  void decodeWide();
  void unifyLineEnds(std::size_t from);
  /// Where the line that starts `offset` bytes into the unread text ends, as such an offset.
  std::optional<std::size_t> lineEnd(std::size_t offset);

  std::string path_;
  ByteSource source_;
  std::string raw_;
  std::size_t unitBytes_ = 1;
  bool bigEndian_ = false;
  bool afterCarriageReturn_ = false;
  std::string text_;
  std::string mended_;
  std::size_t position_ = 0;
  std::int64_t line_ = 0;
};

/// A whole text file as UTF-8 with LF line ends.
std::string readText(const std::string& path);

}  // namespace EigBiCG
