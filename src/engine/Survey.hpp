#pragma once

#include <memory>
#include <optional>

#include "eigbicg/engine/Journal.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/vectors/Signature.hpp"
#include "eigbicg/vectors/Workspace.hpp"

namespace EigBiCG {

/// What has been found out about the operator. Each probe runs when its answer is first needed.
template <class S>
class Survey {
 public:
  /// The one place where all that is known of an operator is dropped, the backend's share too. The
  /// new operator is copied only if `copying`, and `signature` may be null.
  void meet(Workspace<S>& workspace, const Options& options,
            typename Signature<S>::Pointer signature, bool copying);
  /// Another object that does the same may have taken the operator's place, and lack its adjoint.
  void beginCall();
  /// Makes the backend apply the adjoint of each part that has one.
  void reverseOperators(Workspace<S>& workspace, Journal& journal);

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
  /// What holds only until the operator changes.
  struct Knowledge {
    std::shared_ptr<const Signature<S>> signature;
    bool uncopied = false;
    bool provedLong = false;
    bool linear = true;
    bool hermitian = false;
    std::optional<bool> hasAdjoint;
    std::optional<double> matrixNorm;
    bool timed = false;
    /// What an operator without entries was found to cost.
    std::optional<double> timedCost;
  } known_;
};

}  // namespace EigBiCG
