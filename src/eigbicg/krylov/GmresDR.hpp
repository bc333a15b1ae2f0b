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
  GmresDR(const PreparedOperator<S>& op, const Deflator<S>* projector, const Block& residual,
          int size, int kept);

  /// Begins anew on another residual, in the same memory.
  void startAgain(const Block& residual);
  void step() override;
  void correction(const Block& y) override;
  RitzVectors ritzVectors() override;

 protected:
  /// With no projector and no kept vectors. setBasis() and startAgain() must follow.
  GmresDR(const PreparedOperator<S>& op, int size);

  /// The columns that are filled must be as they were.
  void setBasis(const Block& basis) { basis_ = basis; }
  const PreparedOperator<S>& op() const { return op_; }
  Backend<S>& backend() const { return backend_; }
  int filled() const { return filled_; }
  Matrix<S> hessenberg() const { return h_.resized(filled_ + 1, filled_); }
  /// Puts the image of column j of the basis into column j + 1.
  virtual void multiply(int j);
  /// Makes column j + 1 of the basis orthogonal to those before, and returns what it took away.
  virtual Matrix<S> orthogonalize(int j);
  /// Likewise for the last of some columns, with half the passes over them. The one before it may
  /// only be what the last call has left.
  Matrix<S> orthogonalizeWithDelay(const Block& columns);
  /// y += V c
  virtual void addDirections(const Matrix<S>& c, const Block& y);
  /// Goes on when the basis is full.
  virtual void restart();
  /// Moves the best combination of the basis into the correction. It returns the residual in terms
  /// of the basis.
  Matrix<S> settle(bool& exact);
  /// Begins a new basis with this residual, and keeps the correction.
  void beginBasis(const Block& residual);
  /// The part of the correction that the basis does not hold.
  const Block& settled() const { return y_; }

 private:
  Spectrum<S> harmonicRitz(int limit) const;
  double negligibleSingularValue() const { return 1e4 * backend_.epsilon(); }
  /// The least-squares coefficients, without the directions whose singular value is below this
  /// share of the largest and which gain next to nothing. `exact` says whether all were used.
  Matrix<S> coefficients(double small, bool& exact) const;
  void watchForNullVector();

  PreparedOperator<S> op_;
  Backend<S>& backend_;
  const Deflator<S>* projector_ = nullptr;
  int kept_ = 0;
  /// K V = [V v] H, with `filled_` columns in V.
  Block basis_;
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
