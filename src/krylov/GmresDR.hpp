#pragma once

#include "eigbicg/dense/Spectrum.hpp"
#include "eigbicg/krylov/Recurrence.hpp"
#include "eigbicg/space/Deflator.hpp"

namespace EigBiCG {

/// GMRES with deflated restarting (Morgan, 2002) on one system. It needs no adjoint, its residual
/// never grows, and its harmonic Ritz vectors are a harvest of right vectors.
template <class S>
class GmresDR : public Recurrence<S> {
 public:
  /// Restarts after `size` vectors and keeps `kept` of them. The projector may be null.
  GmresDR(Backend<S>& backend, const Deflator<S>* projector, const Block& residual, int size,
          int kept);

  /// Begins anew on another residual, in the same memory.
  void startAgain(const Block& residual);
  void step() override;
  void correction(const Block& y) override;
  RitzVectors ritzVectors() override;

 private:
  Matrix<S> hessenberg() const { return h_.resized(filled_ + 1, filled_); }
  Spectrum<S> harmonicRitz(int limit) const;
  void restart();

  Backend<S>& backend_;
  const Deflator<S>* projector_;
  int kept_;
  /// K V = [V v] H, with `filled_` columns in V.
  Block basis_;
  Matrix<S> h_;
  int filled_ = 0;
  /// The correction and the residual at the last restart, the latter in the basis.
  Block y_;
  Matrix<S> c_;
  /// A unit vector with q^H H = 0. The least-squares residual is its multiple q q^H c.
  Matrix<S> q_;
};

}  // namespace EigBiCG
