// The kernels in Kokkos' default execution space, against loops over std::complex.
#include <gtest/gtest.h>

#include <random>

#include "eigbicg/kokkos/Halo.hpp"
#include "eigbicg/kokkos/SparseMatrix.hpp"
#include "eigbicg/kokkos/Transfers.hpp"
#include "eigbicg/kokkos/Updates.hpp"

namespace EigBiCG::Kernels {
namespace {

using Number = std::complex<double>;
using Device = Kokkos::DefaultExecutionSpace::device_type;

/// Entry (row, lane) is at row + lane * rows.
using Table = std::vector<Number>;

template <class Layout>
class Kernels : public testing::Test {
 protected:
  using Value = std::conditional_t<Layout::complex, Kokkos::complex<double>, double>;
  using HostValue = std::conditional_t<Layout::complex, Number, double>;
  using Columns = Kokkos::View<Value**, Kokkos::LayoutLeft, Device>;
  using Vector = typename Layout::Vector;
  int rows = 2503;
  static constexpr double tolerance = 50 * std::numeric_limits<typename Layout::Real>::epsilon();

  Number draw() { return {uniform(engine), Layout::complex ? uniform(engine) : 0}; }
  template <class Container>
  Container drawn(Container values) {
    for (Number& value : values) value = draw();
    return values;
  }
  Table table() { return drawn(Table(static_cast<std::size_t>(rows) * layout.width)); }
  static HostValue narrow(Number value) { return reinterpret_cast<HostValue&>(value); }

  LaneColumns inOrder() const {
    LaneColumns columns{};
    for (int lane = 0; lane < packSize; ++lane) columns[lane] = lane;
    return columns;
  }
  Vector toLanes(const Table& values) const {
    const Columns columns("columns", rows, layout.width);
    const auto host = Kokkos::create_mirror_view(columns);
    for (std::size_t i = 0; i < values.size(); ++i) host(i % rows, i / rows) = narrow(values[i]);
    Kokkos::deep_copy(columns, host);
    Vector lanes = layout.allocate(0);
    interleave(layout, columns, inOrder(), lanes);
    return lanes;
  }
  /// Expects entry i to be formula(i, its lane).
  template <class Formula>
  void expect(const Vector& lanes, Formula formula) const {
    const Columns columns("columns", rows, layout.width);
    deinterleave(layout, lanes, inOrder(), columns);
    const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), columns);
    for (int i = 0; i < rows * layout.width; ++i) {
      const HostValue value = host(i % rows, i / rows);
      ASSERT_LT(std::abs(Number(value) - formula(i, i / rows)), tolerance)
          << i << " at width " << layout.width;
    }
  }
  void expectDots(DotSums sums, const Table& x, const Table& y, const Table& z) const {
    for (int lane = 0; lane < layout.width; ++lane) {
      const auto check = [&](const Table& a, const Table& b, int real, int imaginary) {
        Number dot = 0;
        for (int i = lane * rows; i < (lane + 1) * rows; ++i) dot += std::conj(a[i]) * b[i];
        const Number found(sums.at(lane, real), imaginary < 0 ? 0 : sums.at(lane, imaginary));
        EXPECT_LT(std::abs(found - dot), tolerance * rows) << "term " << real;
      };
      check(z, y, DotSums::zy, DotSums::zyImaginary);
      check(z, x, DotSums::zx, DotSums::zxImaginary);
      check(y, x, DotSums::yx, DotSums::yxImaginary);
      check(x, x, DotSums::xx, -1);
      check(y, y, DotSums::yy, -1);
      check(z, z, DotSums::zz, -1);
    }
  }

  /// Banded in its first half, which takes the path by diagonals, and scattered in the second.
  HostMatrix<HostValue> matrix() {
    HostMatrix<HostValue> made;
    made.cols = rows;
    for (int row = 0; row < rows; ++row) {
      for (int k = 0; k < (row < rows / 2 ? 5 : row % 8); ++k) {
        made.columns.push_back(row < rows / 2 ? row + 7 * k : static_cast<int>(engine() % rows));
        made.values.push_back(narrow(draw()));
      }
      made.starts.push_back(static_cast<int>(made.columns.size()));
    }
    return made;
  }

