#pragma once

#include <string>

#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/operators/Situation.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/report/Rung.hpp"

namespace EigBiCG {

/// The sizes that the options name, and automatic ones that fit the memory. Where not all fits,
/// the least useful goes first. It lives no longer than its options and situation.
class Sizes {
 public:
  Sizes(const Options& options, const Situation& situation);

  WindowShape window;
  /// The most vectors in the space between solves, and the harvests that the options ask for.
  int space = 0;
  int orderedHarvests = 0;
  /// The length of a cycle of plain GMRES.
  int basis = 0;
  /// The most earlier solutions that are kept, and directions that the columns of a call share.
  int solutions = 0;
  int directions = 0;
  /// Whether the space is to be cut into pieces, and whether the operators are to be copied.
  bool pieces = false;
  bool copies = true;

  /// Whether the options and the operator allow a cut, and whether GCRO makes and uses the space.
  bool mayCut(Cut cut) const;
  bool minimizes() const;
  bool fits(Rung rung) const;
  /// The most lanes for which the memory has room on a rung, and the most of a batch.
  int fittingLanes(Rung rung, Precision precision) const;
  int lanes(Rung rung, Precision precision) const;
  /// A bound of the bytes, over all ranks, that the solver holds on the rungs up to this one.
  double bytes(Rung top, int lanes, Precision precision) const;
  /// What the memory has cost, in words. Empty if all fits.
  std::string forgone() const;

  /// The window of the next harvest, given the products of an undeflated solve.
  WindowShape harvestWindow(double plainProducts) const;
  /// The space and the basis of GCRO, within the memory of a harvest.
  WindowShape minimalResidual() const;
  /// The length of a cycle of GMRES, if memory allows.
  static int gmresCycle(std::int64_t rows);

 private:
  void shapeHarvest(int wanted);
  int widest() const;
  Precision leastPrecision() const;

  const Options& options_;
  const Situation& situation_;
  std::string forgone_;
};

}  // namespace EigBiCG
