#pragma once

#include <vector>

#include "eigbicg/harvest/LanczosMatrix.hpp"
#include "eigbicg/harvest/RitzVectors.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

/// Watches BiCG or CG and keeps a restarted window of its residuals, from which Ritz vectors
/// come. It only reads the recurrence's vectors, and needs no products.
template <class S>
class RitzWindow {
 public:
  RitzWindow(Workspace<S>& workspace, const WindowShape& shape);

  /// Empties the window for another solve, and keeps its memory.
  void reset(const WindowShape& shape);
  /// Takes in step j: `residual` holds r_j (preconditioned, for CG) and Slot::rHat its shadow.
  void observe(Batch<S>& batch, Slot residual, S rho, S alpha);
  RitzVectors ritzVectors();

  const WindowShape& shape() const { return shape_; }
  int size() const { return t_.size(); }
  int restarts() const { return restarts_; }
  /// Whether updates have stopped, after a loss of biorthogonality or a failed restart.
  bool frozen() const { return frozen_; }
  /// |w^H V| for the next left vector w at the latest restart, if the monitor is on.
  double biorthogonalityLoss() const { return loss_; }
  Matrix<S> projectedMatrix() const { return t_.matrix(); }
  /// Copies of V and W.
  Block rightBasis() { return right_.times(backend(), Matrix<S>::identity(size())); }
  Block leftBasis() { return left_.times(backend(), Matrix<S>::identity(size())); }

 private:
  /// Residuals are stored as they come, and their normalization rides on the next combination.
  class Basis {
   public:
    void reset(Backend<S>& backend, int capacity);
    void append(Batch<S>& batch, Slot residual, S scale);
    void restart(Backend<S>& backend, const Matrix<S>& c);
    Block times(Backend<S>& backend, const Matrix<S>& c) const;
    /// V^H x
    Matrix<S> inner(Backend<S>& backend, const Block& x) const;

   private:
    Block filled() const { return columns_.leading(static_cast<int>(scales_.size())); }
    Matrix<S> scaling() const;

    Block columns_;
    std::vector<S> scales_;
  };

  Backend<S>& backend() const { return workspace_.backend(); }
  bool biorthogonal(Batch<S>& batch, S delta);
  bool restart();
  RitzVectors rebiorthogonalized();

  Workspace<S>& workspace_;
  WindowShape shape_;
  LanczosMatrix<S> t_;
  Basis right_;
  Basis left_;
  Scratch shadow_;
  S previousRho_{};
  S previousAlpha_{};
  int restarts_ = 0;
  bool frozen_ = false;
  double loss_ = 0;
};

}  // namespace EigBiCG
