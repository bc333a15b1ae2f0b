#include "eigbicg/io/bytes/ByteSource.hpp"

#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Memory.hpp"

namespace EigBiCG {
namespace {

constexpr std::int64_t smallestChunk = 64;
constexpr std::int64_t largestChunk = 1 << 18;

}  // namespace

std::int64_t ByteSource::unpackedLimit(std::int64_t packed) {
  return std::max(unpackedAllowance, largestRatio * packed);
}

ByteSource::ByteSource(std::string name, std::string bytes)
    : path_(std::move(name)),
      file_(nullptr, gzclose),
      sizeLimit_(bytes.size()),
      unread_(std::move(bytes)) {}

ByteSource::ByteSource(std::string path)
    : path_(std::move(path)), file_(gzopen(path_.c_str(), "rb"), gzclose) {
  if (!file_) throw InputError(path_, std::string("cannot be opened: ") + std::strerror(errno));
  std::error_code error;
  if (std::filesystem::is_directory(path_, error)) throw InputError(path_, "is a directory");
  const auto size = static_cast<std::int64_t>(std::filesystem::file_size(path_, error));
  // Even a small file takes several chunks, so that tests and fuzzers cross their edges.
  chunkSize_ = error ? largestChunk : std::clamp(size / 3, smallestChunk, largestChunk);
  // zlib 1.3.2 takes a stream for truncated if it ends exactly with the buffer.
  while (size > 0 && size % chunkSize_ == 0) ++chunkSize_;
  gzbuffer(file_.get(), chunkSize_);
  if (!error) sizeLimit_ = gzdirect(file_.get()) != 0 ? size : unpackedLimit(size);
}

bool ByteSource::gzipped() const { return file_ && gzdirect(file_.get()) == 0; }

std::string_view ByteSource::peek(std::size_t count) {
  while (unread_.size() < count && readFile(unread_)) {
  }
  return unread_;
}

std::string ByteSource::readAll() {
  const auto check = [&](double bytes) {
    if (const auto shortage = memoryShortage(4 * bytes))
      throw InputError(path_, "reading it " + *shortage);
  };
  if (!gzipped()) check(static_cast<double>(sizeLimit_.value_or(0)));
  while (readFile(unread_)) check(static_cast<double>(unread_.size()));
  return std::exchange(unread_, {});
}

bool ByteSource::read(std::string& buffer) {
  if (unread_.empty()) return readFile(buffer);
  buffer += std::exchange(unread_, {});
  return true;
}

bool ByteSource::readFile(std::string& buffer) {
  if (!file_) return false;
  const std::size_t start = buffer.size();
  buffer.resize(start + chunkSize_);
  const int count = gzread(file_.get(), &buffer[start], chunkSize_);
  buffer.resize(start + std::max(count, 0));
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_BUF_ERROR) throw InputError(path_, "the gzip stream is truncated");
  if (status == Z_ERRNO)
    throw InputError(path_, std::string("cannot be read: ") + std::strerror(errno));
  if (status != Z_OK) throw InputError(path_, "the gzip stream is damaged");
  delivered_ += count;
  if (gzdirect(file_.get()) == 0 &&
      delivered_ > sizeLimit_.value_or(unpackedLimit(gzoffset(file_.get())))) {
    throw InputError(path_, "the gzip stream unpacks to more than 64 MiB and more than " +
                                std::to_string(largestRatio) + " times its size; unpack it first");
  }
  return count > 0;
}

}  // namespace EigBiCG
