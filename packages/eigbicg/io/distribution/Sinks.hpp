// Collect a rank's rows from a parser.
#pragma once

#include <limits>
#include <numeric>

#include "eigbicg/io/bytes/Memory.hpp"
#include "eigbicg/io/distribution/Triangle.hpp"
#include "eigbicg/io/formats/EntrySink.hpp"

namespace EigBiCG {

/// The rows of a shape that this rank keeps.
class RowRange {
 public:
  explicit RowRange(const Partition& partition) : partition_(partition) {}

  void set(const Origin& origin, std::int64_t rows, double bytesOnAllRanks) {
    first_ = partition_.first(rows);
    count_ = partition_.count(rows);
    if (const auto shortage = memoryShortage(bytesOnAllRanks / partition_.ranks)) {
      origin.fail("the header claims a size that " + *shortage);
    }
    if (rows / partition_.ranks >= std::numeric_limits<int>::max())
      origin.fail("too many rows for one rank");
  }
  std::int64_t count() const { return count_; }
  std::optional<std::int64_t> local(std::int64_t row) const {
    return row >= first_ && row < first_ + count_ ? std::optional(row - first_) : std::nullopt;
  }

 private:
  Partition partition_;
  std::int64_t first_ = 0;
  std::int64_t count_ = 0;
};

class SparseSink : public EntrySink {
 public:
  /// With a symmetry, mirror() can then fill in a missing triangle.
  SparseSink(const Partition& partition, Symmetry symmetry)
      : range_(partition), symmetry_(symmetry) {}

  void begin(const Origin& origin, const Shape& shape, double entries) override {
    if (shape.rows != shape.cols) {
      origin.fail("the matrix is " + std::to_string(shape.rows) + " x " +
                  std::to_string(shape.cols) + ", not square");
    }
    // A solve holds some forty vectors at the least.
    range_.set(origin, shape.rows,
               320 * static_cast<double>(shape.rows) +
                   (symmetry_ == Symmetry::General ? 64 : 128) * entries);
    shape_ = shape;
  }
  void add(std::int64_t row, std::int64_t column, Complex value) override {
    if (const auto local = range_.local(row)) triplets_.push_back({*local, {column, value}});
    if (value == 0.0) return;
    triangle_.add(row, column);
    if (symmetry_ != Symmetry::General && range_.local(column))
      images_.push_back({column, {row, mirrorImage(value, symmetry_)}});
  }

  const Triangle& triangle() const { return triangle_; }
  /// Only for a triangle that is one-sided.
  void mirror() {
    const int block = triangle_.blockSize();
    for (const auto& [row, entry] : std::exchange(images_, {})) {
      if (row / block != entry.column / block) triplets_.push_back({*range_.local(row), entry});
    }
  }

  SparseRows finish() const {
    std::vector<std::size_t> next(range_.count() + 1);
    for (const Triplet& triplet : triplets_) ++next[triplet.row + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<std::size_t> byRow(triplets_.size());
    for (std::size_t k = 0; k < triplets_.size(); ++k) byRow[next[triplets_[k].row]++] = k;

    SparseRows rows;
    rows.shape = shape_;
    rows.entries.reserve(triplets_.size());
    for (std::size_t row = 0, k = 0; row + 1 < next.size(); ++row) {
      for (; k < next[row]; ++k) rows.entries.push_back(triplets_[byRow[k]].entry);
      rows.closeRow();
    }
    return rows;
  }

 private:
  struct Triplet {
    std::int64_t row;
    SparseRows::Entry entry;
  };

  RowRange range_;
  Symmetry symmetry_;
  Shape shape_;
  std::vector<Triplet> triplets_;
  Triangle triangle_;
  /// With global rows.
  std::vector<Triplet> images_;
};

class DenseSink : public EntrySink {
 public:
  DenseSink(const Partition& partition, std::optional<std::int64_t> rows)
      : range_(partition), rows_(rows) {}

  void begin(const Origin& origin, const Shape& given, double /*entries*/) override {
    // Some programs save a vector as a row.
    lying_ = rows_ && given.rows == 1 && given.cols == *rows_;
    const Shape shape = lying_ ? Shape{given.cols, 1, given.complex} : given;
    if (rows_ && shape.rows != *rows_) {
      origin.fail("the right-hand sides have " + std::to_string(shape.rows) +
                  " rows, but the matrix has " + std::to_string(*rows_) +
                  (shape.cols == *rows_
                       ? "; the file seems to be transposed, for each system must be a column"
                       : ""));
    }
    // They are held as read, as B and as X, and each has a report.
    range_.set(origin, shape.rows,
               (48 * static_cast<double>(shape.rows) + 1024) * static_cast<double>(shape.cols));
    columns = {shape, std::vector<Complex>(range_.count() * shape.cols)};
  }
  void add(std::int64_t row, std::int64_t column, Complex value) override {
    if (lying_) std::swap(row, column);
    if (const auto local = range_.local(row))
      columns->values[*local + column * range_.count()] += value;
  }

  std::optional<DenseRows> columns;

 private:
  RowRange range_;
  std::optional<std::int64_t> rows_;
  bool lying_ = false;
};

class NoSink : public EntrySink {
  void begin(const Origin& /*origin*/, const Shape& /*shape*/, double /*entries*/) override {}
  void add(std::int64_t /*row*/, std::int64_t /*column*/, Complex /*value*/) override {}
};

}  // namespace EigBiCG
