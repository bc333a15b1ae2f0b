#pragma once

#include <optional>
#include <string>

#include "eigbicg/operators/Equilibration.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

/// Finds out about the operators by applying them to random vectors. What they say of themselves
/// cannot be trusted: some ignore a request for the adjoint and claim to support it.
template <class S>
class Probes {
 public:
  explicit Probes(Workspace<S>& workspace);

  /// What is wrong with the adjoint of the Krylov operator, if anything.
  std::optional<std::string> adjointFault();
  /// Likewise for one of the caller's operators.
  std::optional<std::string> adjointFault(Part part);
  /// Whether the Krylov operator is linear, but for moderate rounding.
  bool linear();
  /// Which operator is not Hermitian, if any.
  std::optional<std::string> hermitianFault(const Equilibration<S>& sizes);
  /// Of the matrix and its one preconditioner. It makes no copy of either.
  OperatorSymmetry symmetry(const Equilibration<S>& sizes);
  /// A lower bound of |A|, from a few steps of Lanczos on A^H A.
  double matrixNorm();

 private:
  using Map = std::function<void(Direction, const Block&, const Block&)>;

  /// Compares <y, M x> with <M' y, x>, where M' is the map in the second direction.
  std::optional<std::string> mismatch(const Map& map, Direction second);
  /// Whether two vectors and their images under some operator show this symmetry, to a share of
  /// the digits.
  bool mirrors(OperatorSymmetry symmetry, const Block& inputs, const Block& images, double digits);
  // These are for use right after a probe of the matrix, whose second vector and image they take
  // over.
  bool scaledRowsRefute(OperatorSymmetry symmetry, const Equilibration<S>& sizes);
  bool rightHandSideRefutes(OperatorSymmetry symmetry);
  Map partMap(Part part);

  Workspace<S>& workspace_;
  PreparedOperator<S> op_;
  Backend<S>& backend_;
  Block vectors_;
};

}  // namespace EigBiCG
