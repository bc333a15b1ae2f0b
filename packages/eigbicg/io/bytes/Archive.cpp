#include "eigbicg/io/bytes/Archive.hpp"

#ifdef EIGBICG_HAVE_LIBARCHIVE
#include <archive.h>
#include <archive_entry.h>
#endif

#include <clocale>
#include <memory>

#include "eigbicg/io/bytes/ByteSource.hpp"
#include "eigbicg/io/bytes/Memory.hpp"

namespace EigBiCG {

#ifdef EIGBICG_HAVE_LIBARCHIVE
namespace {

/// libarchive converts names to the thread's locale, and gives none where that cannot hold them.
class Utf8Names {
 public:
  Utf8Names() = default;
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;
  ~Utf8Names() { uselocale(before_); }

 private:
  static locale_t utf8() {
    static const auto locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t before_ = uselocale(utf8());
};

}  // namespace

std::vector<std::pair<std::string, std::string>> unpack(const Origin& origin,
                                                        const std::string& archive) {
  const Utf8Names names;
  const std::unique_ptr<::archive, int (*)(::archive*)> reader(archive_read_new(),
                                                               archive_read_free);
  const auto check = [&](la_ssize_t status) {
    if (status >= 0) return status;
    const char* cause = archive_error_string(reader.get());
    origin.fail(std::string("the archive is truncated or damaged: ") +
                (cause ? cause : "no cause is given"));
  };
  archive_read_support_format_tar(reader.get());
  archive_read_support_format_zip(reader.get());
  check(archive_read_open_memory(reader.get(), archive.data(), archive.size()));

  std::vector<std::pair<std::string, std::string>> files;
  std::string chunk(std::size_t(1) << 16U, '\0');
  std::int64_t total = 0;
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader.get(), &entry)) != ARCHIVE_EOF;) {
    // A name in another encoding is only a warning.
    check(status == ARCHIVE_WARN ? 0 : status);
    const char* name = archive_entry_pathname(entry);
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    if (name == nullptr)
      origin.fail("the name of a file in this archive cannot be read; unpack it first");
    std::string& content = files.emplace_back(name, "").second;
    while (const la_ssize_t count =
               check(archive_read_data(reader.get(), chunk.data(), chunk.size()))) {
      content.append(chunk, 0, count);
      if ((total += count) > ByteSource::unpackedLimit(static_cast<std::int64_t>(archive.size())))
        origin.fail("the archive unpacks to more than 64 MiB and more than " +
                    std::to_string(ByteSource::largestRatio) + " times its size; unpack it first");
      if (const auto shortage = memoryShortage(4 * static_cast<double>(total)))
        origin.fail("unpacking it " + *shortage);
    }
  }
  return files;
}
#else
std::vector<std::pair<std::string, std::string>> unpack(const Origin& origin,
                                                        const std::string& /*archive*/) {
  origin.fail(
      "this is a zip or tar archive, and this build has no libarchive; unpack it, or save the "
      "matrix by scipy.io.mmwrite");
}
#endif

}  // namespace EigBiCG
