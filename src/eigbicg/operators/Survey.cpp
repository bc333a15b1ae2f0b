#include "eigbicg/operators/Survey.hpp"

#include <algorithm>
#include <stdexcept>

#include "eigbicg/operators/Probes.hpp"
#include "eigbicg/policy/Prices.hpp"
#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {
namespace {

/// The time of a sum of two vectors. All ranks get the same.
template <class S>
double secondsForSum(Backend<S>& backend) {
  const Block vectors = backend.create(2);
  backend.zero(vectors);
  double shortest = HUGE_VAL;
  for (int run = 0; run < 2; ++run) {
    shortest = std::min(shortest, secondsOf([&] {
                          backend.axpby(0.5, vectors.column(0), 0.5, vectors.column(1));
                          backend.dots(vectors.column(0), vectors.column(1));
                        }));
  }
  // The dot waits for a device to finish, and is half the work.
  return backend.meanOverRanks(shortest) / 2;
}

}  // namespace

template <class S>
void Survey<S>::beginCall(Workspace<S>& workspace, const Options& options, bool adjoint) {
  verified_ = false;
  adjoint_ = adjoint;
  equilibration_.reset();
  if (!known_.signature) forget(workspace, options, nullptr);
  workspace.backend().setCopiesAside(true);
  // Another object that does the same may have taken the operator's place, and lack its adjoint.
  if (provedAdjoint()) known_.hasAdjoint.reset();
}

template <class S>
bool Survey<S>::verify(Workspace<S>& workspace, const Options& options) {
  if (verified_) return false;
  auto signature = Signature<S>::of(workspace.backend(), known_.signature);
  const bool changed = known_.signature && signature != known_.signature;
  if (changed) {
    timedCost_.reset();
    forget(workspace, options, std::move(signature));
  } else {
    workspace.backend().setSignature(known_.signature = std::move(signature));
  }
  workspace.backend().setCopiesAside(false);
  verified_ = true;
  return changed;
}

template <class S>
void Survey<S>::forget(Workspace<S>& workspace, const Options& options,
                       typename Signature<S>::Pointer signature) {
  Backend<S>& backend = workspace.backend();
  if (known_.copied) workspace.forgetBatches();
  // A step of Newton's method or in time seldom makes an operator symmetric, so probes grow rare.
  if (known_.probed)
    asymmetric_ = backend.symmetry() == OperatorSymmetry::None ? asymmetric_ + 1 : 0;
  const bool spareProbe = known_.probed && (asymmetric_ & (asymmetric_ - 1)) != 0;
  backend.forgetOperator(signature);
  backend.allowCopies(false);
  known_ = {};
  known_.probed = spareProbe;
  known_.signature = std::move(signature);
  // A list for CG vouches for that. If it is wrong, the recovery list takes over.
  if (options.replaced == Replaced::CG && options.deflation == Deflation::Auto &&
      !options.hermitian &&
      !(backend.has(Part::LeftPreconditioner) && backend.has(Part::RightPreconditioner)))
    backend.setSymmetry(OperatorSymmetry::Hermitian);
}

template <class S>
auto Survey<S>::equilibration(Backend<S>& backend) -> const std::shared_ptr<Equilibration<S>>& {
  if (!equilibration_ && verified_) equilibration_ = known_.equilibration;
  if (!equilibration_) equilibration_ = std::make_shared<Equilibration<S>>(backend, adjoint_);
  if (verified_) known_.equilibration = equilibration_;
  return equilibration_;
}

template <class S>
bool Survey<S>::chooseScaling(Backend<S>& backend, bool needed) {
  Equilibration<S>& sizes = *equilibration(backend);
  // A preconditioner often makes up for the scaling. Without one, there is no use in trying.
  const bool certain = !backend.preconditioned() && sizes.rowsDifferWidely();
  const bool scaled = certain || ((needed || scaled_) && (sizes.rowsDiffer() || sizes.poor()));
  return std::exchange(scaled_, scaled) != scaled;
}

template <class S>
void Survey<S>::probeSymmetry(Workspace<S>& workspace, const Options& options) {
  if (!known_.probed && options.deflation == Deflation::Auto && !options.hermitian &&
      !options.flexible)
    workspace.backend().setSymmetry(
        Probes<S>(workspace).symmetry(*equilibration(workspace.backend())));
  known_.probed = true;
}

template <class S>
void Survey<S>::copy(Backend<S>& backend, bool mayFold) {
  if (std::exchange(known_.copied, true)) return;
  backend.allowFolding(mayFold && backend.symmetry() == OperatorSymmetry::None);
  backend.allowCopies(true);
}

