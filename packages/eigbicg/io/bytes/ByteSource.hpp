#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct gzFile_s;

namespace EigBiCG {

/// The bytes of a file, unpacked if its content is gzip.
class ByteSource {
 public:
  /// A gzip stream may grow to this many times its size, or to `unpackedAllowance` if that is more.
  static constexpr std::int64_t largestRatio = 200;
  static constexpr std::int64_t unpackedAllowance = std::int64_t(1) << 26;

  static std::int64_t unpackedLimit(std::int64_t packed);

  explicit ByteSource(std::string path);
  /// Bytes that are already in memory, such as those of a member of an archive.
  ByteSource(std::string name, std::string bytes);

  const std::string& name() const { return path_; }
  bool gzipped() const;
  /// At least this many of the next bytes, if there are as many. They stay unread.
  std::string_view peek(std::size_t count);
  /// All that is left. It is refused if memory cannot hold it several times over.
  std::string readAll();
  /// Appends some bytes to the buffer. False at the end of the file.
  bool read(std::string& buffer);
  /// The most bytes that the file can yield, unless it is a pipe.
  std::optional<std::int64_t> sizeLimit() const { return sizeLimit_; }

 private:
  bool readFile(std::string& buffer);

  std::string path_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::optional<std::int64_t> sizeLimit_;
  std::string unread_;
  unsigned chunkSize_ = 0;
  std::int64_t delivered_ = 0;
};

}  // namespace EigBiCG
