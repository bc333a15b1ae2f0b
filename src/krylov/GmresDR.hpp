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
  ///
  /// If `flexible`, it stores what the right preconditioner gives, which may then vary (Saad,
  /// 1993). That rules out a projector and kept vectors.
  GmresDR(Backend<S>& backend, const Deflator<S>* projector, const Block& residual, int size,
          int kept, bool flexible = false);

  /// Begins anew on another residual, in the same memory.
  void startAgain(const Block& residual);
  void step() override;
  void correction(const Block& y) override;
  bool preconditionsCorrection() const override { return !directions_.empty(); }
  RitzVectors ritzVectors() override;

 private:
  Matrix<S> hessenberg() const { return h_.resized(filled_ + 1, filled_); }
  Spectrum<S> harmonicRitz(int limit) const;
  /// What the correction is a combination of.
  Block directions() const { return (directions_.empty() ? basis_ : directions_).leading(filled_); }
  void multiply(int column, const Block& product);
  double negligibleSingularValue() const { return 1e4 * backend_.epsilon(); }
  /// The least-squares coefficients, without the directions whose singular value is below this
  /// share of the largest and which gain next to nothing. `exact` says whether all were used.
  Matrix<S> coefficients(double small, bool& exact) const;
  void watchForNullVector();
  void restart();

  Backend<S>& backend_;
  const Deflator<S>* projector_;
  int kept_;
  /// K V = [V v] H, with `filled_` columns in V.
  Block basis_;
  /// R V, if flexible.
  Block directions_;
  Scratch between_;
  Matrix<S> h_;
  int filled_ = 0;
  /// The correction and the residual at the last restart, the latter in the basis.
  Block y_;
  Matrix<S> c_;
  /// A unit vector with q^H H = 0. The least-squares residual is its multiple q q^H c.
  Matrix<S> q_;
  double watchedNorm_ = 0;
};

}  // namespace EigBiCG
