#include "eigbicg/tpetra/SystemFolder.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <map>

namespace EigBiCG {
namespace {

constexpr std::size_t digits = 6;

std::string nameOf(char letter, int number) {
  const std::string text = std::to_string(number);
  return letter + std::string(digits - std::min(text.size(), digits), '0') + text + ".mtx";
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
    if (name.find_first_not_of("0123456789", 1) != 1 + digits) continue;
    const int number = std::stoi(name.substr(1));
    if (name == nameOf('b', number)) columns[number] = entry.path();
  }
  for (const auto& [number, file] : columns) {
    const std::filesystem::path matrix = path_ / nameOf('A', number);
    if (std::filesystem::exists(matrix, error)) matrices_.push_back({matrix, {}});
    if (!matrices_.empty()) matrices_.back().rightHandSides.push_back(file);
    systems_ = number;
  }
}

std::string SystemFolder::draftOf(char letter) const {
  std::filesystem::create_directories(path_);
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
