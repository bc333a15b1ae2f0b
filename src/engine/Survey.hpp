#pragma once

#include <memory>
#include <optional>

#include "eigbicg/engine/Journal.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/space/Signature.hpp"
#include "eigbicg/vectors/Workspace.hpp"

namespace EigBiCG {

/// What has been found out about the operator. Each probe runs when its answer is first needed.
template <class S>
class Survey {
 public:
  /// Starts anew on the operator, which is copied only if `copying`.
  void meet(Workspace<S>& workspace, const Options& options, bool copying);
  /// Makes the backend apply the adjoint of each part that has one.
  void reverseOperators(Workspace<S>& workspace, Journal& journal);
  bool operatorUnchanged(Backend<S>& backend) const;
  void forgetOperator() { known_ = {}; }

  void requireHermitian(Workspace<S>& workspace);
  void probeAdjoint(Workspace<S>& workspace, Journal& journal);
  /// Only an operator without entries is timed.
  void timeOperator(Workspace<S>& workspace, Journal& journal);
  double matrixNorm(Workspace<S>& workspace);
  void noteLongSolve() { known_.provedLong = true; }

  /// Null as long as nothing is kept that depends on the operator.
  const std::shared_ptr<const Signature<S>>& signature() const { return known_.signature; }
  void setSignature(std::shared_ptr<const Signature<S>> signature) {
    known_.signature = std::move(signature);
  }
  /// Whether there is a signature, and it shows no NaN or Inf.
  bool sound() const { return known_.signature && known_.signature->finite(); }
  /// The part of a situation that concerns the operator.
  Situation situation(Backend<S>& backend) const;
  bool uncopied() const { return known_.uncopied; }
  bool linear() const { return known_.linear; }
  bool provedAdjoint() const { return known_.hasAdjoint.value_or(false); }

 private:
  /// What an operator without entries was found to cost. It outlasts changes of the operator.
  std::optional<double> timedCost_;
  bool timed_ = false;
  /// An operator that was once found to lack symmetry is not probed again when it changes.
  bool unsymmetric_ = false;

  /// What holds only until the operator changes.
  struct Knowledge {
    std::shared_ptr<const Signature<S>> signature;
    bool uncopied = false;
    bool provedLong = false;
    bool linear = true;
    bool hermitian = false;
    std::optional<bool> hasAdjoint;
    std::optional<double> matrixNorm;
  } known_;
};

}  // namespace EigBiCG
