#pragma once

#include <optional>
#include <vector>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/operators/PreparedOperator.hpp"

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
  Matrix<S> combination(const PreparedOperator<S>& op, const Block& residuals,
                        const std::vector<double>& norms);
  /// x += X c
  void add(Backend<S>& backend, const Matrix<S>& c, const Block& x) const {
    backend.combine(x_.leading(t_.cols()), c, 1, x);
  }
  /// After a solve: keeps some of these columns of x, at one product each in the next.
  void remember(const PreparedOperator<S>& op, const Block& x, std::vector<int> columns,
                int capacity);
  bool empty() const { return x_.empty(); }
  bool helped() const { return helped_; }
  /// Takes in the products that some solves have taken, and those that it has saved them.
  void settle(double taken, double saved);
  /// Whether its upkeep is within what it has saved and a small share of what the solves took.
  bool pays() const { return balance_ >= 0; }
  /// The images are no longer right. If `thrifty`, it keeps only the solutions that it can pay for.
  void operatorChanged(Backend<S>& backend, bool thrifty);

 private:
  void keepLatest(Backend<S>& backend, int count);
  void reserve(Backend<S>& backend, int capacity);
  /// Extends Q and T by the images of the columns of X that have none yet.
  void factor(const PreparedOperator<S>& op);

  Block x_;
  Block q_;
  Matrix<S> t_;
  Scratch image_;
  bool helped_ = false;
  /// In products of one column.
  double balance_ = 0;
  /// The solves since it last helped.
  int misses_ = 0;
  /// The latest columns of X, which have no image yet.
  int pending_ = 0;
};

}  // namespace EigBiCG
