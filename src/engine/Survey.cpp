#include "eigbicg/engine/Survey.hpp"

#include <algorithm>
#include <stdexcept>

#include "eigbicg/engine/Probes.hpp"
#include "eigbicg/policy/CostModel.hpp"
#include "eigbicg/vectors/Timing.hpp"

namespace EigBiCG {
namespace {

/// The time of a product with the Krylov operator over that of a sum of two vectors. All ranks get
/// the same.
template <class S>
double relativeCost(Backend<S>& backend) {
  const Signature<S>& signature = backend.signature();
  const Block& x = signature.probe();
  const Block y = backend.create(1);
  backend.zero(y);
  const auto shortest = [&](int runs, double best, const auto& work) {
    while (runs-- > 0) best = std::min(best, secondsOf(work));
    return backend.meanOverRanks(best);
  };
  const double product = shortest(1, backend.hermitian() ? HUGE_VAL : signature.seconds(),
                                  [&] { backend.applyKrylovOperator(Direction::Forward, x, y); });
  // The norm waits for a device to finish, and is half the work.
  const double sum = shortest(3, HUGE_VAL, [&] {
    backend.axpby(0.5, x, 0.5, y);
    backend.squares(y);
  });
  return product / (sum / 2);
}

}  // namespace

template <class S>
void Survey<S>::meet(Workspace<S>& workspace, const Options& options,
                     typename Signature<S>::Pointer signature, bool copying) {
  Backend<S>& backend = workspace.backend();
  workspace.forgetBatches();
  backend.forgetOperator(signature, copying);
  known_ = {};
  known_.uncopied = !copying;
  if (copying && options.deflation == Deflation::Auto && !options.hermitian && !options.flexible)
    backend.setSymmetry(Probes<S>(workspace).symmetry());
  known_.signature = std::move(signature);
}

template <class S>
void Survey<S>::beginCall() {
  if (provedAdjoint()) known_.hasAdjoint.reset();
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
  if (const auto culprit = Probes<S>(workspace).hermitianFault()) {
    throw std::invalid_argument("EigBiCG: \"Hermitian\" is true, but " + *culprit +
                                " is not Hermitian");
  }
  known_.hermitian = true;
}

template <class S>
void Survey<S>::probeAdjoint(Workspace<S>& workspace, Journal& journal) {
  if (known_.hasAdjoint || workspace.backend().hermitian() || (known_.signature && !sound()))
    return;
  const std::optional<std::string> fault = Probes<S>(workspace).adjointFault();
  known_.hasAdjoint = !fault;
  if (!fault) return;
  known_.linear = Probes<S>(workspace).linear();
  journal.tell(
      known_.linear
          ? *fault + ", so GMRES-DR harvests right vectors only"
          : "the preconditioned operator is not linear, so there is no harvest. The usual causes "
            "are a singular coarse solve, and an inner iteration, which needs \"Flexible Gmres\"",
      true);
}

template <class S>
void Survey<S>::timeOperator(Workspace<S>& workspace, Journal& journal) {
  Backend<S>& backend = workspace.backend();
  if (known_.timed || known_.uncopied || backend.profile().fused) return;
  known_.timed = true;
  // On a small problem the clock shows mostly noise, unless the operator is very dear.
  constexpr std::int64_t fewestRows = 5000;
  constexpr double slowProduct = 2e-3;
  constexpr double dear = 512;
  const bool small = backend.rows() < fewestRows;
  if (small && backend.meanOverRanks(backend.signature().seconds()) < slowProduct) return;
  const double entries = CostModel::entriesFor(relativeCost(backend));
  if (!isFinite(entries) || (small && entries < dear)) return;
  // A power of two seldom changes from one run to the next.
  known_.timedCost = std::exp2(std::clamp(std::round(std::log2(entries)), 0.0, 20.0));
  journal.tell("the operator was timed. To repeat this run exactly, set Operator Cost = " +
                   std::to_string(std::lround(*known_.timedCost)),
               false);
}

template <class S>
double Survey<S>::matrixNorm(Workspace<S>& workspace) {
  if (!known_.matrixNorm) known_.matrixNorm = Probes<S>(workspace).matrixNorm();
  return *known_.matrixNorm;
}

template <class S>
Situation Survey<S>::situation(Backend<S>& backend) const {
  Situation now{backend.rows(), backend.bytesPerEntry(), isComplex<S>, backend.profile()};
  if (known_.timedCost && !now.profile.fused) now.profile.entriesPerRow = *known_.timedCost;
  now.hasAdjoint = known_.hasAdjoint.value_or(true);
  if (known_.signature) now.spread = known_.signature->spread();
  now.uncopied = known_.uncopied;
  now.provedLong = known_.provedLong;
  now.linear = known_.linear;
  now.symmetric = backend.symmetry() != OperatorSymmetry::None;
  now.preconditioned = backend.preconditioned();
  return now;
}

EIGBICG_INSTANTIATE(Survey)

}  // namespace EigBiCG
