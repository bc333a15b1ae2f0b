#include "eigbicg/io/formats/MatrixWriter.hpp"

#include <array>
#include <charconv>
#include <filesystem>

#include "eigbicg/io/bytes/Fields.hpp"
#include "eigbicg/io/formats/Matlab.hpp"
#include "eigbicg/io/formats/NumPy.hpp"

namespace EigBiCG {
namespace {

void appendNumber(std::string& text, double value) {
  std::array<char, 32> digits{};
  text.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

void appendValue(std::string& text, Complex value, bool complex) {
  appendNumber(text, value.real());
  if (complex) appendNumber(text += ' ', value.imag());
  text += '\n';
}

std::string header(const std::string& format, const Shape& shape) {
  return "%%MatrixMarket matrix " + format + (shape.complex ? " complex" : " real") + " general\n" +
         std::to_string(shape.rows) + " " + std::to_string(shape.cols);
}

}  // namespace

void writeMatrix(const std::string& path, const SparseRows& matrix) {
  AtomicFile file(path);
  file.write(header("coordinate", matrix.shape) + " " + std::to_string(matrix.entries.size()) +
             "\n");
  for (std::size_t row = 0; row + 1 < matrix.starts.size(); ++row) {
    std::string text;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      text += std::to_string(row + 1) + " " + std::to_string(matrix.entries[k].column + 1) + " ";
      appendValue(text, matrix.entries[k].value, matrix.shape.complex);
    }
    file.write(text);
  }
  file.commit();
}

ColumnWriter::Format ColumnWriter::formatOf(const std::string& path) {
  const std::string extension = lowerCase(std::filesystem::path(path).extension().string());
  return extension == ".npy"   ? Format::NumPy
         : extension == ".mat" ? Format::Matlab
                               : Format::MatrixMarket;
}

void ColumnWriter::checkFormat(const std::string& path) {
  if (formatOf(path) == Format::Matlab) requireMatio(path);
}

ColumnWriter::ColumnWriter(const std::string& path, const Shape& shape)
    : path_(path), file_(path), shape_(shape), format_(formatOf(path)) {
  if (format_ == Format::NumPy) file_.write(numPyHeader(shape));
  if (format_ == Format::MatrixMarket) file_.write(header("array", shape) + "\n");
}

void ColumnWriter::write(const std::vector<Complex>& column) {
  std::string bytes;
  for (const Complex& value : column) {
    if (format_ == Format::MatrixMarket) {
      appendValue(bytes, value, shape_.complex);
    } else if (format_ == Format::NumPy) {
      bytes.append(reinterpret_cast<const char*>(&value),
                   shape_.complex ? sizeof(Complex) : sizeof(double));
    } else {
      real_.push_back(value.real());
      if (shape_.complex) imaginary_.push_back(value.imag());
    }
  }
  if (!bytes.empty()) file_.write(bytes);
}

void ColumnWriter::commit() {
  if (format_ == Format::Matlab) {
    constexpr std::int64_t headers = 256;
    const auto bytes =
        static_cast<std::int64_t>((real_.size() + imaginary_.size()) * sizeof(double));
    writeMatlab(path_, file_.temporaryPath(headers + bytes), shape_, real_, imaginary_);
  }
  file_.commit();
}

}  // namespace EigBiCG
