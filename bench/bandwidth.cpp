// The kernels' memory traffic beside that of a triad in the same run, on vectors far larger than
// the cache. Each array that a kernel reads or writes counts once, as in STREAM.
#include <cstdio>

#include "eigbicg/gallery/Gallery.hpp"
#include "eigbicg/kokkos/SparseMatrix.hpp"
#include "eigbicg/kokkos/Updates.hpp"
#include "timing.hpp"

namespace {

using namespace EigBiCG::Kernels;
using Device = Kokkos::DefaultExecutionSpace::device_type;

constexpr int runs = 7;

double triadBandwidth() {
  const LaneLayout<double, false, Device> layout{1 << 24, 1};
  const auto a = layout.allocate(0);
  const auto b = layout.allocate(0);
  const auto c = layout.allocate(0);
  return 24.0 * layout.rows / bestSeconds(runs, [&] {
           Kokkos::parallel_for(
               layout.rows, KOKKOS_LAMBDA(int i) { a(i) = b(i) + 3 * c(i); });
         });
}

template <class Real, bool Complex>
void measure(const char* name, int side, int width, double triad) {
  using Layout = LaneLayout<Real, Complex, Device>;
  const EigBiCG::SparseRows rows = EigBiCG::convectionDiffusion(2, side, 1, {});
  HostMatrix<std::conditional_t<Complex, std::complex<double>, double>> host{
      side * side, {rows.starts.begin(), rows.starts.end()}, {}, {}};
  for (const auto& entry : rows.entries) {
    host.columns.push_back(static_cast<int>(entry.column));
    host.values.push_back(entry.value.real());
  }
  const SparseMatrix<Layout> matrix(host);
  const Layout layout{side * side, width};
  const Updates<Layout> updates(layout);
  std::array<typename Layout::Vector, 5> v;
  for (auto& vector : v) vector = layout.allocate(0);
  const LaneValues a{};

  const double number = sizeof(Real) * Layout::parts;
  const double vector = number * width * layout.rows;
  // This real matrix is multiplied by diagonals, which need no indices.
  const bool indexed = Complex;
  const double entries = static_cast<double>(host.values.size()) * (number + (indexed ? 4 : 0)) +
                         (indexed ? 4.0 * layout.rows : 0);
  const auto share = [&](double bytes, auto kernel) {
    return 100 * bytes / bestSeconds(runs, kernel) / triad;
  };
  std::printf(
      "| %s | %d | %.0f%% | %.0f%% | %.0f%% | %.0f%% |\n", name, width,
      share(3 * vector + entries, [&] { matrix.applyAndDot(width, v[0], v[1], v[0], v[2]); }),
      share(3 * vector, [&] { updates.axpby(a, v[0], a, v[1]); }),
      share(8 * vector,
            [&] { updates.finishBiCGStabStep(a, a, a, v[0], v[1], v[2], v[3], v[4], v[4], v[3]); }),
      share(6 * vector, [&] { updates.updateBiCGResiduals(a, v[0], v[1], v[2], v[3]); }));
}

}  // namespace

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard scope(argc, argv);
  const double triad = triadBandwidth();
  std::printf(
      "triad: %.1f GB/s\n\n| Scalars | Columns | Product with dots | axpby | BiCGStab update | "
      "BiCG update with dots |\n"
      "|---|---|---|---|---|---|\n",
      triad / 1e9);
  measure<float, false>("float", 1000, 16, triad);
  measure<double, false>("double", 1000, 8, triad);
  measure<float, true>("complex float", 700, 16, triad);
  measure<double, true>("complex double", 700, 8, triad);
  measure<double, false>("double", 2500, 1, triad);
}
