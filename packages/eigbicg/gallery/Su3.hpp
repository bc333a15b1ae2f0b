#pragma once

#include <array>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// A complex 3 x 3 matrix: a link of the gauge field, or a sum of products of links.
struct Su3 {
  std::array<std::array<Complex, 3>, 3> at{};

  static Su3 identity() { return {{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}}; }

  Su3 operator*(const Su3& right) const {
    Su3 product;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        // Written out, because std::complex would test every product for NaN.
        double re = 0;
        double im = 0;
        for (int k = 0; k < 3; ++k) {
          re += at[i][k].real() * right.at[k][j].real() - at[i][k].imag() * right.at[k][j].imag();
          im += at[i][k].real() * right.at[k][j].imag() + at[i][k].imag() * right.at[k][j].real();
        }
        product.at[i][j] = {re, im};
      }
    }
    return product;
  }

  Su3& operator+=(const Su3& other) {
    for (int k = 0; k < 9; ++k) at[k / 3][k % 3] += other.at[k / 3][k % 3];
    return *this;
  }

  Su3 adjoint() const {
    Su3 result;
    for (int k = 0; k < 9; ++k) result.at[k / 3][k % 3] = std::conj(at[k % 3][k / 3]);
    return result;
  }

  double realTrace() const { return (at[0][0] + at[1][1] + at[2][2]).real(); }

  /// Removes the rounding errors that have carried the matrix off the group.
  void reunitarize() {
    auto& [a, b, c] = at;
    const auto normalize = [](std::array<Complex, 3>& row) {
      const double length = std::sqrt(std::norm(row[0]) + std::norm(row[1]) + std::norm(row[2]));
      for (Complex& entry : row) entry /= length;
    };
    normalize(a);
    const Complex overlap =
        std::conj(a[0]) * b[0] + std::conj(a[1]) * b[1] + std::conj(a[2]) * b[2];
    for (int i = 0; i < 3; ++i) b[i] -= overlap * a[i];
    normalize(b);
    for (int i = 0; i < 3; ++i) {
      c[i] = std::conj(a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    }
  }
};

}  // namespace EigBiCG
