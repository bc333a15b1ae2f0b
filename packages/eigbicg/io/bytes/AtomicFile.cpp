#include "eigbicg/io/bytes/AtomicFile.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "eigbicg/io/InputError.hpp"

namespace EigBiCG {

namespace fs = std::filesystem;

bool AtomicFile::isStream(const std::string& path) {
  std::error_code error;
  return fs::is_other(path, error) || path == "/dev/stdout" || path == "/dev/stderr";
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  std::error_code error;
  if (path_.empty()) throw InputError("an output path is empty");
  if (fs::is_directory(path_, error))
    throw InputError(path_, "cannot be written: it is a directory");
  if (isStream(path_)) {
    file_.reset(std::fopen(path_.c_str(), "ab"));
  } else {
    // A link keeps pointing at the file, and a file that was protected stays so.
    const bool exists = fs::exists(path_, error);
    if (exists && access(path_.c_str(), W_OK) != 0) fail();
    target_ = exists ? fs::canonical(path_, error).string() : path_;
    temporary_ =
        (fs::path(target_).parent_path() / (".eigbicg-" + std::to_string(getpid()) + "-" +
                                            std::to_string(std::hash<std::string>()(target_))))
            .string();
    file_.reset(std::fopen(temporary_.c_str(), "wbx"));
    if (file_ && exists)
      fs::permissions(temporary_, fs::status(target_, error).permissions(), error);
  }
  if (!file_) fail();
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void AtomicFile::fail() const {
  throw InputError(path_, std::string("cannot be written: ") + std::strerror(errno));
}

void AtomicFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
}

const std::string& AtomicFile::temporaryPath(std::int64_t bytes) {
  if (temporary_.empty()) throw InputError(path_, "cannot be written: it is not a regular file");
  errno = posix_fallocate(fileno(file_.get()), 0, bytes);
  if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT) fail();
  return temporary_;
}

void AtomicFile::commit() {
  if (std::fflush(file_.get()) != 0) fail();
  if (!temporary_.empty() && fsync(fileno(file_.get())) != 0) fail();
  if (std::fclose(file_.release()) != 0) fail();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void AtomicFile::check(const std::string& path) {
  // Opening a pipe would end its reader.
  if (!isStream(path)) const AtomicFile trial(path);
}

void AtomicFile::writeWhole(const std::string& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace EigBiCG
