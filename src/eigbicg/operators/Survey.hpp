#pragma once

#include <memory>
#include <optional>

#include "eigbicg/report/Journal.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/policy/Situation.hpp"
#include "eigbicg/operators/Equilibration.hpp"
#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/operators/Workspace.hpp"

namespace EigBiCG {

/// What has been found out about the operator. Each probe runs when its answer is first needed.
template <class S>
class Survey {
 public:
  /// Starts a call, in which the operator may be another. Until verify(), its copies are set aside.
  void beginCall(Workspace<S>& workspace, const Options& options, bool adjoint);
  /// Takes the operator's signature, once in a call. True if that shows a change.
  bool verify(Workspace<S>& workspace, const Options& options);
  bool verified() const { return verified_; }
  /// The one place where all that is known of an operator is dropped, the backend's share too.
  /// `signature` may be null.
  void forget(Workspace<S>& workspace, const Options& options,
              typename Signature<S>::Pointer signature);

  /// That of this call's matrix. It is found anew in each call, unless that has been verified.
  const std::shared_ptr<Equilibration<S>>& equilibration(Backend<S>& backend);
  /// Settles whether the solves are to start on the scaled system, given whether one has just
  /// needed it. True if the answer has changed.
  bool chooseScaling(Backend<S>& backend, bool needed);
  bool scaled() const { return scaled_; }

  // These need a verified operator.
  void probeSymmetry(Workspace<S>& workspace, const Options& options);
  /// Folding is not for a solve with the adjoints.
  void copy(Backend<S>& backend, bool mayFold);
  /// Makes the backend apply the adjoint of each part that has one.
  void reverseOperators(Workspace<S>& workspace, Journal& journal);

  void requireHermitian(Workspace<S>& workspace);
  double matrixNorm(Workspace<S>& workspace);
  // Each is true if it has found out something new.
  bool probeAdjoint(Workspace<S>& workspace, Journal& journal);
  bool trySinglePrecision(Backend<S>& backend);
  /// Only an opaque operator is timed, by the products that it has made anyway.
  bool timeOperator(Backend<S>& backend, const Options& options, Journal& journal);

  /// Null as long as nothing is kept that depends on the operator.
  const std::shared_ptr<const Signature<S>>& signature() const { return known_.signature; }
  void setSignature(std::shared_ptr<const Signature<S>> signature) {
    known_.signature = std::move(signature);
  }
  /// Whether it has been verified, and has shown no NaN or Inf.
  bool sound() const { return verified_ && known_.signature->finite(); }
  /// The part of a situation that concerns the operator.
  Situation situation(Backend<S>& backend) const;
  bool linear() const { return known_.linear; }
  bool provedAdjoint() const { return known_.hasAdjoint.value_or(false); }

 private:
  /// What holds only until the operator changes.
  struct Knowledge {
    std::shared_ptr<const Signature<S>> signature;
    bool probed = false;
    bool copied = false;
    std::optional<bool> singleFits;
    bool linear = true;
    bool hermitian = false;
    std::optional<bool> hasAdjoint;
    std::optional<double> matrixNorm;
    std::shared_ptr<Equilibration<S>> equilibration;
  } known_;
  bool verified_ = false;
  bool adjoint_ = false;
  std::shared_ptr<Equilibration<S>> equilibration_;
  /// It outlasts the operator, since the next is likely to be scaled alike.
  bool scaled_ = false;
  /// What an opaque operator was found to cost, or 0 if it was too small to tell. No answer rests
  /// on it, so it lasts until a change is seen.
  std::optional<double> timedCost_;
  /// The operators in a row that were not symmetric.
  int asymmetric_ = 0;
};

}  // namespace EigBiCG
