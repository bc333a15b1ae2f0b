#include "eigbicg/io/formats/Petsc.hpp"

#include <memory>

#include "eigbicg/io/bytes/BinaryNumbers.hpp"

namespace EigBiCG {
namespace {

constexpr std::int64_t matrixClass = 1211216;
constexpr std::int64_t vectorClass = 1211214;

/// The bytes of an index, or 0 if the file does not start with a matrix or a vector.
int indexWidth(std::string_view start) {
  for (const int width : {4, 8}) {
    const BinaryNumbers first{'i', width, true, start};
    if (first.size() > 0 && (first.integer(0) == matrixClass || first.integer(0) == vectorClass))
      return width;
  }
  return 0;
}

struct Object {
  Shape shape;
  bool vector = false;
  /// Both are empty if it is dense.
  BinaryNumbers lengths, columns;
  /// One array, or one for each column of vectors.
  std::vector<BinaryNumbers> values;

  bool sparse() const { return lengths.size() > 0; }
};

/// Splits a file into objects, on a guess at its type of number, which it does not record.
class Splitter {
 public:
  Splitter(std::string_view file, BinaryNumbers scalar)
      : rest_(file), index_{'i', indexWidth(file), true, {}}, scalar_(scalar) {}

  /// Nothing unless the objects fill the file exactly.
  std::optional<std::vector<Object>> split() {
    std::vector<Object> objects;
    while (fits_ && !rest_.empty()) {
      Object object = next();
      if (!objects.empty() && object.vector && objects.back().vector &&
          objects.back().shape.rows == object.shape.rows) {
        objects.back().values.push_back(object.values.front());
        ++objects.back().shape.cols;
      } else {
        objects.push_back(std::move(object));
      }
    }
    return fits_ ? std::optional(objects) : std::nullopt;
  }

 private:
  BinaryNumbers take(BinaryNumbers type, double count) {
    fits_ = fits_ && count >= 0 && count * type.width <= static_cast<double>(rest_.size());
    type.bytes = rest_.substr(0, fits_ ? static_cast<std::size_t>(count) * type.width : 0);
    rest_.remove_prefix(type.bytes.size());
    return type;
  }
  std::int64_t integer() {
    const BinaryNumbers one = take(index_, 1);
    return fits_ ? one.integer(0) : 0;
  }

  Object next() {
    Object object;
    const std::int64_t kind = integer();
    fits_ = fits_ && (kind == matrixClass || kind == vectorClass);
    object.vector = kind == vectorClass;
    object.shape.rows = integer();
    object.shape.cols = object.vector ? 1 : integer();
    object.shape.complex = scalar_.kind == 'c';
    auto count = static_cast<double>(object.vector ? -1 : integer());
    if (count == -1) {
      count = static_cast<double>(object.shape.rows) * static_cast<double>(object.shape.cols);
    } else {
      object.lengths = take(index_, static_cast<double>(object.shape.rows));
      object.columns = take(index_, count);
    }
    object.values = {take(scalar_, count)};
    return object;
  }

  std::string_view rest_;
  BinaryNumbers index_;
  BinaryNumbers scalar_;
  bool fits_ = true;
};

void parse(const Origin& origin, const Object& object, EntrySink& sink) {
  const BinaryNumbers& first = object.values.front();
  const CheckedEntries entries(origin, sink, object.shape, static_cast<double>(first.size()));
  if (!object.sparse()) {
    // A dense matrix is stored row by row.
    const std::int64_t width = object.vector ? 1 : object.shape.cols;
    std::int64_t column = 0;
    for (const BinaryNumbers& values : object.values) {
      for (std::int64_t k = 0; k < values.size(); ++k)
        entries.add(k / width, column + k % width, values.value(k));
      ++column;
    }
    return;
  }
  std::vector<std::int64_t> starts = {0};
  for (std::int64_t row = 0; row < object.shape.rows; ++row)
    starts.push_back(starts.back() +
                     std::clamp<std::int64_t>(object.lengths.integer(row), -1, first.size() + 1));
  if (starts.back() != first.size())
    origin.fail("it is damaged: its rows do not add up to its entries");
  entries.forCompressed(
      object.shape.rows, first.size(), [&](std::int64_t row) { return starts[row]; },
      [&](std::int64_t row, std::int64_t k) {
        entries.add(row, object.columns.integer(k), first.value(k));
      });
}

}  // namespace

bool isPetsc(std::string_view start) { return indexWidth(start) > 0; }

Items petscItems(const NamedOrigin& origin, std::string file, PetscScalar scalar) {
  // In the order of PetscScalar
  const std::array<std::pair<BinaryNumbers, const char*>, 5> types = {
      {{{'f', 8, true, {}}, "numbers in double precision"},
       {{'f', 8, true, {}}, "real numbers in double precision"},
       {{'c', 16, true, {}}, "complex numbers in double precision"},
       {{'f', 4, true, {}}, "real numbers in single precision"},
       {{'c', 8, true, {}}, "complex numbers in single precision"}}};
  const auto& [type, words] = types.at(static_cast<std::size_t>(scalar));
  const auto bytes = std::make_shared<const std::string>(std::move(file));
  auto objects = Splitter(*bytes, type).split();
  // Complex numbers in single precision are as long as PETSc's default, so that is an assumption.
  const bool assumed = objects && scalar == PetscScalar::Double;
  // Single precision is not tried: a truncated file of doubles could pass for it.
  if (!objects && scalar == PetscScalar::Double)
    objects = Splitter(*bytes, {'c', 16, true, {}}).split();
  if (!objects)
    origin.fail(
        std::string("this PETSc file is truncated, or holds more than matrices and vectors of ") +
        words + "; --petsc-scalar names another type");
  Items items;
  std::vector<bool> vectors;
  for (const Object& object : *objects) {
    items.push_back({"", object.shape, object.sparse(),
                     [origin, object, bytes](EntrySink& sink) { parse(origin, object, sink); }});
    if (assumed)
      items.back().assumption =
          "read as real numbers in double precision, PETSc's default; --petsc-scalar names another "
          "type";
    vectors.push_back(object.vector);
  }
  namePetscItems(items, vectors);
  return items;
}

void namePetscItems(Items& items, const std::vector<bool>& vectors) {
  std::array<int, 2> counts{};
  for (std::size_t k = 0; k < items.size(); ++k) {
    const int number = ++counts[vectors[k] ? 1 : 0];
    items[k].name = (vectors[k] ? "b" : "A") + (number > 1 ? std::to_string(number) : "");
  }
  std::string nearest;
  for (std::size_t step = 0; step < items.size(); ++step) {
    const std::size_t k = vectors.front() ? step : items.size() - 1 - step;
    if (vectors[k]) nearest = items[k].name;
    items[k].rightHandSides = nearest;
  }
}

}  // namespace EigBiCG
