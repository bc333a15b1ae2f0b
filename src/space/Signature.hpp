#pragma once

#include "eigbicg/vectors/Backend.hpp"
#include "eigbicg/vectors/Timing.hpp"

namespace EigBiCG {

/// A random vector and its image under the Krylov operator. One product then tells whether the
/// operator is still the same, also after a change in place.
template <class S>
class Signature {
 public:
  explicit Signature(Backend<S>& backend)
      : vectors_(backend.create(backend.preconditioned() ? 3 : 2)) {
    backend.zero(vectors_);
    backend.randomize(probe(), 0);
    seconds_ = secondsOf([&] { backend.applyOriginalKrylovOperator(probe(), vectors_.column(1)); });
    const std::vector<double> norms = backend.norms(vectors_.leading(2));
    size_ = norms[1];
    const double cosine = std::abs(backend.dots(probe(), vectors_.column(1))[0]) / norms[0] / size_;
    if (isFinite(cosine)) spread_ = std::sqrt(std::max(1 - cosine * cosine, 0.0));
  }

  /// False if the operator gave NaN or Inf.
  bool finite() const { return isFinite(size_); }

  /// The sine of the angle between the vector and its image.
  double spread() const { return spread_; }
  /// What that one product took on this rank.
  double seconds() const { return seconds_; }
  /// Thyra takes as long for another random vector as for a short solve, so this one is lent out.
  Block probe() const { return vectors_.column(0); }

  bool matches(Backend<S>& backend) const {
    return backend.accepts(probe()) && reproduces(backend, vectors_.column(1), [&](const Block& y) {
             backend.applyOriginalKrylovOperator(probe(), y);
           });
  }

  /// The same for a backend whose preconditioners are known to be unchanged, which from the second
  /// call on spares applying them.
  bool matrixMatches(Backend<S>& backend) const {
    const auto apply = [&](const Block& y) {
      backend.apply(Part::Matrix, Direction::Forward, probe(), y);
    };
    if (knowsMatrix_) return reproduces(backend, vectors_.column(2), apply);
    if (!matches(backend)) return false;
    if (vectors_.cols() == 3) apply(vectors_.column(2));
    knowsMatrix_ = vectors_.cols() == 3;
    return true;
  }

 private:
  template <class Apply>
  static bool reproduces(Backend<S>& backend, const Block& image, const Apply& apply) {
    const Block change = backend.create(1);
    backend.zero(change);
    apply(change);
    backend.axpby(-1, image, 1, change);
    // Threads may sum in another order each time.
    return backend.norms(change)[0] <= 16 * backend.epsilon() * backend.norms(image)[0];
  }

  /// The probe, its image, and with a preconditioner its image under the matrix alone.
  Block vectors_;
  double size_ = 0;
  double spread_ = 1;
  double seconds_ = 0;
  mutable bool knowsMatrix_ = false;
};

}  // namespace EigBiCG