  /// Blocks in no order, from some of which an entry is missing.
  HostMatrix<HostValue> blocks(int order) {
    HostMatrix<HostValue> made;
    made.cols = rows;
    for (int row = 0; row < rows; ++row) {
      for (int k = 0; k < 1 + row / order % 5; ++k) {
        const int node = (row / order * (2 * k + 1) + 101 * k) % (rows / order);
        for (int j = row % 7 == 3 && k == 0 ? 1 : 0; j < order; ++j)
          made.add(node * order + j, narrow(0.3 * draw()));
      }
      made.endRow();
    }
    return made;
  }

  void expectProducts(const SparseMatrix<Layout>& forward, const HostMatrix<HostValue>& host) {
    const SparseMatrix<Layout> adjoint(host.adjoint());
    for (int& width = layout.width = 1; width <= packSize; width *= 2) {
      const Table x = table();
      const Table z = table();
      Table y(x.size());
      Table back(x.size());
      for (int i = 0; i < static_cast<int>(x.size()); ++i) {
        const int row = i % rows;
        y[i] = 0.5 * z[i];
        for (int k = host.starts[row]; k < host.starts[row + 1]; ++k) {
          y[i] += host.values[k] * x[i - row + host.columns[k]];
          back[i - row + host.columns[k]] += std::conj(host.values[k]) * x[i];
        }
      }
      const auto xLanes = toLanes(x);
      const auto zLanes = toLanes(z);
      const auto result = layout.allocate(0);
      expectDots(forward.applyAndDot(width, xLanes, result, xLanes, zLanes,
                                     Addends<typename Layout::Real>().add(zLanes.data(), 0.5)),
                 x, y, z);
      expect(result, [&](int i, int /*lane*/) { return y[i]; });
      adjoint.apply(width, xLanes, result);
      expect(result, [&](int i, int /*lane*/) { return back[i]; });
    }
  }

  /// Lines of 24 rows in layers of 600, which threads can share. A few entries are scattered.
  HostMatrix<HostValue> layers(bool lower = false) {
    HostMatrix<HostValue> made;
    made.cols = rows;
    for (int row = 0; row < rows; ++row) {
      for (const int step : {-600, -24, -1, 1, 24, 600, row % 50 == 0 ? 1777 : rows}) {
        const bool leavesLine = std::abs(step) == 1 && (row + step) / 24 != row / 24;
        const bool leavesLayer = std::abs(step) == 24 && (row + step) / 600 != row / 600;
        if (row + step >= 0 && row + step < (lower ? row : rows) && !leavesLine && !leavesLayer)
          made.add(row + step, narrow(0.1 * draw()));
      }
      made.endRow();
    }
    return made;
  }

  /// No layers. A row reads others anywhere, but at least `gap` rows away.
  HostMatrix<HostValue> scattered(int gap) {
    HostMatrix<HostValue> made;
    made.cols = rows;
    for (int row = 0; row < rows; ++row) {
      for (int k = 1; k < 8; ++k)
        made.add(static_cast<int>((row + gap + engine() % (rows + 1 - 2 * gap)) % rows),
                 narrow(0.1 * draw()));
      made.endRow();
    }
    return made;
  }

  /// Lines of a length that cuts through the slices, with or without a stencil's corners.
  HostMatrix<HostValue> grid(bool corners, bool triangular = false) {
    HostMatrix<HostValue> made;
    made.cols = rows;
    for (int row = 0; row < rows; ++row) {
      for (int k = 0; k < (triangular ? 4 : 9); ++k) {
        const int across = row % line + k % 3 - 1;
        const int column = row + (k / 3 - 1) * line + k % 3 - 1;
        if (across >= 0 && across < line && column >= 0 && column < rows && (corners || k % 2 == 1))
          made.add(column, narrow(0.1 * draw()));
      }
      made.endRow();
    }
    return made;
  }

  Table swept(const HostMatrix<HostValue>& host, RowOrder order, const Table& b, Table y) const {
    for (int n = 0, count = static_cast<int>(y.size()); n < count; ++n) {
      const int i = order == RowOrder::Forward ? n : count - 1 - n;
      const int row = i % rows;
      Number sum = b[i];
      for (int k = host.starts[row]; k < host.starts[row + 1]; ++k)
        sum += host.values[k] * y[i - row + host.columns[k]];
      y[i] = sum;
    }
    return y;
  }
  void expectSweeps(const SparseMatrix<Layout>& matrix, const HostMatrix<HostValue>& host,
                    RowOrder order, int widthStep = 2) {
    for (int& width = layout.width = 1; width <= packSize; width *= widthStep) {
      const Table b = table();
      const Table before = table();
      const auto bLanes = toLanes(b);
      const auto yLanes = toLanes(before);
      matrix.sweep(width, yLanes, Addends<typename Layout::Real>().add(bLanes.data()));
      const Table y = swept(host, order, b, before);
      expect(yLanes, [&](int i, int /*lane*/) { return y[i]; });
    }
  }

