// Products of tall real blocks on a CPU. GEMM first copies its operands into a layout of its own,
// which for so few columns takes as long as the arithmetic.
#pragma once

#include <algorithm>

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// All the matrices are column-major, each with its stride.
template <class Real>
class TallProducts {
 public:
  /// With narrower registers, BLAS is better: it picks its instructions when it runs.
  static constexpr bool available = std::is_floating_point_v<Real> && registerBytes >= 32;
  /// With more columns in y, GEMM is as fast as addInner().
  static constexpr int widestInner = 4;

  struct Columns {
    Real* data;
    Index stride;
    int count;

    Real* at(int column) const { return data + column * stride; }
    Columns from(Index row, int column = 0) const {
      return {at(column) + row, stride, count - column};
    }
  };

  /// c += x^T y
  static void addInner(int rows, Columns x, Columns y, Columns c) {
    for (int first = 0; first < rows; first += panel) {
      const int count = std::min(panel, rows - first);
      inGroups<4>(x.count, [&](int i, auto xs) {
        inGroups<registerBytes / 16>(y.count, [&](int j, auto ys) {
          innerTile<decltype(xs)::value, decltype(ys)::value>(count, x.from(first, i),
                                                              y.from(first, j), c.from(i, j));
        });
      });
    }
  }

  /// y += x c
  static void addProduct(int rows, Columns x, Columns c, Columns y) {
    // Many columns of y stay in the cache only if the panel is short.
    const int height = y.count > 4 ? panel / 4 : panel;
    for (int first = 0; first < rows; first += height) {
      inGroups<registerBytes / 8>(x.count, [&](int i, auto xs) {
        productTile<decltype(xs)::value>(std::min(height, rows - first), x.from(first, i),
                                         c.from(i), y.from(first));
      });
    }
  }

 private:
  static constexpr int panel = 1920;
  static constexpr int width = std::max<int>(registerBytes / sizeof(Real), 1);

  /// Calls work(first, size) for groups of `Most` columns, and for the rest in ever smaller ones.
  template <int Most, class Work>
  static void inGroups(int count, const Work& work, int first = 0) {
    for (; first + Most <= count; first += Most) work(first, std::integral_constant<int, Most>());
    if constexpr (Most > 1) inGroups<Most / 2>(count, work, first);
  }

  template <int Xs, int Ys>
  static void innerTile(int rows, Columns x, Columns y, Columns c) {
    using Reals = Pack<Real, width>;
    typename Reals::Part sums[Xs][Ys] = {};
    int row = 0;
    for (; row + width <= rows; row += width) {
      for (int j = 0; j < Ys; ++j) {
        const auto factor = Reals::load(y.at(j) + row).parts[0];
        for (int i = 0; i < Xs; ++i) sums[i][j] += Reals::load(x.at(i) + row).parts[0] * factor;
      }
    }
    Real parts[Xs][Ys][width];
    for (int i = 0; i < Xs; ++i) {
      for (int j = 0; j < Ys; ++j) Reals{{sums[i][j]}}.store(parts[i][j]);
    }
    for (int i = 0; i < Xs; ++i) {
      for (int j = 0; j < Ys; ++j) {
        Real sum = 0;
        for (const Real part : parts[i][j]) sum += part;
        for (int k = row; k < rows; ++k) sum += x.at(i)[k] * y.at(j)[k];
        c.at(j)[i] += sum;
      }
    }
  }

  template <int Xs, int Height>
  static int productRows(int row, int rows, Columns x, Columns c, Columns y) {
    using Reals = Pack<Real, Height>;
    for (; row + Height <= rows; row += Height) {
      Reals factors[Xs];
      for (int i = 0; i < Xs; ++i) factors[i] = Reals::load(x.at(i) + row);
      for (int j = 0; j < y.count; ++j) {
        Reals sum = Reals::load(y.at(j) + row);
        for (int i = 0; i < Xs; ++i) sum.addProduct(c.at(j)[i], factors[i]);
        sum.store(y.at(j) + row);
      }
    }
    return row;
  }

  template <int Xs>
  static void productTile(int rows, Columns x, Columns c, Columns y) {
    productRows<Xs, 1>(productRows<Xs, 3 * width>(0, rows, x, c, y), rows, x, c, y);
  }
};

}  // namespace EigBiCG::Kernels
