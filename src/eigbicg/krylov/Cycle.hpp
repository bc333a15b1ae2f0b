#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "eigbicg/harvest/RitzWindow.hpp"
#include "eigbicg/krylov/Checkpoints.hpp"
#include "eigbicg/krylov/Lane.hpp"
#include "eigbicg/krylov/LaneOperator.hpp"
#include "eigbicg/krylov/Recipe.hpp"
#include "eigbicg/krylov/Recurrence.hpp"
#include "eigbicg/operators/Weight.hpp"
#include "eigbicg/space/Deflator.hpp"

namespace EigBiCG {

/// How a lane of a cycle has ended. Singular means that it has met a null vector.
enum class Outcome { Reached, Stalled, Breakdown, NotFinite, Indefinite, Singular };

template <class S>
struct CycleSettings {
  Recipe recipe;
  /// May be null.
  RitzWindow<S>* window;
  /// Whether the recurrence may apply the right preconditioner to its correction.
  bool mayPrecondition;
  /// The factor by which this and later cycles are to cut the residuals.
  double needed = 1;
  /// If not zero, it draws random shadow vectors.
  std::uint64_t shadowSeed = 0;
  /// For a recipe on the scaled system.
  std::optional<ScaledSystem> scaled = std::nullopt;
};

/// The inner solve: one deflated run of a recurrence on K y = r, for residuals of norm one. Each
/// lane runs until it reaches its goal, stalls, diverges or breaks down.
template <class S>
class Cycle {
 public:
  /// The weight that the residuals must have been given, if any.
  static std::optional<Weight> weightOf(const PreparedOperator<S>& op,
                                        const CycleSettings<S>& settings);
  std::optional<Weight> weight() const { return weightOf(op_, settings_); }

  /// Overwrites the residuals.
  Cycle(Workspace<S>& workspace, RecycleSpace<S>& space, const CycleSettings<S>& settings,
        const Block& residuals);

  /// Sets a lane's goal, given the factor by which its system's residual has yet to fall.
  void aim(int lane, double needed);
  void step();
  void halt(int lane);
  /// The current y of each lane, with the space's share.
  void correction(const Block& y);
  /// Whether that is R y instead.
  bool preconditionsCorrection() const { return recurrence_->preconditionsCorrection(); }
  /// R y in either case.
  void preconditionedCorrection(const Block& x);
  RitzVectors ritzVectors() { return recurrence_->ritzVectors(); }
  void improveSpace() { recurrence_->improveSpace(); }

  LaneMask running() const { return recurrence_->running(); }
  double norm(int lane) const {
    return lanes_[lane].restored ? checkpoints_->norm(lane) : recurrence_->norm(lane);
  }
  double bestNorm(int lane) const { return lanes_[lane].best(); }
  int products(int lane) const { return recurrence_->products(lane) + correctionProducts_; }
  Outcome outcome(int lane) const;

 private:
  static bool flexible(const PreparedOperator<S>& op, const CycleSettings<S>& settings);
  static std::optional<Cut> cutOf(const CycleSettings<S>& settings);
  static bool rough(const CycleSettings<S>& settings) {
    return settings.mayPrecondition && settings.recipe.preconditionsRoughly();
  }
  const Recipe& recipe() const { return settings_.recipe; }
  bool everyStep() const { return deflator_ && recipe().use == SpaceUse::EveryStep; }
  bool single() const { return epsilon_ > backend_.epsilon(); }
  std::unique_ptr<Recurrence<S>> startGmres(RecycleSpace<S>& space, const Block& residual);
  std::unique_ptr<Recurrence<S>> startShortRecurrence(const Block& residuals);
  Block shadowsFor(const Block& residuals);
  /// What the space has added to y at the start. Empty without a space.
  Block startingCorrection();
  bool hopeless(const Lane& lane) const;
  /// Takes a lane that has failed back to its checkpoint, if that is better.
  void fallBack(int lane);

  Workspace<S>& workspace_;
  PreparedOperator<S> op_;
  Backend<S>& backend_;
  CycleSettings<S> settings_;
  std::optional<Deflator<S>> deflator_;
  /// The coefficients of the correction from the space at the start.
  Matrix<S> start_;
  std::unique_ptr<Batch<S>> bareBatch_;
  std::unique_ptr<Recurrence<S>> recurrence_;
  std::optional<Checkpoints<S>> checkpoints_;
  double epsilon_ = 0;
  std::vector<Lane> lanes_;
  int steps_ = 0;
  int correctionProducts_ = 0;
};

}  // namespace EigBiCG
