#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

namespace EigBiCG {

/// A fault in what the user gave: a file, a flag or a path.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const std::string& path, const std::string& cause)
      : std::runtime_error(path + ": " + cause) {}
  InputError(const std::string& path, std::int64_t line, const std::string& cause)
      : InputError(path + ":" + std::to_string(line), cause) {}
};

/// Where some data comes from, so that a fault can name the place.
class Origin {
 public:
  virtual ~Origin() = default;
  /// Throws an InputError.
  [[noreturn]] void fail(const std::string& cause) const { throw error(cause); }

 private:
  virtual InputError error(const std::string& cause) const = 0;
};

/// A binary file, or something inside one.
class NamedOrigin : public Origin {
 public:
  explicit NamedOrigin(std::string name) : name_(std::move(name)) {}
  const std::string& name() const { return name_; }

 private:
  InputError error(const std::string& cause) const override { return {name_, cause}; }

  std::string name_;
};

}  // namespace EigBiCG
