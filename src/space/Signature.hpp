#pragma once

#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// A random vector and its image under the Krylov operator. One product then tells whether the
/// operator is still the same, also after a change in place.
template <class S>
class Signature {
 public:
  explicit Signature(Backend<S>& backend) : probe_(backend.create(1)), image_(backend.create(1)) {
    backend.randomize(probe_, 0);
    backend.applyKrylovOperator(Direction::Forward, probe_, image_);
    size_ = backend.norms(image_)[0];
  }

  /// False if the operator gave NaN or Inf.
  bool finite() const { return isFinite(size_); }

  bool matches(Backend<S>& backend) const {
    if (!backend.accepts(probe_)) return false;
    const Block change = backend.create(1);
    backend.applyKrylovOperator(Direction::Forward, probe_, change);
    backend.axpby(-1, image_, 1, change);
    // Threads may sum in another order each time.
    return backend.norms(change)[0] <= 16 * backend.epsilon() * size_;
  }

 private:
  Block probe_;
  Block image_;
  double size_ = 0;
};

}  // namespace EigBiCG