  static constexpr int line = 331;
  Layout layout{rows, 1};
  std::mt19937 engine;  // NOLINT(cert-msc51-cpp): tests are to repeat
  std::uniform_real_distribution<double> uniform{-1, 1};
};

// The device's form also runs on the host.
using Layouts =
    testing::Types<LaneLayout<double, false, Device>, LaneLayout<float, false, Device>,
                   LaneLayout<double, true, Device>, LaneLayout<float, true, Device>
#if !defined(KOKKOS_ENABLE_CUDA) && !defined(KOKKOS_ENABLE_HIP) && !defined(KOKKOS_ENABLE_SYCL)
                   ,
                   LaneLayout<float, false, Device, true>, LaneLayout<double, true, Device, true>
#endif
                   >;
TYPED_TEST_SUITE(Kernels, Layouts, );

TYPED_TEST(Kernels, UpdatesFollowTheirFormulas) {
  for (int& width = this->layout.width; width <= packSize; width *= 2) {
    const Updates<TypeParam> updates(this->layout);
    const LaneValues a = this->drawn(LaneValues());
    const LaneValues b = this->drawn(LaneValues());
    const LaneValues c = this->drawn(LaneValues());
    const std::array<Table, 5> in = {this->table(), this->table(), this->table(), this->table(),
                                     this->table()};
    std::array<typename TypeParam::Vector, 5> at;
    const auto reload = [&] {
      std::transform(in.begin(), in.end(), at.begin(), [&](auto& x) { return this->toLanes(x); });
    };

    reload();
    updates.axpby(a, at[0], b, at[1]);
    this->expect(at[1], [&](int i, int l) { return a[l] * in[0][i] + b[l] * in[1][i]; });

    reload();
    updates.finishBiCGStabStep(a, b, c, at[0], at[1], at[2], at[3], at[4], at[4], at[3]);
    this->expect(at[2], [&](int i, int l) { return in[2][i] + a[l] * in[4][i] + b[l] * in[3][i]; });
    this->expect(at[3], [&](int i, int l) { return in[3][i] - b[l] * in[1][i]; });
    this->expect(at[4], [&](int i, int l) {
      return in[3][i] - b[l] * in[1][i] + c[l] * (in[4][i] - b[l] * in[0][i]);
    });

    reload();
    updates.updateBiCGDirections(a, b, at[0], at[1], at[2], at[3], at[4]);
    this->expect(at[2], [&](int i, int l) { return in[2][i] + a[l] * in[3][i]; });
    this->expect(at[3], [&](int i, int l) { return in[0][i] + b[l] * in[3][i]; });
    this->expect(at[4], [&](int i, int l) { return in[1][i] + std::conj(b[l]) * in[4][i]; });

    reload();
    Table r = in[2];
    Table rHat = in[3];
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] -= a[i / this->rows] * in[0][i];
      rHat[i] -= std::conj(a[i / this->rows]) * in[1][i];
    }
    this->expectDots(updates.updateBiCGResiduals(a, at[0], at[1], at[2], at[3]), r, rHat, rHat);
    this->expectDots(dots(this->layout, at[0], at[1], at[4]), in[0], in[1], in[4]);
  }
}

TYPED_TEST(Kernels, SymmetricUpdatesFollowTheirFormulas) {
  for (int& width = this->layout.width; width <= packSize; width *= 2) {
    const Updates<TypeParam> updates(this->layout);
    const LaneValues a = this->drawn(LaneValues());
    const LaneValues b = this->drawn(LaneValues());
    const std::array<Table, 3> in = {this->table(), this->table(), this->table()};
    const auto y = this->toLanes(in[1]);
    const auto p = this->toLanes(in[2]);
    updates.updateDirection(a, b, this->toLanes(in[0]), y, p);
    this->expect(y, [&](int i, int l) { return in[1][i] + a[l] * in[2][i]; });
    this->expect(p, [&](int i, int l) { return in[0][i] + b[l] * in[2][i]; });

    Table r = in[1];
    Table conjugate = in[2];
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] -= a[i / this->rows] * in[0][i];
      conjugate[i] = std::conj(in[2][i]);
    }
    const auto z = this->toLanes(in[2]);
    this->expectDots(
        updates.updateResidual(a, this->toLanes(in[0]), this->toLanes(in[1]), {z, true}), r, r,
        conjugate);
  }
}

