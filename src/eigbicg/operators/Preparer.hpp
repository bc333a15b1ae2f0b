#pragma once

#include <memory>
#include <optional>

#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/operators/Situation.hpp"
#include "eigbicg/operators/Workspace.hpp"
#include "eigbicg/options/Options.hpp"
#include "eigbicg/report/Journal.hpp"

namespace EigBiCG {

/// Keeps the prepared operator from one call to the next, and replaces it when the caller's
/// operator changes or more is found out. The workspace gets it only once it has been verified.
template <class S>
class Preparer {
 public:
  /// All three must outlive it.
  Preparer(Workspace<S>& workspace, const Options& options, Journal& journal)
      : workspace_(workspace), options_(options), journal_(journal), kept_(workspace.op()) {}

  /// Starts a call, in which the operator may be another. It is not transposed until turn().
  void beginCall();
  /// Takes the operator's signature, once in a call. True if that shows a change.
  bool verify();
  bool verified() const { return verified_; }
  /// Whether it has been verified, and has shown no NaN or Inf.
  bool sound() const { return verified_ && known().signature->finite(); }
  /// The same operator has moved to a new communicator, and the copies hold the old one.
  void changeCommunicator();
  /// Also frees what a later operator would have reused.
  void releaseAll();

  /// Of the latest operator that was verified. It is never transposed.
  const Preparation<S>& known() const { return kept_.known(); }
  /// That of the latest copies, even if their operator has changed since.
  OperatorProfile profile() const { return copiedProfile_ ? *copiedProfile_ : callers().profile(); }
  /// The part of a situation that concerns the operator.
  Situation situation() const;

  /// That of this call's matrix. It is found anew in each call, unless that has been verified.
  const std::shared_ptr<Equilibration<S>>& equilibration();
  /// Settles whether the solves are to start on the scaled system, given whether one has just
  /// needed it. True if the answer has changed.
  bool chooseScaling(bool needed);
  bool scaled() const { return scaled_[transposed_]; }
  /// Only an opaque operator is timed, by the products that it has made anyway.
  void timeOperator();

  // The rest needs a verified operator.
  /// Probes it for symmetry, and copies it if that is wanted.
  void setUp(bool copies);
  void trySinglePrecision();
  void probeAdjoint();
  /// It reuses the pieces that an earlier operator has left, and otherwise cuts `vectors()`. If
  /// that is empty, it cuts vectors of ones.
  void cut(Cut cut, const std::function<Block()>& vectors, const CoarseSettings& settings);
  void dropPieces(Cut cut);
  /// Frees all of a coarse space but its pieces, from which cut() can make it again.
  void shelve(Cut cut);
  /// Sets the direction for the rest of this call. It throws if the matrix has no adjoint.
  void turn(bool transposed);
  void requireHermitian();
  double matrixNorm();
  /// Takes an equal signature in place of its own.
  void adopt(const typename Signature<S>::Pointer& signature);

 private:
  CallersOperators<S>& callers() const { return kept_.callers(); }
  template <class Edit>
  void change(const Edit& edit) {
    kept_ = kept_.with(edit);
    publish();
  }
  void publish();
  /// The one place where all that is known of an operator is dropped. `signature` may be null.
  void replace(typename Signature<S>::Pointer signature);
  void findAdjoints();

  Workspace<S>& workspace_;
  const Options& options_;
  Journal& journal_;
  PreparedOperator<S> kept_;
  bool verified_ = false;
  bool transposed_ = false;
  std::shared_ptr<Equilibration<S>> equilibration_;

  // These outlast an operator, since the next is likely to be much the same.
  std::shared_ptr<OperatorCopies<S>> retiredCopies_;
  std::array<std::shared_ptr<CoarseSpace>, cutCount> retiredSpaces_;
  std::optional<OperatorProfile> copiedProfile_;
  /// For each direction.
  std::array<bool, 2> scaled_{};
  /// The operators in a row that were not symmetric.
  int asymmetric_ = 0;
  /// Zero if the operator was too small to time. It lasts until a change is seen.
  std::optional<double> timedCost_;
};

}  // namespace EigBiCG
