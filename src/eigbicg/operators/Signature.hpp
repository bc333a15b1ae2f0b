#pragma once

#include <map>
#include <memory>
#include <vector>

#include "eigbicg/operators/PreparedOperator.hpp"

namespace EigBiCG {

/// A random vector, and what the caller's own operators make of it. Operators count as the same for
/// as long as they do the same to it, whichever objects they are. It ignores a transposition.
template <class S>
class Signature {
 public:
  using Pointer = std::shared_ptr<const Signature>;

  /// `known` itself if the operators still do what it shows, and otherwise a new one.
  static Pointer of(const PreparedOperator<S>& op, const Pointer& known = nullptr);
  /// Whether it shows the operators of `op`, whose signature is `present`.
  bool matches(const PreparedOperator<S>& op, const Signature& present) const;
  /// Whether the preconditioners have given the same, to the last digit, as in an earlier one.
  bool keepsPreconditioners(Backend<S>& backend, const Signature& earlier) const;

  /// False if an operator gave NaN or Inf.
  bool finite() const { return finite_; }
  /// The sine of the angle between the vector and its image under the Krylov operator. One step of
  /// GMRES would cut the residual by this factor.
  double spread() const { return spread_; }
  /// Thyra takes as long for another random vector as for a short solve, so this one is lent out.
  const Block& probe() const { return probe_; }
  /// For reading: the probe after some of the caller's operators. It is free if already known.
  Block imageUnder(const PreparedOperator<S>& op, const std::vector<Part>& parts) const;

 private:
  Signature(const PreparedOperator<S>& op, Block probe);

  /// For a signature with the same probe.
  bool agrees(const PreparedOperator<S>& op, const Signature& present) const;
  std::vector<double> distances(Backend<S>& backend, const Signature& other) const;

  Block probe_;
  /// For each image, the parts that have made it from the probe.
  std::vector<std::vector<Part>> chains_;
  bool hermitian_;
  Block images_;
  /// Those that have been asked for since.
  mutable std::map<std::vector<Part>, Block> furtherImages_;
  bool finite_ = false;
  double spread_ = 1;
};

}  // namespace EigBiCG