TYPED_TEST(Kernels, SparseProductAndItsAdjoint) {
  const auto host = this->matrix();
  this->expectProducts(SparseMatrix<TypeParam>(host), host);
}

TYPED_TEST(Kernels, DenseBlocksAreFoundAndTakeNewValues) {
  this->layout.rows = this->rows = 2508;
  for (const int order : {2, 3, 4}) {
    auto host = this->blocks(order);
    SparseMatrix<TypeParam> matrix(host);
    EXPECT_EQ(matrix.byBlocks(), !TypeParam::deviceForm);
    this->expectProducts(matrix, host);
    for (auto& value : host.values) value = this->narrow(0.3 * this->draw());
    ASSERT_TRUE(matrix.refresh(host));
    this->expectProducts(matrix, host);
    host.columns[0] += 1000;
    EXPECT_FALSE(matrix.refresh(host));
  }
  EXPECT_FALSE(SparseMatrix<TypeParam>(this->layers()).byBlocks());
}

/// Real threads, also where Kokkos has none.
Crew crewOf(int size) {
  return {size, [](int threads, const Crew::Work& work) {
            std::vector<std::thread> running;
            // The last starts first, and so is ahead unless it waits.
            while (threads-- > 0) running.emplace_back(work, threads);
            for (std::thread& thread : running) thread.join();
          }};
}

TYPED_TEST(Kernels, SweepsSeeTheRowsBeforeThem) {
  for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward}) {
    const auto host = this->layers();
    this->expectSweeps(SparseMatrix<TypeParam>(host, order), host, order);
  }
}

TYPED_TEST(Kernels, SweepsByBlocksSeeTheRowsBeforeThem) {
  this->layout.rows = this->rows = 2604;
  const decltype(this->narrow(0))* unscaled = nullptr;
  for (const int height : {2, 3, 4}) {
    auto host = this->blocks(height);
    for (auto& value : host.values) value *= 0.3;
    for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward}) {
      const SparseMatrix<TypeParam> matrix(host, order, unscaled, Crew());
      EXPECT_EQ(matrix.byBlocks(), !TypeParam::deviceForm);
      this->expectSweeps(matrix, host, order);
    }
  }
}

TYPED_TEST(Kernels, ATriangularSolveByBlocksIgnoresWhatItsResultHeld) {
  this->layout.rows = this->rows = 2508;
  const auto whole = this->blocks(3);
  decltype(this->blocks(3)) host{this->rows, {0}, {}, {}};
  for (int row = 0; row < this->rows; ++row, host.endRow()) {
    for (int k = whole.starts[row]; k < whole.starts[row + 1]; ++k) {
      if (whole.columns[k] < row) host.add(whole.columns[k], 0.3 * whole.values[k]);
    }
  }
  const decltype(this->narrow(0))* unscaled = nullptr;
  const SparseMatrix<TypeParam> matrix(host, RowOrder::Forward, unscaled, Crew());
  EXPECT_EQ(matrix.byBlocks(), !TypeParam::deviceForm);
  for (int& width = this->layout.width = 1; width <= packSize; width *= 4) {
    const Table b = this->table();
    const auto bLanes = this->toLanes(b);
    const auto yLanes = this->toLanes(Table(b.size(), NAN));
    matrix.sweep(width, yLanes, Addends<typename TypeParam::Real>().add(bLanes.data()));
    const Table y = this->swept(host, RowOrder::Forward, b, b);
    this->expect(yLanes, [&](int i, int /*lane*/) { return y[i]; });
  }
}

