#include <gmock/gmock.h>
#include <unistd.h>
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <regex>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/MatrixFile.hpp"
#include "eigbicg/io/bytes/LineReader.hpp"
#include "eigbicg/io/formats/MatrixWriter.hpp"
#include "support/Matrices.hpp"

namespace EigBiCG::Test {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using testing::HasSubstr;
using Entries = std::vector<Complex>;

const std::string banner = "%%MatrixMarket matrix ";
const std::string general = banner + "coordinate real general\n";

// [1.5 0 -200; 0 0.25 0; 3 0 0.004], with right-hand side (1, 2, 3). Its fields touch, and show
// a D exponent, an implied decimal point, and a scale factor.
const std::string harwellBoeing =
    "A title                                                                 KEY\n"
    "             5             1             1             2             1\n"
    "RUA                        3             3             5             0\n"
    "(4I1)           (5I1)           (1P,3D9.2)          (3F4.1)\n"
    "F                          1             0\n"
    "1346\n13213\n"
    "  1.5D+00 30.00000 2.50E-01\n-2.00D+02+4.000-03\n"
    "  10  20 3.0\n";

class Files : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(folder); }
  void TearDown() override { fs::remove_all(folder); }

  const std::string& save(const std::string& bytes, bool gzipped = false) {
    gzFile file = gzopen(path.c_str(), gzipped ? "wb" : "wbT");
    gzwrite(file, bytes.data(), bytes.size());
    gzclose(file);
    return path;
  }
  /// Row by row.
  Entries read(const std::string& bytes, bool gzipped = false) {
    const SparseRows matrix = readMatrix(save(bytes, gzipped), {}).matrix;
    Entries entries;
    const auto order = static_cast<int>(matrix.shape.rows);
    for (int k = 0; k < order * order; ++k)
      entries.push_back(entryOf(matrix, k / order, k % order));
    return entries;
  }
  std::string refusalOf(const std::string& file) {
    try {
      readMatrix(file, {});
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), testing::StartsWith(file));
      return error.what();
    }
    return "accepted";
  }

  const fs::path folder = fs::temp_directory_path() / ("eigbicg-test-" + std::to_string(getpid()));
  const std::string path = folder / "matrix";
};

