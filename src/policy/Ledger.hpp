#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "eigbicg/policy/Strategy.hpp"
#include "eigbicg/policy/Ways.hpp"

namespace EigBiCG {

/// The digits that Evidence::earlyProducts stands for.
inline constexpr double earlyDigits = 3;

/// What a run has shown.
struct Evidence {
  std::vector<SystemReport> reports;
  /// The share of the tolerance's digits that the guesses had left to gain.
  double workShare = 1;
  /// The systems that single precision could not finish.
  int singleFailures = 0;
  /// The systems that were solved only once symmetry was no longer relied on.
  int symmetryFailures = 0;
  /// The systems that GMRES solved after the other methods had failed.
  int rescues = 0;
  /// For a harvest: the products in which the residual first fell a thousandfold, or 0.
  int earlyProducts = 0;
  /// For a harvest: the vectors that it added, and the dimension of the space before.
  int added = 0;
  int dimensionBefore = 0;
  /// For a first, two-sided harvest.
  std::optional<Character> character;
};

/// What the harvests and each way have cost so far, in the products of a system without a good
/// guess. It decides nothing.
class Ledger {
 public:
  /// Each is false if the run says nothing about the method, as with trivial systems or bad input.
  bool recordHarvest(const Strategy& strategy, const Evidence& evidence);
  bool recordSolves(Way way, const Strategy& strategy, const Evidence& evidence);
  void forget(Way way) { seen_[index(way)].reset(); }
  /// The space that is being built is another than the one that the earlier harvests built.
  void countHarvestsFromHere() { harvests_ = 1; }
  /// Every solve will take this many times the work.
  void rescale(double factor);
  void forgetRescues() { rescues_ = 0; }
  void setBaseline(double products) { baseline_ = products; }

  std::int64_t solved() const { return solved_; }
  const std::optional<Record>& seen(Way way) const { return seen_[index(way)]; }
  /// The fewest products since the last harvest, of the ways that use the space or of the others.
  double fewestProducts(Way like) const { return fewest_[rowOf(like).usesSpace ? 1 : 0]; }
  /// The products of an undeflated solve, as the first run suggested. Zero if unknown.
  double baseline() const { return baseline_; }
  double plainProducts() const { return seen(Way::Plain) ? seen(Way::Plain)->products : baseline_; }
  /// The share of a whole solve that the guesses have lately left to do.
  double workShare() const { return workShare_; }
  int harvests() const { return harvests_; }
  const Evidence& lastHarvest() const { return lastHarvest_; }
  Character character() const { return character_; }
  /// The most iterations that BiCG has taken for a digit. Zero if it has never converged.
  double biCGPace() const { return biCGPace_; }
  bool symmetryFailed() const { return symmetryFailed_; }
  /// Whether other methods have had to finish what the minimal-residual way began.
  bool rebuildingFailed() const { return rebuildingFailures_ >= 2; }
  bool singleFailed() const { return singleFailed_; }
  /// The systems that GMRES has had to solve since a run last did mostly without it.
  int rescues() const { return rescues_; }

 private:
  static std::size_t index(Way way) { return static_cast<std::size_t>(way); }
  /// Counts the run's systems, and returns the reports that say something about the method.
  std::vector<SystemReport> admit(const Strategy& strategy, const Evidence& evidence);

  std::int64_t solved_ = 0;
  std::array<std::optional<Record>, wayCount> seen_;
  std::array<double, 2> fewest_{};
  double baseline_ = 0;
  double workShare_ = 1;
  int harvests_ = 0;
  Evidence lastHarvest_;
  Character character_ = Character::NonNormal;
  double biCGPace_ = 0;
  bool singleFailed_ = false;
  bool symmetryFailed_ = false;
  int rebuildingFailures_ = 0;
  int rescues_ = 0;
};

}  // namespace EigBiCG
