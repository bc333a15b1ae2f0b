#pragma once

#include "eigbicg/krylov/GmresDR.hpp"

namespace EigBiCG {

/// GMRES on the operator with the space's image projected out, which minimizes the residual over
/// the space and the Krylov basis together (de Sturler, 1996). The space then becomes the best
/// harmonic Ritz vectors of both, at no product (Parks and others, 2006).
template <class S>
class Gcro : public GmresDR<S> {
 public:
  /// `memory` holds a space of up to `limit` vectors, and in its other columns the basis. The
  /// residual is overwritten.
  Gcro(const PreparedOperator<S>& op, RecycleSpace<S>& space, const Block& memory, int limit,
       const Block& residual);

  void improveSpace() override;

 private:
  Matrix<S> orthogonalize(int j) override;
  void addDirections(const Matrix<S>& c, const Block& y) override;
  void restart() override;

  /// C and the first columns of V, which lie side by side.
  Block bases(int count) const { return memory_.columns(offset_ - rank(), rank() + count); }
  int rank() const { return toImage_.cols(); }
  void orthonormalizeImage();
  /// Takes the space's share of the residual, and begins the basis with the rest.
  void begin(const Block& residual);

  RecycleSpace<S>& space_;
  Block memory_;
  int limit_;
  /// Where V starts in the memory.
  int offset_;
  /// T, for which C = K U T is orthonormal.
  Matrix<S> toImage_;
  /// C^H K V
  Matrix<S> coupling_;
};

}  // namespace EigBiCG