TEST_F(Files, EveryKindOfMatrixMarket) {
  const Complex i(0, 1);
  EXPECT_EQ(read(general + "2 2 4\n2 1 3\n1 1 1D0\n2 1 +.5\n1 2 1e-400\n"),
            Entries({1, 0, 3.5, 0}));
  EXPECT_EQ(read(banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"),
            Entries({0, 1, 1, 1}));
  EXPECT_EQ(read(banner + "coordinate integer skew-symmetric\n2 2 1\n2 1 7\n"),
            Entries({0, -7, 7, 0}));
  EXPECT_EQ(read(banner + "coordinate complex hermitian\n2 2 2\n1 1 2 0\n2 1 0 1\n"),
            Entries({2, -i, i, 0}));
  EXPECT_EQ(read(banner + "array real general\n2 2\n1\n2\n3\n4\n"), Entries({1, 3, 2, 4}));
  EXPECT_EQ(read(banner + "array complex symmetric\n2 2\n1 0\n0 1\n3 0\n"), Entries({1, i, i, 3}));
  EXPECT_EQ(read(banner + "array real skew-symmetric\n2 2\n5\n"), Entries({0, -5, 5, 0}));
}

TEST_F(Files, HarwellBoeingWithItsRightHandSide) {
  EXPECT_EQ(read(harwellBoeing), Entries({1.5, 0, -200, 0, 0.25, 0, 3, 0, 0.004}));
  EXPECT_EQ(readMatrix(path, {}).rightHandSides->values, Entries({1, 2, 3}));
  EXPECT_EQ(readColumns(path, 3, {1, 2}).values, Entries({3}));
}

TEST_F(Files, HoweverTheyWereSaved) {
  for (const std::string& clean :
       {general + "% caf\xE9\n2 2 2\n1 1 1.5\n2 1 -2\n", harwellBoeing}) {
    const Entries expected = read(clean);
    const auto replaced = [&](const char* from, const char* to) {
      return std::regex_replace(clean, std::regex(from), to);
    };
    std::string littleEndian;
    std::string bigEndian;
    std::string upper;
    for (const char letter : replaced("\n", "\r\n")) {
      littleEndian += {letter, 0};
      bigEndian += {0, letter};
      upper += static_cast<char>(std::toupper(letter));
    }
    for (const std::string& variant :
         {"\xEF\xBB\xBF" + clean, "\xFF\xFE" + littleEndian, "\xFE\xFF" + bigEndian, littleEndian,
          upper, replaced("\n", "\r"), replaced("\n", "\n\n"), replaced("\n", " \t\n"),
          "\n" + clean, clean.substr(0, clean.size() - 1)}) {
      EXPECT_EQ(read(variant), expected) << variant;
      EXPECT_EQ(read(variant, true), expected) << variant;
    }
  }
}

TEST_F(Files, BadOnesAreRefusedWithLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", ":1: the file is empty"},
      {"1 2\n", ":1: there is neither"},
      {"1 2 3\n", "leave row 2 empty"},
      {"2 2 3\n1 1 1\n2 2 1\n", "claims 3 entries, but 2 follow"},
      {banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
       ":4: the entry (2, 1) and its mirror"},
      {"BZh91AY", "bunzip2"},
      {banner + "coordinate quaternion general\n", ":1: the banner's field is \"quaternion\""},
      {general + "2 3 1\n1 1 1\n", ":2: the matrix is 2 x 3, not square"},
      {general + "2 2 3\n1 1 1\n2 2 1\n", ":4: the file is truncated"},
      {general + "2 2 1\n1 1 1\n2 2 1\n", ":4: there are more entries"},
      {general + "2 2 1\n3 1 1\n", ":3: the row index 3 is out of range 1 to 2"},
      {general + "2 2 1\n1 0 1\n", "not zero-based"},
      {general + "2 2 1\n1 1 nan\n", ":3: the value \"nan\" is NaN or infinite"},
      {general + "2 2 1\n1 1 1e999\n", "NaN or infinite"},
      {general + "2 2 1\n1 1 1,5\n", "decimal comma"},
      {general + "2 2 1\n1 1 1 2\n", ":3: unexpected \"2\""},
      {general + "2 2 1\n1 1\n", ":3: a value is missing"},
      {general + "2 2 -1\n", "negative"},
      {general + "9 9 99999999999\n", "more than a file of this size can hold"},
      {general + "999999999999 999999999999 1\n1 1 1\n", "GB of memory"},
      {harwellBoeing.substr(0, harwellBoeing.find("13213")), ":6: the file is truncated"},
      {std::regex_replace(harwellBoeing, std::regex("1346"), "1436"), ":6: the column pointers"},
      {std::regex_replace(harwellBoeing, std::regex("RUA"), "RUE"), ":3: the matrix is elemental"},
      {std::regex_replace(harwellBoeing, std::regex("5I1"), "5Z1"), ":4: the Fortran format"}};
  for (const auto& [bytes, cause] : cases) EXPECT_THAT(refusalOf(save(bytes)), HasSubstr(cause));
  EXPECT_THAT(refusalOf(folder / "absent"), HasSubstr("No such file"));
  EXPECT_THAT(refusalOf(folder), HasSubstr("directory"));
}

TEST_F(Files, BadGzipStreamsAreRefused) {
  fs::resize_file(path, fs::file_size(save(general + "2 2 1\n1 1 1\n", true)) - 6);
  EXPECT_THAT(refusalOf(path), HasSubstr("truncated"));
  std::string bomb = general + "2 2 1\n";
  while (bomb.size() < ByteSource::unpackedAllowance * 11 / 10)
    bomb += std::string(1 << 20, '%') + "\n";
  EXPECT_THAT(refusalOf(save(bomb, true)), HasSubstr("unpacks to more than"));
}

TEST_F(Files, RightHandSidesInEveryForm) {
  EXPECT_EQ(readColumns(save("# two systems\n1 2\n3\t4\n"), 2, {}).values, Entries({1, 3, 2, 4}));
  EXPECT_EQ(readColumns(save(general + "2 2 1\n2 2 5\n"), 2, {}).values, Entries({0, 0, 0, 5}));
  EXPECT_THAT([&] { readColumns(save("1\n2\n"), 3, {}); },
              testing::ThrowsMessage<InputError>(HasSubstr("2 rows, but the matrix has 3")));
  EXPECT_THAT([&] { readColumns(save("1 2\n2\n"), 2, {}); },
              testing::ThrowsMessage<InputError>(HasSubstr(":2: this line has 1")));
  // A damaged banner is no comment, or the size line would be taken for a row.
  EXPECT_THAT(
      [&] {
        readColumns(save("%%MatrixMarket\xC2\xA0matrix array complex general\n1 1\n3 4\n"), 2, {});
      },
      testing::ThrowsMessage<InputError>(HasSubstr(":1: the banner's first word")));
}

