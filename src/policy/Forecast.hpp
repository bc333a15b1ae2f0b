#pragma once

#include "eigbicg/policy/CostModel.hpp"
#include "eigbicg/policy/Drift.hpp"
#include "eigbicg/policy/Sizes.hpp"

namespace EigBiCG {

/// What each way would mean and cost for the next systems. It changes nothing, and lives for one
/// decision.
struct Forecast {
  const Options& options;
  Situation situation;
  const Ledger& ledger;
  const Drift& drift;
  /// The way of the last systems.
  Way current;

  bool automaticWay() const { return options.deflation == Deflation::Auto; }
  bool symmetric() const;
  double remainingSystems() const;
  /// The most vectors that the space can keep.
  int room() const;

  bool applies(Way way) const { return rowOf(way).applies(prospects()); }
  Strategy strategy(Way way) const;
  Strategy harvest() const;
  Record expected(Way way) const;
  /// The time of a system, as the cost model counts it.
  double cost(Way way) const;
  /// The same with a space of another size, which cuts the products by a factor.
  double cost(Way way, int dimension, double factor) const;
  /// False for a way that a changing operator rules out.
  bool frugal(Way way) const;
  /// The way that one system should try before a whole batch is committed, if any.
  std::optional<Way> trial() const;
  /// Whether the minimal-residual way is the choice, whatever the others have cost.
  bool minimizesResiduals() const;
  Way cheapest() const;
  /// Whether every way that has been tried with the space took nearly the products of a plain
  /// solve.
  bool spaceGainsLittle() const;
  /// Whether the space has been tried and should go.
  bool spaceUseless() const;

 private:
  Prospects prospects() const;
  /// Whether a way has taken more products with the space than a plain solve has.
  bool hurts(Way way) const;
  bool mayRebuild() const;
  bool dearProducts() const;
  int handOver() const;
  Precision precision(const Strategy& strategy) const;
};

}  // namespace EigBiCG
