#pragma once

#include <optional>
#include <vector>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// The latest solutions X, with A X = Q T and Q orthonormal. A new system starts from the
/// combination of them that leaves the least residual.
///
/// While that gains nothing, as on random right-hand sides, only one solution is kept, and it is
/// replaced ever more seldom.
template <class S>
class EarlierSolutions {
 public:
  /// Before a solve: the coefficients for these residuals, or no rows if they would gain nothing. A
  /// residual whose norm is given as zero is left out.
  Matrix<S> combination(Backend<S>& backend, const Block& residuals,
                        const std::vector<double>& norms);
  /// x += X c
  void add(Backend<S>& backend, const Matrix<S>& c, const Block& x) const {
    backend.combine(x_.leading(t_.cols()), c, 1, x);
  }
  /// After a solve: keeps some of these columns of x, at one product each in the next.
  void remember(Backend<S>& backend, const Block& x, std::vector<int> columns, int capacity);
  bool helped() const { return helped_; }
  /// The images are no longer right.
  void operatorChanged(Backend<S>& backend);

 private:
  void keepLatest(Backend<S>& backend, int count);
  void reserve(Backend<S>& backend, int capacity);
  /// Extends Q and T by the images of the columns of X that have none yet.
  void factor(Backend<S>& backend);

  Block x_;
  Block q_;
  Matrix<S> t_;
  Scratch image_;
  bool helped_ = false;
  /// The solves since it last helped.
  int misses_ = 0;
  /// The latest columns of X, which have no image yet.
  int pending_ = 0;
};

}  // namespace EigBiCG
