#pragma once

#include <vector>

#include "eigbicg/vectors/Workspace.hpp"

namespace EigBiCG {

/// The norms that describe an iterate.
struct Measure {
  double residual = 0;
  double solution = 0;
  /// Whether finding them took a product, which it does not for x = 0.
  bool multiplied = false;

  bool finite() const { return isFinite(residual) && isFinite(solution); }
};

/// The true residuals of some systems. They come from the caller's own matrix, never from a copy.
/// One block holds the latest, and the next cycle starts from it in place.
template <class S>
class Residuals {
 public:
  Residuals(Workspace<S>& workspace, Block b) : workspace_(workspace), b_(std::move(b)) {}

  /// Column j of x is an iterate of systems[j].
  std::vector<Measure> measure(const Block& x, const std::vector<int>& systems);
  /// The iterate that was last measured for a system has not become its solution.
  void discard(int system);
  /// b - A x of the iterates that were last measured.
  Block held() const { return workspace_.block(Use::Residuals, static_cast<int>(held_.size())); }
  bool holds(const std::vector<int>& systems) const;
  /// The norm of L (b - A x) for a system that it holds.
  double preconditionedNorm(int system);
  /// b - A x of systems that it holds, in ascending order, after the left preconditioner if `left`.
  /// They are the caller's to overwrite, and no longer held. Each is divided by its norm, which
  /// replaces that of b - A x in `norms`.
  Block take(const std::vector<int>& systems, bool left, std::vector<double>& norms);

 private:
  using Use = typename Workspace<S>::Use;

  Block heldFor(int system) const;
  void measurePiece(const Block& x, const int* systems, const Block& r,
                    std::vector<Measure>& measures);

  Workspace<S>& workspace_;
  Block b_;
  /// The system of each column of the block, or -1.
  std::vector<int> held_;
};

}  // namespace EigBiCG
