#include "eigbicg/io/formats/NumPy.hpp"

#include <algorithm>

#include "eigbicg/io/bytes/Fields.hpp"

namespace EigBiCG {
namespace {

using Arrays = std::map<std::string, NumPyArray>;

/// What follows a key in the header, which is a Python dictionary.
std::string_view valueOf(const Origin& origin, std::string_view header, const std::string& key) {
  const std::size_t colon = header.find(':', header.find("'" + key + "'"));
  if (colon == std::string_view::npos) origin.fail("the NumPy header lacks its " + key);
  return trimmed(header.substr(colon + 1));
}

std::vector<std::int64_t> parseExtents(const Origin& origin, std::string_view text) {
  std::string list(text.substr(0, text.find(')')));
  // Python 2 wrote long numbers with an L.
  std::replace_if(
      list.begin(), list.end(), [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
  std::vector<std::int64_t> extents;
  Words words(list);
  for (auto word = words.next(); !word.empty(); word = words.next()) {
    extents.push_back(toInteger(word).value_or(-1));
    if (extents.back() < 0) origin.fail("the NumPy header has a bad shape");
  }
  return extents;
}

/// A matrix as scipy.sparse.save_npz stores it.
class SciPyMatrix {
 public:
  SciPyMatrix(NamedOrigin origin, Arrays arrays)
      : origin_(std::move(origin)), arrays_(std::move(arrays)) {
    const BinaryNumbers& sizes = indices("shape");
    if (sizes.size() != 2) origin_.fail("the sparse array is not a matrix");
    if (!data().numbers.known())
      origin_.fail(
          "the matrix's type is not one of NumPy's usual numbers; convert it by astype(float)");
    shape = {sizes.integer(0), sizes.integer(1), data().numbers.kind == 'c'};
  }

  void parse(EntrySink& sink) const {
    std::string format(array("format").numbers.bytes);
    format.erase(std::remove(format.begin(), format.end(), '\0'), format.end());
    const CheckedEntries entries(origin_, sink, shape, static_cast<double>(data().numbers.size()));
    if (format == "coo") return parseCoordinates(entries);
    if (format == "dia") return parseDiagonals(entries);
    if (format != "csr" && format != "csc" && format != "bsr")
      origin_.fail("the sparse format " + excerpt(format) + " is unknown; convert it by tocsr()");
    parseCompressed(entries, format == "csc");
  }

  Shape shape;

 private:
  const NumPyArray& array(const std::string& name) const {
    const auto found = arrays_.find(name);
    require(found != arrays_.end());
    return found->second;
  }
  const NumPyArray& data() const { return array("data"); }
  const BinaryNumbers& indices(const std::string& name) const {
    require(array(name).numbers.whole() && array(name).numbers.known());
    return array(name).numbers;
  }
  void require(bool condition) const {
    if (!condition)
      origin_.fail("it is damaged: the arrays of its sparse matrix do not fit together");
  }

  void parseCoordinates(const CheckedEntries& entries) const {
    // Later versions of SciPy keep both indices in one array of two rows.
    const bool joint = arrays_.count("coords") > 0;
    const BinaryNumbers& rows = indices(joint ? "coords" : "row");
    const BinaryNumbers& columns = indices(joint ? "coords" : "col");
    const std::int64_t count = data().numbers.size();
    require(rows.size() == (joint ? 2 : 1) * count && columns.size() == rows.size());
    const std::int64_t step = joint && array("coords").columnMajor ? 2 : 1;
    const std::int64_t apart = !joint ? 0 : step == 2 ? 1 : count;
    for (std::int64_t k = 0; k < count; ++k)
      entries.add(rows.integer(k * step), columns.integer(k * step + apart),
                  data().numbers.value(k));
  }

  void parseDiagonals(const CheckedEntries& entries) const {
    const BinaryNumbers& offsets = indices("offsets");
    require(data().extents.size() == 2 && data().extents[0] == offsets.size());
    const std::int64_t length = data().extents[1];
    for (std::int64_t k = 0; k < offsets.size(); ++k) {
      const std::int64_t offset = std::clamp(offsets.integer(k), -shape.rows, shape.cols);
      for (std::int64_t j = std::max<std::int64_t>(offset, 0);
           j < std::min({length, shape.cols, shape.rows + offset}); ++j) {
        const Complex value =
            data().numbers.value(data().columnMajor ? k + j * offsets.size() : k * length + j);
        if (value != 0.0) entries.add(j - offset, j, value);
      }
    }
  }

  /// Rows or columns of blocks, which are single numbers unless the format is bsr.
  void parseCompressed(const CheckedEntries& entries, bool byColumns) const {
    const BinaryNumbers& starts = indices("indptr");
    const BinaryNumbers& places = indices("indices");
    std::vector<std::int64_t> extents = data().extents;
    require(extents.size() == 1 || extents.size() == 3);
    extents.resize(3, 1);
    const std::int64_t height = extents[1];
    const std::int64_t width = extents[2];
    require(extents[0] == places.size() && height > 0 && width > 0 &&
            starts.size() == (byColumns ? shape.cols : shape.rows) / height + 1);
    const auto addBlock = [&](std::int64_t line, std::int64_t k) {
      const std::int64_t place = places.integer(k);
      require(place >= 0 && place < (byColumns ? shape.rows : shape.cols));
      for (std::int64_t n = 0; n < height * width; ++n) {
        const std::int64_t i = n / width;
        const std::int64_t j = n % width;
        const Complex value = data().numbers.value(
            data().columnMajor ? k + places.size() * (i + height * j) : k * height * width + n);
        byColumns ? entries.add(place, line, value)
                  : entries.add(line * height + i, place * width + j, value);
      }
    };
    entries.forCompressed(
        starts.size() - 1, places.size(), [&](std::int64_t line) { return starts.integer(line); },
        addBlock);
  }

  NamedOrigin origin_;
  Arrays arrays_;
};

}  // namespace

NumPyArray::NumPyArray(const Origin& origin, std::string file)
    : file_(std::make_shared<const std::string>(std::move(file))) {
  const std::string_view bytes = *file_;
  constexpr std::size_t lengthAt = 8;
  if (bytes.size() < lengthAt + 4 || bytes.substr(0, numPyMagic.size()) != numPyMagic)
    origin.fail("this is no NumPy array, or it is truncated");
  const int lengthBytes = bytes[numPyMagic.size()] == 1 ? 2 : 4;
  const std::size_t length =
      BinaryNumbers{'u', lengthBytes, false, bytes.substr(lengthAt)}.integer(0);
  if (bytes.size() - lengthAt - lengthBytes < length) origin.fail("the NumPy file is truncated");
  const std::string_view header = bytes.substr(lengthAt + lengthBytes, length);
  extents = parseExtents(origin, valueOf(origin, header, "shape"));
  columnMajor = valueOf(origin, header, "fortran_order").substr(0, 4) == "True";

  // As in '<f8'. Records and pickled objects have no such form, and hold no numbers that we read.
  const std::string_view type = valueOf(origin, header, "descr");
  const auto width = type.size() > 3 && type[0] == '\''
                         ? toInteger(type.substr(3, type.find('\'', 3) - 3))
                         : std::nullopt;
  numbers.kind = 'O';
  if (!width || *width < 1 || *width > 1000) return;
  numbers = {type[2], static_cast<int>(*width) * (type[2] == 'U' ? 4 : 1), type[1] == '>',
             bytes.substr(lengthAt + lengthBytes + length)};
  double claimed = numbers.width;
  for (const std::int64_t extent : extents) claimed *= static_cast<double>(extent);
  if (!(claimed <= static_cast<double>(numbers.bytes.size())))
    origin.fail("the NumPy file is truncated: it holds fewer numbers than its header claims");
  if (claimed < static_cast<double>(numbers.bytes.size()))
    origin.fail("the NumPy file holds more than its one array; save each in a file of its own");
}

std::optional<Item> denseItem(const NamedOrigin& origin, const std::string& name,
                              const NumPyArray& array) {
  if (!array.numbers.known() || array.extents.empty() || array.extents.size() > 2)
    return std::nullopt;
  const Shape shape{array.extents[0], array.extents.size() == 2 ? array.extents[1] : 1,
                    array.numbers.kind == 'c'};
  return Item{name, shape, false, [origin, array, shape](EntrySink& sink) {
                const CheckedEntries entries(origin, sink, shape,
                                             static_cast<double>(array.numbers.size()));
                for (std::int64_t k = 0; k < array.numbers.size(); ++k) {
                  const Complex value = array.numbers.value(k);
                  if (value == 0.0) continue;
                  array.columnMajor ? entries.add(k % shape.rows, k / shape.rows, value)
                                    : entries.add(k / shape.cols, k % shape.cols, value);
                }
              }};
}

Items numPyItems(const NamedOrigin& origin, const Arrays& arrays) {
  if (arrays.count("format") > 0 && arrays.count("shape") > 0) {
    const SciPyMatrix matrix(origin, arrays);
    return {{"matrix", matrix.shape, true, [matrix](EntrySink& sink) { matrix.parse(sink); }}};
  }
  Items items;
  for (const auto& [name, array] : arrays) {
    const NamedOrigin place(origin.name() + ":" + name);
    if (auto item = denseItem(place, name, array)) items.push_back(std::move(*item));
    if (array.numbers.kind != 'O') continue;
    const std::string obstacle =
        "a pickled Python object, as numpy.savez makes of a sparse matrix; save that by "
        "scipy.sparse.save_npz";
    items.push_back({name,
                     {},
                     false,
                     [=](EntrySink&) { place.fail("this is " + obstacle); },
                     std::nullopt,
                     obstacle});
  }
  return items;
}

std::string numPyHeader(const Shape& shape) {
  std::string text = std::string("{'descr': '") + (bigEndianHost ? '>' : '<') +
                     (shape.complex ? "c16" : "f8") + "', 'fortran_order': True, 'shape': (" +
                     std::to_string(shape.rows) + ", " + std::to_string(shape.cols) + "), }";
  // The numbers start at a multiple of 64 bytes.
  constexpr char length = 118;
  text.resize(length - 1, ' ');
  return std::string(numPyMagic) + std::string{1, 0, length, 0} + text + '\n';
}

}  // namespace EigBiCG
