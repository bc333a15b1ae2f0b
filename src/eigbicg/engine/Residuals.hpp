#pragma once

#include <optional>
#include <vector>

#include "eigbicg/engine/Measure.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

/// The true residuals of some systems. They come from the caller's own matrix, never from a copy.
/// One block holds the latest, and the next cycle starts from it in place.
template <class S>
class Residuals {
 public:
  Residuals(Workspace<S>& workspace, Block b)
      : workspace_(workspace),
        b_(std::move(b)),
        weighsLeft_(workspace.op().has(Part::LeftPreconditioner) && !workspace.op().transposed()) {}

  /// From now on the measures have the norm with each row divided by these sizes.
  void weighRowsBy(const Block& sizes) { rowSizes_ = sizes; }
  /// Column j of x is an iterate of systems[j].
  std::vector<Measure> measure(const Block& x, const std::vector<int>& systems);
  /// The weighted norms of any residuals.
  std::vector<ByWeight> weigh(const Block& r);
  /// The level of rounding in the weighted residuals of one iterate. It takes `roundingProducts`.
  ByWeight rounding(const Block& x);
  static constexpr int roundingProducts = 4;

  /// The iterate that was last measured for a system has not become its solution.
  void discard(int system);
  /// b - A x of the iterates that were last measured.
  Block held() const { return workspace_.block(Use::Residuals, static_cast<int>(held_.size())); }
  bool holds(const std::vector<int>& systems) const;
  /// Takes from the residual of a system that it holds the entries that add up to at most this
  /// norm.
  void neglect(int system, double norm);
  /// b - A x of systems that it holds, in ascending order, with a weight if there is one. They are
  /// the caller's to overwrite, and no longer held. Each is divided by its norm. `norms` comes with
  /// those of b - A x, and returns these.
  Block take(const std::vector<int>& systems, std::optional<Weight> weight,
             std::vector<double>& norms);

 private:
  using Use = typename Workspace<S>::Use;

  void measurePiece(const Block& x, const int* systems, int first, std::vector<Measure>& measures);
  /// It leaves the preconditioned residuals in `images`, which is empty unless they are needed.
  std::vector<ByWeight> weighInto(const Block& r, const Block& images);
  int placeOf(int system) const;
  Block imagesIn(Use use, int cols) const;

  Workspace<S>& workspace_;
  Block b_;
  /// A transposed solve does not test the residual after a left preconditioner, so it finds that
  /// only once a cycle has asked for it.
  bool weighsLeft_;
  Block rowSizes_;
  /// The system of each column of the block, or -1.
  std::vector<int> held_;
};

}  // namespace EigBiCG
