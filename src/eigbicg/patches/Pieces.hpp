#pragma once

#include <optional>

#include "eigbicg/patches/Factors.hpp"
#include "eigbicg/patches/GatheredMethod.hpp"
#include "eigbicg/patches/Pairing.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG::Patches {

/// z = M (r - A Z c) + shift Z c, with c = E^-1 Z^H r and E = Z^H A Z, for the caller's
/// preconditioner M. It gives A z the eigenvalue `shift` on the range of A Z.
template <class S>
struct TwoLevel {
  Stages::Plan<S> plan;
  PatchProfile profile;
  /// Those of the coarse solve.
  int levels;
};

/// Some vectors, cut along patches of the matrix's graph: the columns of a sparse Z. Every function
/// is collective.
template <class S>
class Pieces {
 public:
  /// From a rank's rows of each vector, with so many operations a row for a factorization. A patch
  /// holds whole nodes. Nothing if no patches meet the budget.
  static std::optional<Pieces> cut(const Factors<S>& matrix,
                                   const std::vector<std::vector<S>>& vectors, const Ranks& ranks,
                                   const CoarseMethod<S>& method, double operations,
                                   int rowsPerNode);

  /// For any matrix with the same rows. Nothing if E cannot be solved within the budget.
  std::optional<TwoLevel<S>> twoLevel(const Factors<S>& matrix, bool preconditioned, S shift,
                                      const Ranks& ranks, const CoarseMethod<S>& method) const;

 private:
  /// A Z has the same columns as E.
  struct Galerkin {
    HostMatrix<S> image;
    CoarseRows<S> coarse;
  };

  Pieces(const Pairing& pairing, const std::vector<std::vector<S>>& vectors, const Ranks& ranks);
  Galerkin project(const Factors<S>& matrix, const Ranks& ranks) const;

  /// A rank's block of Z, and its adjoint.
  Stages::SourcePointer<S> pieces_;
  Stages::SourcePointer<S> adjoint_;
  /// The number of its first piece, and the pieces of all ranks.
  std::int64_t first_ = 0;
  std::int64_t order_ = 0;
  std::vector<std::vector<S>> coefficients_;
  double operations_ = 0;
  int rowsPerNode_ = 1;
};

}  // namespace EigBiCG::Patches
