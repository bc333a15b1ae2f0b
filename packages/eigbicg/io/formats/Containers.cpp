#include "eigbicg/io/formats/Containers.hpp"

#include <filesystem>

#include "eigbicg/io/bytes/Archive.hpp"
#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/formats/Matlab.hpp"
#include "eigbicg/io/formats/MatrixMarket.hpp"
#include "eigbicg/io/formats/NumPy.hpp"
#include "eigbicg/io/formats/Petsc.hpp"

namespace EigBiCG {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t bytesSniffed = 512;

void refuseKnown(const Origin& origin, std::string_view start) {
  struct Known {
    std::string_view magic;
    const char* advice;
  };
  constexpr std::array<Known, 12> formats = {{
      {"BZh"sv, "is packed by bzip2; unpack it by bunzip2"},
      {"\xFD"
       "7zXZ\0"sv,
       "is packed by xz; unpack it by unxz"},
      {"\x28\xB5\x2F\xFD"sv, "is packed by Zstandard; unpack it by unzstd"},
      {"7z\xBC\xAF"sv, "is a 7-Zip archive; unpack it by 7z x"},
      {"Rar!"sv, "is a RAR archive; unpack it by unrar x"},
      {"\x1F\x8B"sv, "is packed by gzip once more; unpack it by gunzip"},
      {"\x89HDF"sv, "is an HDF5 file; read it by h5py, and write it by scipy.io.mmwrite"},
      {"\xD0\xCF\x11\xE0"sv, "is an Excel workbook; save the sheet as CSV"},
      {"PAR1"sv, "is a Parquet file; convert it by pandas' to_csv"},
      {"\x80\x04\x95"sv,
       "is a Python pickle; save the array by numpy.save or scipy.sparse.save_npz"},
      {"\x80\x05\x95"sv,
       "is a Python pickle; save the array by numpy.save or scipy.sparse.save_npz"},
      {"Octave-1-"sv, "is in Octave's binary format; save it again with -v7"},
  }};
  for (const Known& format : formats) {
    if (startsWith(start, format.magic)) origin.fail(std::string("this file ") + format.advice);
  }
}

/// Text in UTF-16 has zeros too, but hardly any other control character.
bool looksBinary(std::string_view start) {
  const auto controls =
      std::count_if(start.begin(), start.end(), [](char c) { return c > 0 && c < '\t'; });
  return controls > 2 || startsWith(start, "\0\0\0\0"sv);
}

/// Stops a parser once it has told the shape.
struct ShapeFinder : EntrySink {
  struct Found {
    Shape shape;
    bool sparse;
  };
  void begin(const Origin& /*origin*/, const Shape& shape, double entries) override {
    throw Found{shape, entries < static_cast<double>(shape.rows) * static_cast<double>(shape.cols)};
  }
  void add(std::int64_t /*row*/, std::int64_t /*column*/, Complex /*value*/) override {}
};

std::optional<Item> matrixMarketItem(const NamedOrigin& archive, const std::string& name,
                                     std::string content) {
  constexpr std::size_t head = 4096;
  const std::string label = archive.name() + ":" + name;
  LineReader start(ByteSource(label, content.substr(0, head)));
  if (!isMatrixMarket(start)) return std::nullopt;
  const auto parse =
      [label, bytes = std::make_shared<const std::string>(std::move(content))](EntrySink& sink) {
        LineReader reader(ByteSource(label, *bytes));
        parseMatrixMarket(reader, sink);
      };
  try {
    ShapeFinder finder;
    parse(finder);
  } catch (const ShapeFinder::Found& found) {
    return Item{name, found.shape, found.sparse, parse};
  }
  return std::nullopt;
}

Items archiveItems(const NamedOrigin& origin, const std::string& archive) {
  Items items;
  std::map<std::string, NumPyArray> arrays;
  for (auto& [name, content] : unpack(origin, archive)) {
    if (name == "[Content_Types].xml" || name == "mimetype")
      origin.fail("this file is a spreadsheet or another office document; save the sheet as CSV");
    if (startsWith(content, numPyMagic)) {
      arrays.try_emplace(name.substr(0, name.rfind(".npy")),
                         NamedOrigin(origin.name() + ":" + name), std::move(content));
    } else if (looksBinary(std::string_view(content).substr(0, bytesSniffed))) {
      continue;
    } else if (auto item = matrixMarketItem(origin, name, std::move(content))) {
      items.push_back(std::move(*item));
    }
  }
  for (Item& item : numPyItems(origin, arrays)) items.push_back(std::move(item));
  if (items.empty())
    origin.fail(
        "this archive holds no Matrix Market file and no NumPy array of numbers; unpack it, and "
        "name the file in it");
  return items;
}

}  // namespace

std::optional<Items> binaryItems(ByteSource& source, const Hints& hints) {
  const NamedOrigin origin(source.name());
  const std::string start(source.peek(bytesSniffed).substr(0, bytesSniffed));
  constexpr std::size_t tarMagicAt = 257;
  if (startsWith(start, "PK\3\4") ||
      startsWith(start.substr(std::min(tarMagicAt, start.size())), "ustar"))
    return archiveItems(origin, source.readAll());
  if (isPetsc(start)) return petscItems(origin, source.readAll(), hints.petscScalar);
  if (startsWith(start, numPyMagic)) {
    const auto item = denseItem(origin, "array", NumPyArray(origin, source.readAll()));
    if (item) return Items{*item};
    origin.fail(
        "this NumPy file holds no vector or matrix of usual numbers; use astype(float), or "
        "scipy.sparse.save_npz for a sparse matrix");
  }
  if (isMatlab(start)) {
    std::error_code error;
    if (source.gzipped() || !std::filesystem::is_regular_file(source.name(), error))
      origin.fail("a MATLAB file cannot be read from gzip or a pipe; unpack it to a file");
    return matlabItems(source.name());
  }
  refuseKnown(origin, start);
  if (looksBinary(start))
    origin.fail(
        "this is a binary file of no known format; convert it to Matrix Market, as by "
        "scipy.io.mmwrite. MATLAB's version 4 needs saving again with -v7");
  return std::nullopt;
}

}  // namespace EigBiCG
