#pragma once

#include <cstdint>
#include <memory>

#include "eigbicg/patches/Products.hpp"
#include "eigbicg/patches/Ranks.hpp"
#include "eigbicg/stages/Sources.hpp"

namespace EigBiCG::Patches {

/// The matrix that patches are made for: `outer` alone, or shift I + outer inner. That product is
/// never formed. The sources must hold their entries.
template <class S>
struct Factors {
  Stages::SourcePointer<S> outer;
  Stages::SourcePointer<S> inner = nullptr;
  double shift = 0;

  int rows() const { return outer->rows; }
  /// The entries that a product reads on this rank.
  double count() const {
    return static_cast<double>(outer->entries + (inner ? inner->entries : 0));
  }
  /// A matrix that couples this rank's nodes as strongly, for pairing them.
  std::shared_ptr<const HostMatrix<S>> couplings(int rowsPerNode) const;
  /// A Z, for a Z in whole runs. `numbers` has those of its columns among all ranks' pieces, and
  /// gains those that the product reaches. It is collective.
  HostMatrix<S> times(const HostMatrix<S>& z, int run, std::vector<std::int64_t>& numbers,
                      const Ranks& ranks) const;
};

}  // namespace EigBiCG::Patches
