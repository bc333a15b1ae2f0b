#pragma once

#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/policy/Way.hpp"
#include "eigbicg/vectors/Work.hpp"

namespace EigBiCG {

/// Turns counts into *cost*: about the nanoseconds that a current core takes for one row. Only
/// ratios matter. The prices are fixed, so that a run can be repeated.
class Prices {
 public:
  Prices(const Options& options, const Situation& situation);

  double of(const Work& work) const;
  /// One system that a way takes through this many products and digits. The `rescued` share of the
  /// products is made outside the batch.
  double solve(const Way& way, double products, double digits, double rescued = 0) const;
  /// The probes for symmetry, and the copies of the operator for one precision.
  double probes() const;
  double copies() const;
  /// What only a first harvest takes: new memory, and copies of the adjoints.
  double harvestSetUp() const;
  /// A vector of the space, when the operator has changed.
  double refresh() const { return product(maxLanes / 2, Precision::Full, true); }
  /// The pieces of a cut, and their coarse solve for one operator with its copies.
  double cutting(Cut cut) const;
  double coarseSolve(Cut cut) const;
  /// What is left of both before a way can run.
  double setUp(const Way& way) const;
  /// The same on the caller's own operators.
  Prices withoutCopies() const;

  /// The entries a row of a matrix whose product takes this many times a sum of two vectors.
  static double entriesFor(double sums);

 private:
  /// With its vector work, for one lane.
  double product(int lanes, Precision precision, bool batched, std::optional<Cut> cut = {},
                 bool rough = false) const;
  /// As they were made, or as they are likely to be.
  PatchProfile patches(Cut cut) const;
  /// What surrounds the steps of a cycle, for one lane.
  double cycle() const;
  double matrixProduct() const;
  double passes(double count, double bytes = sizeof(double)) const;
  /// As in Work.
  double tall(double columns, double pairs) const;
  double dense(double work) const;
  double minimization(const Way& way, double products) const;
  double window(const Way& way, double products) const;

  OperatorProfile profile_;
  /// Of a product. If the caller has given them, they hold for each column of a batch.
  double entries_;
  bool given_;
  double parts_;
  double rowsPerRank_;
  double dimension_;
};

}  // namespace EigBiCG