// Only vectors this long make the kernels look ahead in the matrix.
TYPED_TEST(Kernels, VectorsThatOutgrowTheCacheGiveTheSameSweeps) {
  if (TypeParam::deviceForm) GTEST_SKIP() << "a device does not prefetch";
  this->layout.rows = this->rows = 33000;
  for (auto host : {this->scattered(1), this->blocks(3)}) {
    for (auto& value : host.values) value *= 0.3;
    for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward})
      this->expectSweeps(SparseMatrix<TypeParam>(host, order), host, order, packSize);
  }
}

TYPED_TEST(Kernels, ThreadsShareASweepAndGetTheResultOfOne) {
  if (TypeParam::deviceForm) GTEST_SKIP() << "a device sweeps by levels";
  this->layout.rows = this->rows = 20003;
  const decltype(this->narrow(0))* unscaled = nullptr;
  for (const auto& host :
       {this->grid(false), this->grid(true), this->layers(), this->scattered(200)}) {
    for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward}) {
      for (const Crew& crew : {crewOf(2), crewOf(3), Crew::of<typename TypeParam::Space>()}) {
        const SparseMatrix<TypeParam> matrix(host, order, unscaled, crew);
        EXPECT_TRUE(matrix.sharesSweeps(packSize) || crew.size == 1 || crew.size > 3);
        this->expectSweeps(matrix, host, order, 4);
      }
    }
  }
}

// Two threads would gain too little. Three share it, and each has to wait at many rows.
TYPED_TEST(Kernels, RowsThatReadTheirNearNeighboursAreSweptInOrder) {
  if (TypeParam::deviceForm) GTEST_SKIP() << "a device sweeps by levels";
  this->layout.rows = this->rows = 20003;
  const auto host = this->scattered(1);
  for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward}) {
    for (const int threads : {2, 3}) {
      const SparseMatrix<TypeParam> matrix(
          host, order, static_cast<decltype(host.values.data())>(nullptr), crewOf(threads));
      EXPECT_TRUE(matrix.sharesSweeps(packSize) || threads == 2);
      this->expectSweeps(matrix, host, order, 4);
    }
  }
}

TYPED_TEST(Kernels, ASweepNeedsNoThreadsThatItCannotHave) {
  if (TypeParam::deviceForm) GTEST_SKIP() << "a device sweeps by levels";
  this->layout.rows = this->rows = 20003;
  const auto host = this->layers();
  const Crew busy{2, [](int, const Crew::Work&) { FAIL() << "a team of one would wait for ever"; },
                  [] { return false; }};
  const SparseMatrix<TypeParam> matrix(host, RowOrder::Forward,
                                       static_cast<decltype(host.values.data())>(nullptr), busy);
  ASSERT_TRUE(matrix.sharesSweeps(packSize));
  this->expectSweeps(matrix, host, RowOrder::Forward, 4);
#ifdef _OPENMP
  EXPECT_TRUE(Crew().available());
#pragma omp parallel num_threads(2)
  EXPECT_EQ(Crew().available(), omp_get_num_threads() == 1);
#endif
}

bool keepsDenormals() {
  const volatile float smallest = std::numeric_limits<float>::min();
  const volatile float half = smallest / 2;
  return half != 0;
}

TYPED_TEST(Kernels, NewThreadsDoNotInheritTheFlushingOfDenormals) {
  if (TypeParam::deviceForm) GTEST_SKIP() << "a device has no such mode";
  this->layout.rows = this->rows = 20003;
  const auto host = this->layers();
  const Crew checking{2, [](int threads, const Crew::Work& work) {
                        crewOf(threads).run(threads, [&](int thread) {
                          work(thread);
                          EXPECT_TRUE(keepsDenormals());
                        });
                      }};
  this->expectSweeps(
      SparseMatrix<TypeParam>(host, RowOrder::Forward,
                              static_cast<decltype(host.values.data())>(nullptr), checking),
      host, RowOrder::Forward, 4);
#ifdef _OPENMP
  // A small team makes libgomp drop threads, which it makes anew for the dots.
#pragma omp parallel num_threads(2)
  keepsDenormals();
  const auto x = this->layout.allocate(0);
  dots(this->layout, x, x, {x});
#pragma omp parallel
  EXPECT_TRUE(keepsDenormals());
#endif
}