template <class S>
void Survey<S>::reverseOperators(Workspace<S>& workspace, Journal& journal) {
  Backend<S>& backend = workspace.backend();
  for (const Part part : allParts) backend.setReversed(part, false);
  // The copies are checked against the operators as they are.
  backend.profile().singlePrecisionFits();
  Probes<S> probes(workspace);
  for (const Part part : {Part::Matrix, Part::LeftPreconditioner, Part::RightPreconditioner}) {
    if (!backend.has(part)) continue;
    const std::optional<std::string> fault = probes.adjointFault(part);
    backend.setReversed(part, !fault);
    if (fault && part == Part::Matrix)
      throw std::invalid_argument("EigBiCG: a transposed solve is impossible, because " + *fault);
    if (fault) journal.tell(*fault + ", so a transposed solve applies it as it is", true);
  }
}

template <class S>
void Survey<S>::requireHermitian(Workspace<S>& workspace) {
  if (known_.hermitian) return;
  if (const auto culprit =
          Probes<S>(workspace).hermitianFault(*equilibration(workspace.backend()))) {
    throw std::invalid_argument("EigBiCG: \"Hermitian\" is true, but " + *culprit +
                                " is not Hermitian");
  }
  known_.hermitian = true;
}

template <class S>
bool Survey<S>::probeAdjoint(Workspace<S>& workspace, Journal& journal) {
  if (known_.hasAdjoint || workspace.backend().hermitian() || !sound()) return false;
  const std::optional<std::string> fault = Probes<S>(workspace).adjointFault();
  known_.hasAdjoint = !fault;
  if (!fault) return true;
  known_.linear = Probes<S>(workspace).linear();
  journal.tell(
      known_.linear
          ? *fault + ", so GMRES-DR harvests right vectors only"
          : "the preconditioned operator is not linear, so there is no harvest. The usual causes "
            "are a singular coarse solve, and an inner iteration, which needs \"Flexible Gmres\"",
      true);
  return true;
}

template <class S>
bool Survey<S>::trySinglePrecision(Backend<S>& backend) {
  if (known_.singleFits) return false;
  known_.singleFits = backend.profile().singlePrecisionFits();
  return true;
}

template <class S>
bool Survey<S>::timeOperator(Backend<S>& backend, const Options& options, Journal& journal) {
  if (timedCost_ || options.operatorCost != automatic || options.deflation != Deflation::Auto ||
      backend.products() == 0 || !backend.profile().opaque)
    return false;
  timedCost_ = 0;
  // On a small problem the clock shows mostly noise, unless the operator is very dear.
  constexpr std::int64_t fewestRows = 5000;
  constexpr double slowProduct = 2e-3;
  constexpr double dear = 512;
  const bool small = backend.rows() < fewestRows;
  const double seconds = backend.meanOverRanks(backend.secondsForProduct());
  if (small && seconds < slowProduct) return false;
  const double entries = Prices::entriesFor(seconds / secondsForSum(backend));
  if (!(entries > 0) || !isFinite(entries) || (small && entries < dear)) return false;
  // A power of two seldom changes from one run to the next.
  timedCost_ = std::exp2(std::clamp(std::round(std::log2(entries)), 0.0, 20.0));
  journal.tell("the operator was timed. To repeat this run exactly, set Operator Cost = " +
                   std::to_string(std::lround(*timedCost_)),
               false);
  return true;
}

template <class S>
double Survey<S>::matrixNorm(Workspace<S>& workspace) {
  if (!known_.matrixNorm) known_.matrixNorm = Probes<S>(workspace).matrixNorm();
  return *known_.matrixNorm;
}

template <class S>
Situation Survey<S>::situation(Backend<S>& backend) const {
  Situation now{backend.rows(), backend.bytesPerEntry(), isComplex<S>, backend.profile()};
  if (timedCost_ > 0 && now.profile.opaque) now.profile.entriesPerRow = *timedCost_;
  now.probed = known_.probed;
  now.copied = known_.copied;
  now.singleFits = now.profile.fused && known_.singleFits.value_or(true);
  now.hasAdjoint = known_.hasAdjoint.value_or(true);
  now.linear = known_.linear;
  now.symmetric = backend.symmetry() != OperatorSymmetry::None;
  now.preconditioned = backend.preconditioned();
  return now;
}

EIGBICG_INSTANTIATE(Survey)

}  // namespace EigBiCG
