#include "eigbicg/tpetra/SystemFolder.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <map>
#include <mutex>

namespace EigBiCG {
namespace {

constexpr std::size_t digits = 6;

std::string nameOf(char letter, int number) {
  const std::string text = std::to_string(number);
  return letter + std::string(digits - std::min(text.size(), digits), '0') + text + ".mtx";
}

std::filesystem::path folderOfRun(const std::filesystem::path& parent, long run) {
  return parent / ("run-" + std::to_string(run));
}

/// Zero if there is none.
long latestRunIn(const std::filesystem::path& parent) {
  long latest = 0;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(parent, error)) {
    const std::string name = entry.path().filename();
    const long run = std::strtol(name.c_str() + name.rfind('-') + 1, nullptr, 10);
    if (entry.path() == folderOfRun(parent, run)) latest = std::max(latest, run);
  }
  return latest;
}

bool sameBytes(const std::string& one, const std::string& other) {
  std::ifstream first(one, std::ios::binary);
  std::ifstream second(other, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  return std::equal(Bytes(first), Bytes(), Bytes(second), Bytes());
}

}  // namespace

SystemFolder::SystemFolder(std::filesystem::path path) : path_(std::move(path)) {
  std::map<int, std::string> columns;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(path_, error)) {
    const std::string name = entry.path().filename();
    if (holdsSystems(name) && name[0] == 'b') columns[std::stoi(name.substr(1))] = entry.path();
  }
  for (const auto& [number, file] : columns) {
    const std::filesystem::path matrix = path_ / nameOf('A', number);
    if (std::filesystem::exists(matrix, error)) matrices_.push_back({matrix, {}});
    if (!matrices_.empty()) matrices_.back().rightHandSides.push_back(file);
    systems_ = number;
  }
}

bool SystemFolder::holdsSystems(const std::filesystem::path& file) {
  const std::string name = file.filename();
  return name.find_first_not_of("0123456789", 1) == 1 + digits &&
         (name[0] == 'A' || name[0] == 'b') && name == nameOf(name[0], std::stoi(name.substr(1)));
}

SystemFolder SystemFolder::ofThisRun(const std::filesystem::path& parent) {
  static std::mutex mutex;
  static std::map<std::filesystem::path, std::filesystem::path> claimed;
  const std::lock_guard lock(mutex);
  std::filesystem::create_directories(parent);
  const std::filesystem::path whole = std::filesystem::canonical(parent);
  std::filesystem::path& own = claimed[whole];
  if (own.empty() || !std::filesystem::exists(own)) {
    // Of several processes that try to make one folder, only one succeeds.
    long run = latestRunIn(whole) + 1;
    while (!std::filesystem::create_directory(folderOfRun(whole, run))) ++run;
    own = folderOfRun(whole, run);
  }
  return SystemFolder(own);
}

SystemFolder SystemFolder::ofLatestRun(const std::filesystem::path& parent) {
  const long run = latestRunIn(parent);
  return SystemFolder(run > 0 ? folderOfRun(parent, run) : parent);
}

std::string SystemFolder::draftOf(char letter) const {
  return path_ / (letter + std::string(".partial"));
}

void SystemFolder::commit(int columns) const {
  if (!matrices_.empty() && sameBytes(draftOf('A'), matrices_.back().file)) {
    std::filesystem::remove(draftOf('A'));
  } else {
    std::filesystem::rename(draftOf('A'), path_ / nameOf('A', systems_ + columns));
  }
  std::filesystem::rename(draftOf('b'), path_ / nameOf('b', systems_ + columns));
}

}  // namespace EigBiCG
