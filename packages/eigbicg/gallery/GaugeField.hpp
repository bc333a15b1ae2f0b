#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "eigbicg/gallery/Su3.hpp"

namespace EigBiCG {

/// An SU(3) field on a periodic lattice of l^4 sites. Site x has the number sum x_mu l^mu.
class GaugeField {
 public:
  static constexpr int dimensions = 4;

  /// The free field: every link is the identity.
  explicit GaugeField(int l);

  /// Heat-bath sweeps for the quenched Wilson plaquette action with coupling beta.
  void thermalize(double beta, int sweeps, std::uint64_t seed);
  /// The mean of Re tr(plaquette) / 3.
  double plaquette() const;

  int side() const { return l_; }
  int sites() const { return static_cast<int>(links_.size()); }
  int coordinate(int site, int mu) const { return site / strides_[mu] % l_; }
  /// The site one step forward (+1) or backward (-1).
  int neighbor(int site, int mu, int step) const {
    const int from = coordinate(site, mu);
    return site + ((from + step + l_) % l_ - from) * strides_[mu];
  }
  const Su3& link(int site, int mu) const { return links_[site][mu]; }

 private:
  /// The sum S for which link times S gives the six plaquettes through the link.
  Su3 staples(int site, int mu) const;

  int l_;
  std::array<int, dimensions> strides_;
  std::vector<std::array<Su3, dimensions>> links_;
};

}  // namespace EigBiCG
