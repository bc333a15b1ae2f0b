#pragma once

#include <optional>

#include "eigbicg/patches/Ranks.hpp"
#include "eigbicg/stages/Plan.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG::Patches {

/// What the plan of a two-level preconditioner leaves to whoever runs it.
enum Call { preconditioner, sumOverRanks };

/// z = M (r - A Z c) + shift Z c, with c = E^-1 Z^H r and E = Z^H A Z, for the caller's
/// preconditioner M. It gives A z the eigenvalue `shift` on the range of A Z.
template <class S>
struct TwoLevel {
  Stages::Plan<S> plan;
  PatchProfile profile;
};

/// Some vectors, cut along patches of the matrix's graph: the columns of a sparse Z. Every function
/// is collective, and the matrix's source must hold its entries.
template <class S>
class Pieces {
 public:
  /// A rank's rows of each vector. Nothing if no patches meet the budget.
  static std::optional<Pieces> cut(const Stages::Source<S>& matrix,
                                   const std::vector<std::vector<S>>& vectors, const Ranks& ranks);

  /// For any matrix with the same rows. Nothing if E cannot be factorized within the budget.
  std::optional<TwoLevel<S>> twoLevel(const Stages::Source<S>& matrix, bool preconditioned, S shift,
                                      const Ranks& ranks) const;

 private:
  /// A Z, and E on every rank.
  struct Galerkin {
    HostMatrix<S> image;
    HostMatrix<S> coarse;
  };

  Pieces(HostMatrix<S> local, int vectors, const Ranks& ranks);
  Galerkin project(const Stages::Source<S>& matrix, const Ranks& ranks) const;

  int vectors_;
  /// A rank's rows of Z, whose columns are numbered over all ranks, and their adjoint.
  Stages::SourcePointer<S> pieces_;
  Stages::SourcePointer<S> adjoint_;
};

}  // namespace EigBiCG::Patches
