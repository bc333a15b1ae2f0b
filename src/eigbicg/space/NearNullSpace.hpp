#pragma once

#include <stdexcept>

#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {

/// The user's vectors that the matrix nearly annihilates, such as rigid-body modes.
template <class S>
class NearNullSpace {
 public:
  /// Takes those of a call, which may be empty. True if they differ from the last call's. Those are
  /// never read, since their communicator may be gone.
  bool take(Backend<S>& backend, const Block& modes) {
    if (!modes.empty() && !backend.accepts(modes))
      refuse("are not distributed like the right-hand sides");
    if (modes.empty() ? modes_.empty() : !modes_.empty() && &modes.storage() == &modes_.storage())
      return false;
    if (!modes.empty() && !allFinite(backend, modes)) refuse("hold NaN or Inf");
    const Matrix<S> before =
        std::exchange(gram_, modes.empty() ? Matrix<S>() : backend.inner(modes, modes));
    modes_ = modes;
    constexpr double rounding = 1e-12;
    return gram_.rows() != before.rows() || !((gram_ - before).norm() <= rounding * before.norm());
  }

  int count() const { return modes_.cols(); }
  /// The modes as they are, which keeps their zeros, or a basis of them if they are dependent.
  Block independent(Backend<S>& backend) const {
    if (modes_.empty()) return {};
    const Block basis = orthonormalizeAgainst(backend, {}, backend.clone(modes_));
    return basis.cols() == count() ? modes_ : basis;
  }

 private:
  [[noreturn]] static void refuse(const std::string& fault) {
    throw std::invalid_argument("EigBiCG: the vectors of the near null space " + fault);
  }

  Block modes_;
  /// It tells a new copy of the same modes from other ones.
  Matrix<S> gram_;
};

}  // namespace EigBiCG
