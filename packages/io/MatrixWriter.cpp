#include "eigbicg/io/MatrixWriter.hpp"

#include <array>
#include <charconv>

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

ColumnWriter::ColumnWriter(const std::string& path, const Shape& shape)
    : file_(path), complex_(shape.complex) {
  file_.write(header("array", shape) + "\n");
}

void ColumnWriter::write(const std::vector<Complex>& column) {
  std::string text;
  for (const Complex& value : column) appendValue(text, value, complex_);
  file_.write(text);
}

}  // namespace EigBiCG
