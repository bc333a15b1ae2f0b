#include "eigbicg/gallery/Wilson.hpp"

namespace EigBiCG {
namespace {

using Entries = std::vector<SparseRows::Entry>;

constexpr std::int64_t unknownsPerSite = 12;
constexpr int timeAxis = 3;

/// In the chiral basis, each row of a gamma matrix has one entry.
struct GammaEntry {
  int spin;
  Complex value;
};

GammaEntry gammaEntry(int mu, int spin) {
  constexpr Complex i(0, 1);
  // The upper right blocks. The lower left ones are their adjoints.
  static const std::array<std::array<Complex, 2>, 4> upper = {{{-i, -i}, {-1, 1}, {-i, i}, {1, 1}}};
  const int partner = mu < 2 ? 3 - spin : (spin + 2) % 4;
  return {partner, spin < 2 ? upper[mu][spin] : std::conj(upper[mu][partner])};
}

/// Appends a multiple of a row of D, numbered on the whole lattice.
void addHoppingRow(const GaugeField& field, std::int64_t row, Complex factor, Entries& entries) {
  const int site = static_cast<int>(row / unknownsPerSite);
  const int spin = static_cast<int>(row % unknownsPerSite / 3);
  for (int mu = 0; mu < GaugeField::dimensions; ++mu) {
    const GammaEntry gamma = gammaEntry(mu, spin);
    for (const int step : {1, -1}) {
      const int other = field.neighbor(site, mu, step);
      const Su3 link = step > 0 ? field.link(site, mu) : field.link(other, mu).adjoint();
      const bool wraps = mu == timeAxis && field.coordinate(step > 0 ? other : site, mu) == 0;
      for (int colour = 0; colour < 3; ++colour) {
        // (1 - step gamma_mu) times the link
        const Complex value = factor * (wraps ? -1.0 : 1.0) * link.at[row % 3][colour];
        const std::int64_t first = unknownsPerSite * other + colour;
        entries.push_back({first + std::int64_t(3) * spin, value});
        entries.push_back(
            {first + std::int64_t(3) * gamma.spin, value * gamma.value * (-1.0 * step)});
      }
    }
  }
}

/// The number on the whole lattice of an unknown on the sites of one parity.
std::int64_t onWholeLattice(const GaugeField& field, int parity, std::int64_t unknown) {
  const int site = 2 * static_cast<int>(unknown / unknownsPerSite);
  int sum = parity;
  for (int mu = 0; mu < GaugeField::dimensions; ++mu) sum += field.coordinate(site, mu);
  return unknownsPerSite * (site + sum % 2) + unknown % unknownsPerSite;
}

/// The local rows of a matrix whose rows `addRow` gives.
template <class AddRow>
SparseRows build(std::int64_t order, const Partition& partition, AddRow addRow) {
  SparseRows matrix;
  matrix.shape = {order, order, true};
  for (std::int64_t i = 0; i < partition.count(order); ++i) {
    addRow(partition.first(order) + i, matrix.entries);
    matrix.closeRow();
  }
  return matrix;
}

/// Likewise on the sites of one parity, with `addRow` in the numbers of the whole lattice.
template <class AddRow>
SparseRows buildHalf(const GaugeField& field, int parity, const Partition& partition,
                     AddRow addRow) {
  return build(
      unknownsPerSite * field.sites() / 2, partition, [&](std::int64_t row, Entries& entries) {
        std::size_t k = entries.size();
        addRow(onWholeLattice(field, parity, row), entries);
        for (; k < entries.size(); ++k) {
          std::int64_t& column = entries[k].column;
          column = column / unknownsPerSite / 2 * unknownsPerSite + column % unknownsPerSite;
        }
      });
}

/// Products of opposite spin projectors vanish, but only up to rounding.
SparseRows withoutNoise(const SparseRows& matrix) {
  SparseRows result;
  result.shape = matrix.shape;
  for (std::size_t row = 0; row + 1 < matrix.starts.size(); ++row) {
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      if (std::norm(matrix.entries[k].value) > 1e-29) result.entries.push_back(matrix.entries[k]);
    }
    result.closeRow();
  }
  return result;
}

}  // namespace

SparseRows wilsonDirac(const GaugeField& field, double mass, const Partition& partition) {
  return build(unknownsPerSite * field.sites(), partition, [&](std::int64_t row, Entries& entries) {
    entries.push_back({row, mass + 4});
    addHoppingRow(field, row, -0.5, entries);
  });
}

ModelProblem wilsonSchurComplement(const GaugeField& field, double mass, const Partition& partition,
                                   bool assembled) {
  const double shift = (mass + 4) * (mass + 4);
  if (assembled) {
    return {withoutNoise(buildHalf(field, 0, partition, [&](std::int64_t row, Entries& entries) {
      Entries hops;
      addHoppingRow(field, row, -0.25, hops);
      entries.push_back({row, shift});
      for (const auto& hop : hops) addHoppingRow(field, hop.column, hop.value, entries);
    }))};
  }
  const auto hopping = [&](int parity, double factor) {
    return buildHalf(field, parity, partition, [&](std::int64_t row, Entries& entries) {
      addHoppingRow(field, row, factor, entries);
    });
  };
  return {hopping(0, -0.5), hopping(1, 0.5), shift};
}

}  // namespace EigBiCG
