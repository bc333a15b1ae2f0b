#include "eigbicg/io/formats/EntrySink.hpp"

#include <sstream>

namespace EigBiCG {

Complex mirrorImage(Complex value, Symmetry symmetry) {
  if (symmetry == Symmetry::Hermitian) return std::conj(value);
  return symmetry == Symmetry::SkewSymmetric ? -value : value;
}

void Mirror::add(std::int64_t row, std::int64_t column, Complex value) {
  sink_.add(row, column, value);
  if (symmetry_ == Symmetry::General || row == column) return;
  if (value != 0.0) requireLone(row, column);
  sink_.add(column, row, mirrorImage(value, symmetry_));
}

void Mirror::requireLone(std::int64_t row, std::int64_t column) {
  const auto place = [](std::uint64_t i, std::uint64_t j) { return i << 32U ^ j; };
  if (listed_.empty()) below_ = row > column;
  if (places_.empty() && below_ == (row > column)) return listed_.push_back(place(row, column));
  if (places_.empty()) places_.insert(listed_.begin(), listed_.end());
  if (places_.count(place(column, row)) > 0) {
    origin_.fail("the entry (" + std::to_string(row + 1) + ", " + std::to_string(column + 1) +
                 ") and its mirror image are both stored, but the header says that one triangle "
                 "stands for both; call the matrix general, or remove a triangle");
  }
  places_.insert(place(row, column));
}

void checkHeader(const LineReader& reader, const Shape& shape, Symmetry symmetry, double numbers) {
  const std::string size = std::to_string(shape.rows) + " x " + std::to_string(shape.cols);
  if (shape.rows < 1 || shape.cols < 1) reader.fail("the size " + size + " is not positive");
  if (numbers < 0) reader.fail("the number of entries is negative");
  if (symmetry != Symmetry::General && shape.rows != shape.cols) {
    reader.fail("a matrix stored by symmetry must be square, but this one is " + size);
  }
  // A file that is only somewhat short fails later, at the line where it ends.
  constexpr double slack = 1 << 16;
  if (reader.sizeLimit() && numbers > static_cast<double>(*reader.sizeLimit()) + slack) {
    std::ostringstream cause;
    cause << "the header claims " << numbers << " numbers, more than a file of this size can hold";
    reader.fail(cause.str());
  }
}

}  // namespace EigBiCG
