#include "eigbicg/io/formats/MatlabEnvelope.hpp"

#include <zlib.h>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/BinaryNumbers.hpp"
#include "eigbicg/io/bytes/ByteSource.hpp"
#include "eigbicg/io/bytes/Memory.hpp"

namespace EigBiCG {
namespace {

constexpr std::size_t tagBytes = 8;

/// What a zlib stream unpacks to, counted up to just past the limit. Negative if it is damaged.
/// Some writers leave out its end mark, which does no harm if the variable inside is whole.
std::int64_t unpackedSize(std::string_view packed, std::int64_t limit, bool bigEndian) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  std::array<Bytef, 1U << 16U> discarded{};
  std::int64_t claimed = -1;
  int status = inflateInit(&stream);
  while (status == Z_OK && static_cast<std::int64_t>(stream.total_out) <= limit) {
    stream.next_out = discarded.data();
    stream.avail_out = discarded.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (claimed < 0 && stream.total_out >= tagBytes) {
      const std::string_view tag(reinterpret_cast<const char*>(discarded.data()), tagBytes);
      claimed =
          static_cast<std::int64_t>(tagBytes) + BinaryNumbers{'u', 4, bigEndian, tag}.integer(1);
    }
  }
  inflateEnd(&stream);
  const auto size = static_cast<std::int64_t>(stream.total_out);
  const bool whole = status == Z_STREAM_END || (status == Z_BUF_ERROR && size == claimed);
  return status == Z_OK || whole ? size : -1;
}

}  // namespace

void checkMatlabEnvelope(const std::string& path) {
  constexpr std::size_t headerBytes = 128;
  constexpr int compressed = 15;
  const NamedOrigin origin(path);
  ByteSource source(path);
  const std::string header(source.peek(headerBytes).substr(0, headerBytes));
  if (header.size() < headerBytes) origin.fail("this MATLAB file is truncated");
  const bool bigEndian = header[headerBytes - 2] == 'M';
  // Version 7.3 is HDF5, which knows its own length.
  if (header[headerBytes - (bigEndian ? 4 : 3)] == 2) return;

  const std::string file = source.readAll();
  const std::int64_t limit = ByteSource::unpackedLimit(static_cast<std::int64_t>(file.size()));
  std::int64_t total = 0;
  for (std::string_view rest = std::string_view(file).substr(headerBytes); !rest.empty();) {
    const BinaryNumbers tag{'u', 4, bigEndian, rest};
    if (tag.size() < 2 || rest.size() - tagBytes < static_cast<std::size_t>(tag.integer(1)))
      origin.fail("this MATLAB file is truncated");
    const std::int64_t size =
        tag.integer(0) == compressed
            ? unpackedSize(rest.substr(tagBytes, tag.integer(1)), limit - total, bigEndian)
            : tag.integer(1);
    if (size < 0) origin.fail("this MATLAB file is damaged");
    if ((total += size) > limit)
      origin.fail("this MATLAB file unpacks to more than 64 MiB and more than " +
                  std::to_string(ByteSource::largestRatio) + " times its size; save it with -v6");
    if (const auto shortage = memoryShortage(4 * static_cast<double>(total)))
      origin.fail("reading it " + *shortage);
    rest.remove_prefix(tagBytes + tag.integer(1));
  }
}

}  // namespace EigBiCG
