#pragma once

#include <vector>

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// A few orthonormal directions whose combinations give the residuals of many systems. Each
/// direction is solved for only as far as its weight needs, and the same combinations of those
/// solutions then correct the systems.
template <class S>
class SharedBasis {
 public:
  /// The most systems that share one basis.
  static constexpr int mostSystems = 256;

  /// Whether some residuals may depend on each other enough for a basis to pay. It is cheap.
  static bool promising(Backend<S>& backend, const Block& residuals, double tolerance,
                        int capacity);

  /// `targets` are the norms to which the residuals must fall. There are no systems if that would
  /// take more directions than the capacity, or save little.
  SharedBasis(Backend<S>& backend, const Block& residuals, const std::vector<double>& targets,
              int capacity);
  SharedBasis() = default;

  int systems() const { return weights_.cols(); }
  int size() const { return weights_.rows(); }
  /// The directions that are still to be solved for, the weightiest first.
  Block unsolved() const { return vectors_.columns(solved_, size() - solved_); }
  /// The norms to which the residuals of the next of them must fall.
  std::vector<double> accuracies(int count) const {
    return {accuracies_.begin() + solved_, accuracies_.begin() + solved_ + count};
  }
  /// Stores the solutions of the next directions in their place.
  void takeSolutions(Backend<S>& backend, const Block& solutions);
  void dropUnsolved() { weights_ = weights_.resized(solved_, systems()); }
  /// Adds the corrections of the systems from `first` on to the columns of x.
  void correct(Backend<S>& backend, int first, const Block& x) const;

 private:
  Block vectors_;
  /// residuals = directions * weights
  Matrix<S> weights_;
  std::vector<double> accuracies_;
  int solved_ = 0;
};

}  // namespace EigBiCG
