// Products of tall blocks in host memory. They go to BLAS or our own kernels in panels of rows,
// and the execution space shares out the panels.
#pragma once

#include <Kokkos_Core.hpp>
#include <Teuchos_BLAS.hpp>
#include <algorithm>
#include <random>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/kokkos/TallProducts.hpp"

namespace EigBiCG {

template <class Scalar, class Space>
class PanelBlas {
 public:
  using S = FieldOf<Scalar>;

  /// A column-major block.
  struct Tall {
    template <class View>
    Tall(const View& view)  // NOLINT(google-explicit-constructor): stands for the view
        : data(const_cast<Scalar*>(reinterpret_cast<const Scalar*>(view.data()))),
          rows(static_cast<int>(view.extent(0))),
          cols(static_cast<int>(view.extent(1))),
          stride(std::max({static_cast<int>(view.stride(1)), rows, 1})) {}

    Scalar* data;
    int rows, cols, stride;
  };

  /// This rank's share of x^H y
  Matrix<S> inner(const Tall& x, const Tall& y) {
    const int size = x.cols * y.cols;
    work_.assign(static_cast<std::size_t>(size) * workers_, Scalar(0));
    forEachPanel(x.rows, longPanel, [&](int worker, int first, int rows) {
      multiply(Teuchos::CONJ_TRANS, x.cols, y.cols, rows, x.data + first, x.stride, y.data + first,
               y.stride, Scalar(1), &work_[static_cast<std::size_t>(worker) * size], x.cols);
    });
    Matrix<S> result(x.cols, y.cols);
    for (std::size_t i = 0; i < work_.size(); ++i) result.data()[i % size] += S(work_[i]);
    return result;
  }

  /// The sum of the panels of x, each with a random sign. It has the height of one panel.
  Matrix<S> folded(const Tall& x, int panel) const {
    Matrix<S> sum(std::min(panel, x.rows), x.cols);
    for (std::ptrdiff_t j = 0; j < x.cols; ++j) {
      std::minstd_rand random;  // NOLINT(cert-msc51-cpp): every column must draw the same
      S* to = sum.data() + j * sum.rows();
      for (int first = 0; first < x.rows; first += panel) {
        const double sign = random() > std::minstd_rand::max() / 2 ? 1 : -1;
        const Scalar* from = x.data + first + j * x.stride;
        for (int i = 0, rows = std::min(panel, x.rows - first); i < rows; ++i)
          to[i] += sign * S(from[i]);
      }
    }
    return sum;
  }

  /// x^H x of a matrix that differs from rank to rank, which Matrix's own product is not for.
  static Matrix<S> gram(const Matrix<S>& x) {
    Matrix<S> result(x.cols(), x.cols());
    Teuchos::BLAS<int, S>().GEMM(Teuchos::CONJ_TRANS, Teuchos::NO_TRANS, x.cols(), x.cols(),
                                 x.rows(), S(1), x.data(), x.stride(), x.data(), x.stride(), S(0),
                                 result.data(), result.stride());
    return result;
  }

  /// y = x c + b y
  void combine(const Tall& x, const Matrix<S>& c, S b, const Tall& y) {
    const std::vector<Scalar> coefficients = narrowed(c);
    forEachPanel(x.rows, longPanel, [&](int /*worker*/, int first, int rows) {
      multiply(Teuchos::NO_TRANS, rows, y.cols, x.cols, x.data + first, x.stride,
               coefficients.data(), c.stride(), static_cast<Scalar>(b), y.data + first, y.stride);
    });
  }

  /// The leading columns of x become x c, with only a panel of extra memory.
  void transform(const Tall& x, const Matrix<S>& c) {
    const std::vector<Scalar> coefficients = narrowed(c);
    const std::size_t size = static_cast<std::size_t>(shortPanel) * c.cols();
    work_.resize(size * workers_);
    forEachPanel(x.rows, shortPanel, [&](int worker, int first, int rows) {
      Scalar* panel = &work_[worker * size];
      multiply(Teuchos::NO_TRANS, rows, c.cols(), x.cols, x.data + first, x.stride,
               coefficients.data(), c.stride(), Scalar(0), panel, rows);
      for (std::ptrdiff_t j = 0; j < c.cols(); ++j) {
        std::copy_n(panel + j * rows, rows, x.data + first + j * x.stride);
      }
    });
  }

 private:
  static constexpr int shortPanel = 960;
  static constexpr int longPanel = 15360;

  static std::vector<Scalar> narrowed(const Matrix<S>& c) {
    std::vector<Scalar> result(static_cast<std::size_t>(c.rows()) * c.cols());
    std::transform(c.data(), c.data() + result.size(), result.begin(),
                   [](S value) { return static_cast<Scalar>(value); });
    return result;
  }

  /// c = op(a) b + beta c, with c of m x n and an inner dimension of k
  static void multiply(Teuchos::ETransp mode, int m, int n, int k, const Scalar* a, int lda,
                       const Scalar* b, int ldb, Scalar beta, Scalar* c, int ldc) {
    if constexpr (Kernels::TallProducts<Scalar>::available) {
      using Own = Kernels::TallProducts<Scalar>;
      const bool inner = mode != Teuchos::NO_TRANS;
      if (!inner || n <= Own::widestInner) {
        const typename Own::Columns left{const_cast<Scalar*>(a), lda, inner ? m : k};
        const typename Own::Columns right{const_cast<Scalar*>(b), ldb, n};
        const typename Own::Columns result{c, ldc, n};
        for (int j = 0; j < n && beta != 1; ++j)
          std::transform(result.at(j), result.at(j) + m, result.at(j),
                         [&](Scalar old) { return beta == 0 ? 0 : beta * old; });
        return inner ? Own::addInner(k, left, right, result)
                     : Own::addProduct(m, left, right, result);
      }
    }
    const Teuchos::BLAS<int, Scalar> blas;
    if (n > 1) {
      blas.GEMM(mode, Teuchos::NO_TRANS, m, n, k, Scalar(1), a, lda, b, ldb, beta, c, ldc);
      return;
    }
    // GEMM would copy the tall block first, and some GEMVs multiply a NaN in c by a zero beta.
    if (beta == Scalar(0)) std::fill_n(c, m, beta);
    const bool plain = mode == Teuchos::NO_TRANS;
    blas.GEMV(mode, plain ? m : k, plain ? k : m, Scalar(1), a, lda, b, 1, beta, c, 1);
  }

  // Each worker takes a fixed range of rows, so that sums do not depend on the schedule.
  template <class Function>
  void forEachPanel(int rows, int panel, const Function& function) const {
    const int share = (rows + workers_ - 1) / workers_;
    Kokkos::parallel_for("EigBiCG::panels", Kokkos::RangePolicy<Space>(0, workers_),
                         [&](int worker) {
                           const int end = std::min(rows, (worker + 1) * share);
                           for (int first = worker * share; first < end; first += panel) {
                             function(worker, first, std::min(panel, end - first));
                           }
                         });
    Space().fence();
  }

  int workers_ = Space().concurrency();
  std::vector<Scalar> work_;
};

}  // namespace EigBiCG
