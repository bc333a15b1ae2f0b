#pragma once

#include "eigbicg/krylov/GmresDR.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

/// Restarted GMRES with the least overhead on a short solve. Its basis grows as it is needed.
template <class S>
class Gmres : public GmresDR<S> {
 public:
  /// If `flexible`, the residual is b - A x itself. Both preconditioners then stand on the right,
  /// and what they give is stored (Saad, 1993). So they may vary, and are applied only once a step.
  /// Then it also bears the rounding of preconditioners that run in a lower precision.
  /// A scaled system is always solved in that form.
  Gmres(Workspace<S>& workspace, const Block& residual, int size, bool flexible,
        Precision preconditioning = Precision::Full, std::optional<ScaledSystem> scaled = {});

  bool preconditionsCorrection() const override { return flexible_; }

 private:
  void multiply(int j) override;
  Matrix<S> orthogonalize(int j) override {
    return this->orthogonalizeWithDelay(vectors_.leading(j + 2));
  }
  void addDirections(const Matrix<S>& c, const Block& y) override;
  void precondition(const Block& v, const Block& z);
  /// Makes room for this many steps, and keeps those that have been made.
  void reserve(int steps, int made);

  Workspace<S>& workspace_;
  int size_;
  bool flexible_;
  Precision preconditioning_;
  std::optional<ScaledSystem> scaled_;
  Block vectors_;
  /// The preconditioned basis, if flexible.
  Block directions_;
};

}  // namespace EigBiCG
