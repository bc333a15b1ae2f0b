#pragma once

#include <algorithm>
#include <cmath>

#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/policy/Strategy.hpp"

namespace EigBiCG {

/// BiCGStab's products for one of BiCG.
inline constexpr double stabilizedShare = 0.8;
/// The products of GMRES without restarts for one of BiCGStab, or of one with a space for those of
/// BiCGStab with it.
inline constexpr double minimalShare = 0.5;

/// Products fall about as this power of the dimension of the space. The longer an undeflated solve
/// is, the more of it is owed to small eigenvalues, and of one with under 25 products nothing is.
inline double gainExponent(double baseline) {
  const double ofShortSolves = std::clamp(0.4 * std::log10(baseline / 25), 0.0, 0.25);
  return std::clamp(std::log10(baseline / 250), ofShortSolves, 0.9);
}

/// The share of the products that is left after a space has grown.
inline double shareAfterGrowth(double baseline, double dimension, double grown) {
  return std::pow(dimension / grown, gainExponent(baseline));
}

/// The share of the baseline that a new space leaves. A run resolves a few eigenvalues by itself.
inline double shareWithSpace(double baseline, int dimension) {
  const double resolved = std::max(2.0, baseline / 80);
  return shareAfterGrowth(baseline, resolved, resolved + dimension);
}

inline double digitsOf(const Options& options) {
  return -std::log10(std::clamp(options.tolerance, 1e-15, 0.1));
}

/// What the steps of a solve cost for one row of one column, in about nanoseconds of a current
/// core. Only ratios matter. The constants are fixed, so that decisions can be repeated.
class CostModel {
 public:
  CostModel(const Options& options, const Situation& situation)
      : profile_(situation.profile),
        entries_(orElse(options.operatorCost, situation.profile.entriesPerRow)),
        pinned_(options.operatorCost != automatic),
        parts_(situation.complex ? 2 : 1),
        rowsPerRank_(static_cast<double>(situation.rows) / situation.profile.ranks) {}

  double nanoseconds(double cost) const { return cost * rowsPerRank_; }

  /// A system that takes this many products and cycles with a space of this dimension.
  double solve(const Strategy& strategy, double products, double cycles, int dimension) const {
    if (strategy.opening == Method::Gcro)
      return products * (product(strategy) + minimization(strategy.window));
    const bool deflated = strategy.projection != Projection::None;
    const double projection = deflated ? project(dimension, strategy.width) : 0;
    // A deflated cycle ends by preconditioning its correction.
    const double ending = deflated && profile_.stagePasses > 0 ? product(strategy) : 0;
    return products * (product(strategy) + (strategy.everyStep ? projection + 4 * stream(8) : 0)) +
           cycles * (1.5 * projection + ending + matrixEntries() * perEntry() + 25 * stream(8));
  }

  /// What the minimal-residual way adds to a product: two passes over the space and the basis, and
  /// a share of rebuilding the space after a typical run.
  double minimization(const WindowShape& shape) const {
    constexpr double steps = 100;
    const double all = shape.wanted + steps;
    const double rebuilding = 8 * all * shape.wanted * flop + all * all * all / rowsPerRank_;
    return project(shape.wanted + static_cast<int>(steps / 2), 1) +
           parts_ * parts_ * rebuilding / steps;
  }

  /// What only a first harvest takes: new memory for the window and the space, and copies of the
  /// adjoints and of the operator in full precision.
  double harvestSetUp() const { return newMemory + 2 * perCopiedEntry * profile_.copiedPerRow; }

  /// The entries a row of a matrix whose product takes this many times a sum of two vectors.
  static double entriesFor(double sums) {
    return sums * 3 * sizeof(double) / bytesPerNanosecond / entryCost;
  }

  /// A harvest of this many products, with its window.
  double harvest(const Strategy& strategy, double products, int dimension) const {
    const double m = strategy.window.size;
    const double kept = 1.5 * strategy.window.wanted;
    const double sides = strategy.window.leftVectors ? 2 : 1;
    const double restart =
        parts_ * parts_ * (sides * 2 * m * kept * flop + 6 * m * m * m / rowsPerRank_);
    return solve(strategy, products, 1, dimension) +
           products / 2 * restart / std::max(m - kept, 1.0) +
           4 * sides * strategy.window.wanted * project(dimension, maxLanes);
  }

  /// One product with its vector work.
  double product(const Strategy& strategy) const {
    const bool single = strategy.precision == Precision::Single;
    const double sharing =
        profile_.fused && !pinned_ ? std::min(strategy.width, single ? 12 : 6) : 1;
    return (8.5 + profile_.stagePasses) * stream(single ? 4 : 8) + entries_ * perEntry() / sharing;
  }

 private:
  static constexpr double flop = 1.0 / 30;
  static constexpr double bytesPerNanosecond = 30;
  static constexpr double entryCost = 0.5;
  static constexpr double perCopiedEntry = 15;
  static constexpr double newMemory = 350;

  double stream(double bytes) const { return bytes * parts_ / bytesPerNanosecond; }
  /// In a sweep each row waits for the one before.
  double perEntry() const { return (profile_.stagePasses > 0 ? 1.4 : 1) * entryCost * parts_; }
  /// Those of a true residual. A copied preconditioner has at least as many as the matrix.
  double matrixEntries() const {
    return profile_.stagePasses == 0 ? entries_ : entries_ / (profile_.multilevel ? 8 : 2);
  }
  /// Two passes over the space, bound by arithmetic or by memory.
  double project(int dimension, int width) const {
    return 2 * dimension * std::max(2 * parts_ * parts_ * flop, stream(8) / width);
  }

  OperatorProfile profile_;
  double entries_;
  /// Whether the caller has said what a product costs. That holds for each column of a batch.
  bool pinned_;
  double parts_;
  double rowsPerRank_;
};

}  // namespace EigBiCG
