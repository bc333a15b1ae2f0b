#pragma once

#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"

namespace EigBiCG {

/// The sizes that decide the solver's memory.
struct Sizes {
  WindowShape window;
  /// The most vectors in the space between solves.
  int space = 0;
  /// The most systems in a batch.
  int width = 1;
  /// The most earlier solutions that are kept.
  int solutions = 0;
  /// The most directions that the columns of a call may share.
  int directions = 0;
  /// Whether there may be patches.
  bool patches = false;

  /// The sizes that the options name, and automatic ones that fit them and the memory limit.
  static Sizes choose(const Options& options, const Situation& situation);
  /// The window of the next harvest, given the products of an undeflated solve or 0 if unknown.
  static WindowShape harvestWindow(Options options, const Situation& situation, double baseline);
  /// The space and the basis of the minimal-residual way, within the memory of a harvest.
  static WindowShape minimalResidual(const Options& options, Situation situation);
  /// The length of a cycle of plain GMRES, within the memory of a window.
  static int gmresBasis(const Options& options, const Situation& situation);
  /// The same for GMRES-DR, where it is the only method left.
  static int gmresCycle(std::int64_t rows);

  /// The space before it is compressed. A conjugate pair may add one vector to a harvest.
  int spaceCapacity() const { return space + window.wanted + 1; }
  /// A bound of the bytes, over all ranks, that the solver allocates unless a recovery needs GMRES.
  double bytes(const Situation& situation) const;
};

}  // namespace EigBiCG
