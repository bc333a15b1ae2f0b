#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace EigBiCG {

/// An output file that appears whole or not at all: it is written beside its place, and moved
/// there by commit(). A device or a pipe is written directly. Faults throw InputError.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  /// For a library that opens files itself: where it is to write this many bytes, for which there
  /// is room.
  const std::string& temporaryPath(std::int64_t bytes);
  void commit();

  /// Whether a path is a device or a pipe, where nothing can be overwritten.
  static bool isStream(const std::string& path);
  /// Throws if the path could not be written, and changes nothing.
  static void check(const std::string& path);
  static void writeWhole(const std::string& path, std::string_view bytes);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string target_;
  /// Empty when writing directly.
  std::string temporary_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace EigBiCG
