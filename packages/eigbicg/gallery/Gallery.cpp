#include "eigbicg/gallery/Gallery.hpp"

#include <cmath>
#include <limits>
#include <map>
#include <sstream>

#include "eigbicg/gallery/Wilson.hpp"
#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/bytes/Memory.hpp"

namespace EigBiCG {
namespace {

/// A problem's name and its settings, each with a default.
class Spec {
 public:
  explicit Spec(std::string text) : text_(std::move(text)) {
    const std::map<std::string, std::map<std::string, double>> defaults = {
        {"convdiff2d", {{"l", 50}, {"beta", 1}}},
        {"convdiff3d", {{"l", 32}, {"beta", 1}}},
        {"wilson", {{"l", 8}, {"beta", 5.5}, {"mass", -1.25}, {"seed", 1}, {"sweeps", 100}}}};
    std::istringstream parts(text_);
    std::getline(parts, name_, ',');
    name_ = lowerCase(trimmed(name_));
    if (defaults.count(name_) == 0) fail("unknown problem; there are" + keys(defaults));
    values_ = defaults.at(name_);
    for (std::string part; std::getline(parts, part, ',');) set(part);
  }

  const std::string& name() const { return name_; }
  double real(const std::string& key) const { return values_.at(key); }
  int whole(const std::string& key, int least) const {
    const double value = real(key);
    if (value != std::floor(value) || value < least || value > std::numeric_limits<int>::max()) {
      fail(key + " must be a whole number from " + std::to_string(least) + " to 2147483647");
    }
    return static_cast<int>(value);
  }
  void requireMemory(double bytes) const {
    if (const auto shortage = memoryShortage(bytes)) fail("a problem of this size " + *shortage);
  }
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError("gallery:" + text_, cause);
  }

 private:
  template <class Map>
  static std::string keys(const Map& map) {
    std::string list;
    for (const auto& entry : map) list += (list.empty() ? " " : ", ") + entry.first;
    return list;
  }

  void set(const std::string& setting) {
    const std::size_t equals = setting.find('=');
    const std::string key = lowerCase(trimmed(setting.substr(0, equals)));
    if (values_.count(key) == 0)
      fail("unknown setting " + excerpt(key) + "; there are" + keys(values_));
    const auto value =
        equals == std::string::npos ? std::nullopt : toReal(trimmed(setting.substr(equals + 1)));
    if (!value || !std::isfinite(*value)) fail(key + " needs a finite number, as in " + key + "=8");
    values_[key] = *value;
  }

  std::string text_;
  std::string name_;
  std::map<std::string, double> values_;
};

ModelProblem makeWilson(const Spec& spec, const Partition& partition, bool assembled) {
  const int l = spec.whole("l", 2);
  if (l % 2 != 0) spec.fail("l must be even, for the even-odd splitting");
  if (spec.real("beta") <= 0) spec.fail("beta must be positive");
  spec.requireMemory(std::pow(l, 4) * (600 + (assembled ? 120e3 : 30e3) / partition.ranks));
  GaugeField field(l);
  field.thermalize(spec.real("beta"), spec.whole("sweeps", 0), spec.whole("seed", 0));
  return wilsonSchurComplement(field, spec.real("mass"), partition, assembled);
}

}  // namespace

SparseRows convectionDiffusion(int dimensions, std::int64_t l, double beta,
                               const Partition& partition) {
  const std::int64_t order = dimensions == 2 ? l * l : l * l * l;
  const double drift = beta / (2.0 * static_cast<double>(l + 1));
  SparseRows matrix;
  matrix.shape = {order, order, false};
  for (std::int64_t i = 0; i < partition.count(order); ++i) {
    const std::int64_t row = partition.first(order) + i;
    matrix.entries.push_back({row, 2.0 * dimensions});
    for (std::int64_t axis = 0, stride = 1; axis < dimensions; ++axis, stride *= l) {
      const std::int64_t position = row / stride % l;
      if (position > 0) matrix.entries.push_back({row - stride, -1 - drift});
      if (position < l - 1) matrix.entries.push_back({row + stride, -1 + drift});
    }
    matrix.closeRow();
  }
  return matrix;
}

ModelProblem makeModelProblem(const std::string& spec, const Partition& partition, bool assembled) {
  const Spec parsed(spec);
  if (parsed.name() == "wilson") return makeWilson(parsed, partition, assembled);
  const int dimensions = parsed.name() == "convdiff2d" ? 2 : 3;
  const int l = parsed.whole("l", 1);
  parsed.requireMemory(std::pow(l, dimensions) * 600 / partition.ranks);
  return {convectionDiffusion(dimensions, l, parsed.real("beta"), partition)};
}

}  // namespace EigBiCG