TEST_F(Files, TablesAsSpreadsheetsAndNumPyWriteThem) {
  for (const char* text :
       {"1.5,-2\n3,0.25\n", "\xEF\xBB\xBFLoads\nfirst;second;\n1,5;-2;\n;;\n3;0,25;\n",
        "a\tb\n1,5\t-2\n3\t0,25\n", "\"1,5\",\"-2\"\n3,\"0,25\"\n", ",0,1\n0,1.5,-2\n1,3,0.25\n",
        "0,1\n1.5,-2\n3,0.25\n", "sep=;\n1.5;-2\n3;2.5E-1\n"}) {
    EXPECT_EQ(readColumns(save(text), 2, {}).values, Entries({1.5, 3, -2, 0.25})) << text;
  }
  for (const std::string& text :
       {"load\n1,5\n-2\n"s, "1.5 -2\n"s, "%%MatrixMarket vector array real general\n2\n1.5\n-2\n"s,
        "%%MatrixMarket vector coordinate real general\n2 2\n2 -2\n1 1.5\n"s}) {
    EXPECT_EQ(readColumns(save(text), 2, {}).values, Entries({1.5, -2})) << text;
  }
  EXPECT_EQ(readColumns(save(" (1e+00-2.5e-01j)\n (3+-4j)\n2i\n"), 3, {}).values,
            Entries({{1, -0.25}, {3, -4}, {0, 2}}));
  for (const auto& [text, cause] : {std::pair("1,5\n2,25\n", "one with decimal commas"),
                                    {"1.234;2\n1,5;3\n", "thousands separator"},
                                    {"1.5\n(2.5)\n", "is not a number"},
                                    {"1.5,,2\n1,2,3\n", ":1: a value is missing"},
                                    {"1 2\n3 4\n5 6\n", "transposed"}}) {
    const std::string file = save(text);
    EXPECT_THAT([&] { readColumns(file, 2, {}); },
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  }
}

TEST_F(Files, BareTriplets) {
  for (const char* text : {"1 1 1.5\n2 1 -2\n2 2 0\n", "% sizes\n2 2 3\n1 1 1.5\n2 1 -2\n1 2 0",
                           "i,j,value\n0,0,1.5\n1,0,-2\n"}) {
    EXPECT_EQ(read(text), Entries({1.5, 0, -2, 0})) << text;
  }
  EXPECT_EQ(read("1.0e0 1 1 2\n"), Entries({{1, 2}}));
}

TEST_F(Files, AnEmptyCellIsNamedAndDropsNothing) {
  for (const auto& [text, cause] :
       {std::pair("a,b,c\n,1.5,2\n3,4,5\n6,7,8\n", ":2: a value is missing in column 1"),
        {"a,b,c\n,0,1\n0,4,5\n1,7,8\n", ":2: a value is missing in column 1"},
        {",1.5,2\n3,4,5\n6,7,8\n", "a value is missing in column 1 of line 1"},
        {",0,0\n0,1.0,0\n0,0,1\n", "a value is missing in column 1 of line 1"},
        {"a,b\n1.5,2\n#DIV/0!,3\n4,5\n", ":3: the value \"#DIV/0!\""},
        {",a,b\nx,1.5,2\ny,,3\n", ":3: a value is missing in column 2"}}) {
    const std::string file = save(text);
    EXPECT_THAT([&] { readColumns(file, 2, {}); },
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  }
  // Columns that pandas has labelled with their frequencies
  EXPECT_EQ(readColumns(save(",0.5,2.0\n0,1.5,-2\n1,3,0.25\n"), 2, {}).values,
            Entries({1.5, 3, -2, 0.25}));
}

TEST_F(Files, TripletsFollowTheirHeader) {
  for (const char* text :
       {"col,row,value\n1,1,1.5\n1,2,-2\n", "J I V\n1 1 1.5\n1 2 -2\n",
        "col,row,value\n-,-,N/m\n1,1,1.5\n1,2,-2\n",
        "Stored by columns\nrow col value\n1 1 1.5\n2 1 -2\n",
        "data;Row index;Column index\n1,5;0;0\n-2;1;0\n",
        "# made today\n# col row value\n1 1 1.5\n1 2 -2\n", "% row by column\n1 1 1.5\n2 1 -2\n",
        "% stored by columns\n1 1 1.5\n2 1 -2\n", "from,to,weight\n1,1,1.5\n2,1,-2\n",
        ",col,row,value\n0,1,1,1.5\n1,1,2,-2\n"}) {
    EXPECT_EQ(read(text), Entries({1.5, 0, -2, 0})) << text;
  }
  EXPECT_EQ(read("imag,real,j,i\n2.5,1,1,1\n"), Entries({{1, 2.5}}));
  for (const char* text : {"col,x,value\n1,1,1.5\n", "id,row,col,value\n1,1,1,1.5\n"})
    EXPECT_THAT(refusalOf(save(text)), HasSubstr("which column is which"));
}

TEST_F(Files, OneTriangleIsNoticedAndMirroredOnRequest) {
  const std::string upper = "1 1 4 0\n1 2 1 2\n2 2 5 0\n2 1 0 0\n";
  EXPECT_TRUE(readMatrix(save(upper), {}).oneTriangle);
  for (const auto& [symmetry, image] : {std::pair(Symmetry::Symmetric, Complex(1, 2)),
                                        {Symmetry::Hermitian, {1, -2}},
                                        {Symmetry::SkewSymmetric, {-1, -2}}}) {
    const SparseRows matrix = readMatrix(path, {}, symmetry).matrix;
    EXPECT_EQ(entryOf(matrix, 1, 0), image);
    EXPECT_EQ(entryOf(matrix, 0, 0), Complex(4));
  }
  EXPECT_FALSE(readMatrix(save("1 1 4\n2 2 5\n"), {}).oneTriangle);
  EXPECT_FALSE(readMatrix(save("1 2 4\n2 1 5\n"), {}).oneTriangle);
  EXPECT_THAT([&] { readMatrix(path, {}, Symmetry::Symmetric); },
              testing::ThrowsMessage<InputError>(HasSubstr("both triangles")));
}

TEST_F(Files, WhatIsWrittenReadsBackExactlyOrIsNotWritten) {
  const Entries column = {{0.1, 1.0 / 3}, {5e-324, -1.7976931348623157e308}};
  ColumnWriter writer(path, {2, 1, true});
  writer.write(column);
  EXPECT_FALSE(fs::exists(path));
  writer.commit();
  AtomicFile(path).write("never committed");
  EXPECT_EQ(readColumns(path, 2, {}).values, column);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 1);
  EXPECT_THAT([] { AtomicFile::writeWhole("/dev/full", "x"); },
              testing::ThrowsMessage<InputError>(HasSubstr("No space")));
}

TEST_F(Files, ThePublicCollection) {
  const char* data = std::getenv("EIGBICG_DATA_DIR");
  if (data == nullptr) GTEST_SKIP() << "EIGBICG_DATA_DIR is not set";
  std::map<std::string, SparseRows> matrices;
  for (const char* part : {"formats", "matrices"}) {
    std::ifstream sources(fs::path(data) / part / "SOURCES.tsv");
    std::string line;
    for (std::getline(sources, line); std::getline(sources, line);) {
      std::string name;
      std::string size;
      std::istringstream(line) >> name >> size;
      const std::string file = fs::path(data) / part / name;
      if (size.find('x') != std::string::npos || line.find("elemental") != std::string::npos) {
        EXPECT_THAT(refusalOf(file),
                    HasSubstr(size.find('x') != std::string::npos ? "not square" : "elemental"));
      } else {
        EXPECT_EQ((matrices[name] = readMatrix(file, {}).matrix).shape.rows, std::stoi(size))
            << name;
      }
    }
  }
  // The same matrices in two formats
  for (const auto& [first, second] : {std::pair("west0067.mtx", "west0067.rua"),
                                      {"west0479.rb", "west0479.rua"},
                                      {"nist_ex1.mtx", "nist_ex1_more_freeformat.mtx"},
                                      {"array_symmetric.mtx", "array_symmetric_general.mtx"}}) {
    const auto x = randomMatrix<Complex>(static_cast<int>(matrices.at(first).shape.rows), 1);
    const auto image = times(matrices.at(first), x);
    EXPECT_LT((image - times(matrices.at(second), x)).norm(), 1e-7 * image.norm()) << first;
  }
}

}  // namespace
}  // namespace EigBiCG::Test