TYPED_TEST(Kernels, ThreadsReadNothingThatATriangularSolveHasYetToWrite) {
  this->layout = {this->rows = 20003, packSize};
  for (const auto& host : {this->grid(false, true), this->grid(true, true), this->layers(true)}) {
    const SparseMatrix<TypeParam> matrix(
        host, RowOrder::Forward, static_cast<decltype(host.values.data())>(nullptr), crewOf(3));
    const Table b = this->table();
    const auto bLanes = this->toLanes(b);
    const auto yLanes = this->toLanes(Table(b.size(), NAN));
    matrix.sweep(packSize, yLanes, Addends<typename TypeParam::Real>().add(bLanes.data()));
    const Table y = this->swept(host, RowOrder::Forward, b, b);
    this->expect(yLanes, [&](int i, int /*lane*/) { return y[i]; });
  }
}

TYPED_TEST(Kernels, OnAGridAThreadSweepsTheRowsThatItMultiplies) {
  this->rows = this->line * (this->line - 1);
  for (const bool corners : {false, true}) {
    const auto host = this->grid(corners);
    for (const RowOrder order : {RowOrder::Forward, RowOrder::Backward}) {
      const SweepSchedule schedule({host.starts, host.columns, order}, crewOf(2));
      ASSERT_TRUE(schedule.shares(packSize));
      std::vector<std::thread::id> takers(this->rows);
      schedule.run<float>(1, [&](int first, int end, int /*leap*/) {
        std::fill(takers.begin() + first, takers.begin() + end, std::this_thread::get_id());
      });
      const auto half = takers.begin() + this->rows / 2;
      EXPECT_EQ(std::count(takers.begin(), half, takers.front()), this->rows / 2);
      EXPECT_EQ(std::count(half, takers.end(), takers.back()), this->rows / 2);
      EXPECT_NE(takers.front(), takers.back());
    }
  }
}

TYPED_TEST(Kernels, AChainOfRowsStaysOnOneThread) {
  HostMatrix<decltype(this->narrow(0))> chain{20000, {0, 0}, {}, {}};
  for (int row = 1; row < chain.cols; ++row) chain.add(row - 1, 0.5), chain.endRow();
  EXPECT_FALSE(SparseMatrix<TypeParam>(chain, RowOrder::Forward, chain.values.data(), crewOf(2))
                   .sharesSweeps(packSize));
}

TYPED_TEST(Kernels, NewValuesAreTakenInPlaceButNoNewPattern) {
  auto host = this->matrix();
  SparseMatrix<TypeParam> matrix(host);
  for (auto& value : host.values) value = this->narrow(this->draw());
  ASSERT_TRUE(matrix.refresh(host));
  const Table x = this->table();
  const auto y = this->layout.allocate(0);
  matrix.apply(1, this->toLanes(x), y);
  this->expect(y, [&](int row, int /*lane*/) {
    Number sum = 0;
    for (int k = host.starts[row]; k < host.starts[row + 1]; ++k)
      sum += host.values[k] * x[host.columns[k]];
    return sum;
  });
  ++host.columns[100];
  EXPECT_FALSE(matrix.refresh(host));
}

TYPED_TEST(Kernels, RowsMoveThroughABuffer) {
  for (int& width = this->layout.width; width <= packSize; width *= 2) {
    const Table x = this->table();
    const auto lanes = this->toLanes(x);
    const typename TypeParam::Vector buffer("buffer", 3 * TypeParam::packStride);
    moveRows(RowMove::ToBuffer, this->layout, makeRowList<Device>({5, 40, 5}), lanes, buffer);
    moveRows(RowMove::AddFromBuffer, this->layout, makeRowList<Device>({17, 17, 2}), lanes, buffer);
    moveRows(RowMove::FromBuffer, this->layout, makeRowList<Device>({0}), lanes, buffer);
    this->expect(lanes, [&](int i, int lane) {
      const int row = i % this->rows;
      const Number* column = &x[static_cast<std::size_t>(lane) * this->rows];
      return row == 0    ? column[5]
             : row == 17 ? x[i] + column[5] + column[40]
             : row == 2  ? x[i] + column[5]
                         : x[i];
    });
  }
}

}  // namespace
}  // namespace EigBiCG::Kernels

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard scope(argc, argv);
  testing::InitGoogleTest(&argc, argv);
  std::cout << Kokkos::DefaultExecutionSpace::name() << " with concurrency "
            << Kokkos::DefaultExecutionSpace().concurrency() << ", Kokkos " << KOKKOS_VERSION
            << '\n';
  return RUN_ALL_TESTS();
}
