#pragma once

#include <cstddef>
#include <vector>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// A small column-major matrix with value semantics, the same on every rank.
template <class S>
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int cols)
      : rows_(rows), cols_(cols), entries_(static_cast<std::size_t>(rows) * cols) {}
  static Matrix identity(int order);

  int rows() const { return rows_; }
  int cols() const { return cols_; }
  std::size_t size() const { return entries_.size(); }
  /// The leading dimension for BLAS, which must be positive even without rows.
  int stride() const { return rows_ > 0 ? rows_ : 1; }
  S* data() { return entries_.data(); }
  const S* data() const { return entries_.data(); }
  S& operator()(int i, int j) { return entries_[i + static_cast<std::size_t>(j) * rows_]; }
  S operator()(int i, int j) const { return entries_[i + static_cast<std::size_t>(j) * rows_]; }

  Matrix block(int row, int col, int rows, int cols) const;
  void setBlock(int row, int col, const Matrix& block);
  /// The leading part, padded with zeros where it is larger than this matrix.
  Matrix resized(int rows, int cols) const;
  Matrix columns(const std::vector<int>& indices) const;
  /// [this, right]
  Matrix beside(const Matrix& right) const;

  Matrix adjoint() const;
  Matrix operator*(const Matrix& right) const;
  Matrix operator*(S factor) const;
  Matrix operator-(const Matrix& right) const;

  /// The Frobenius norm, free of overflow and underflow.
  double norm() const;
  bool finite() const;

 private:
  int rows_ = 0;
  int cols_ = 0;
  std::vector<S> entries_;
};

}  // namespace EigBiCG
