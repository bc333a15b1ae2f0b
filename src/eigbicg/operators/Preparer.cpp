#include "eigbicg/operators/Preparer.hpp"

#include <algorithm>
#include <stdexcept>

#include "eigbicg/operators/Probes.hpp"
#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {
namespace {

/// The time of a sum of two vectors. All ranks get the same. Like those of a long basis, which is
/// what a costly operator is weighed against, the two have left a core's own cache.
template <class S>
double secondsForSum(Backend<S>& backend, int ranks) {
  constexpr double evictingBytes = 1.6e7;
  const double vectorBytes = static_cast<double>(backend.rows()) * backend.bytesPerEntry() / ranks;
  const Block vectors =
      backend.create(static_cast<int>(std::clamp(evictingBytes / vectorBytes, 4.0, 128.0)));
  backend.zero(vectors);
  double shortest = HUGE_VAL;
  for (const int first : {0, 2}) {
    shortest = std::min(shortest, secondsOf([&] {
                          backend.axpby(0.5, vectors.column(first), 0.5, vectors.column(first + 1));
                          backend.dots(vectors.column(first), vectors.column(first + 1));
                        }));
  }
  // The dot waits for a device to finish, and is half the work.
  return backend.meanOverRanks(shortest) / 2;
}

}  // namespace

template <class S>
void Preparer<S>::publish() {
  if (verified_) return workspace_.use(kept_.turned(transposed_));
  // A symmetry that no longer holds only sends a solve to the recovery list.
  Preparation<S> unverified;
  unverified.hermitian = options_.hermitian;
  unverified.symmetry = known().symmetry;
  workspace_.use(PreparedOperator<S>(callers(), unverified));
}

template <class S>
void Preparer<S>::beginCall() {
  verified_ = transposed_ = false;
  equilibration_.reset();
  if (!known().signature) return replace(nullptr);
  // Another object that does the same may have taken the operator's place, and lack its adjoint.
  change([](Preparation<S>& made) {
    if (made.hasAdjoint.value_or(false)) made.hasAdjoint.reset();
  });
}

template <class S>
bool Preparer<S>::verify() {
  if (verified_) return false;
  const auto signature = Signature<S>::of(workspace_.op(), known().signature);
  const bool changed = known().signature && signature != known().signature;
  verified_ = true;
  if (changed) timedCost_.reset();
  changed ? replace(signature) : adopt(signature);
  return changed;
}

template <class S>
void Preparer<S>::adopt(const typename Signature<S>::Pointer& signature) {
  change([&](Preparation<S>& made) { made.signature = signature; });
}

template <class S>
void Preparer<S>::replace(typename Signature<S>::Pointer signature) {
  workspace_.releaseBatchesOnCopies();
  callers().forgetWidths();
  if (known().copies) (retiredCopies_ = known().copies)->retire();
  for (int i = 0; i < cutCount; ++i) {
    if (known().coarseSpaces[i]) (retiredSpaces_[i] = known().coarseSpaces[i])->retire();
  }
  Preparation<S> fresh;
  fresh.hermitian = options_.hermitian;
  fresh.signature = std::move(signature);
  // If successive matrices are nonsymmetric, the test for symmetry runs less and less often.
  if (known().symmetryProbed) {
    asymmetric_ = known().symmetry == OperatorSymmetry::None ? asymmetric_ + 1 : 0;
    fresh.symmetryProbed = (asymmetric_ & (asymmetric_ - 1)) != 0;
  }
  // If that no longer holds, a cycle stalls, and the solve goes on in full precision.
  if (known().singleFits.value_or(false)) fresh.singleFits = true;
  // The caller's list was written for CG, so the operator is taken as symmetric.
  if (options_.replaced == Replaced::CG && options_.deflation == Deflation::Auto &&
      !options_.hermitian &&
      !(callers().has(Part::LeftPreconditioner) && callers().has(Part::RightPreconditioner)))
    fresh.symmetry = OperatorSymmetry::Hermitian;
  change([&](Preparation<S>& made) { made = fresh; });
}

template <class S>
void Preparer<S>::changeCommunicator() {
  replace(known().signature);
  retiredCopies_ = nullptr;
}

template <class S>
void Preparer<S>::releaseAll() {
  workspace_.releaseAll();
  change([](Preparation<S>& made) {
    made.copiesTried = false;
    made.copies = nullptr;
    made.coarseSpaces = {};
  });
  retiredCopies_ = nullptr;
  retiredSpaces_ = {};
  copiedProfile_.reset();
}

template <class S>
Situation Preparer<S>::situation() const {
  Situation now{kept_.backend().rows(), kept_.backend().bytesPerEntry()};
  now.profile = profile();
  now.operatorCost = orElse(options_.operatorCost, now.profile.opaque ? timedCost_.value_or(0) : 0);
  now.setUp = known().copiesTried;
  now.everCopied = copiedProfile_.has_value();
  now.singleFits = now.profile.fused && known().singleFits.value_or(true);
  now.symmetric = known().symmetry != OperatorSymmetry::None;
  now.selfAdjoint = known().symmetry == OperatorSymmetry::Hermitian;
  now.preconditioned = kept_.preconditioned();
  now.hasAdjoint = known().hasAdjoint.value_or(true);
  now.linear = known().linear;
  now.flexible = options_.flexible && kept_.has(Part::RightPreconditioner) && !options_.hermitian &&
                 !now.profile.copiesRight;
  // The scaled recipes have no use for a space, so they are left to the recovery if one is asked
  // for.
  now.scaled = scaled() && !options_.shapesHarvest();
  for (int i = 0; i < cutCount; ++i) {
    const auto& latest = known().coarseSpaces[i] ? known().coarseSpaces[i] : retiredSpaces_[i];
    if (latest) now.patches[i].made = latest->profile();
    now.patches[i].failed = known().cutFailed[i];
  }
  if (sound()) now.firstDigits = -std::log10(known().signature->spread());
  return now;
}

template <class S>
auto Preparer<S>::equilibration() -> const std::shared_ptr<Equilibration<S>>& {
  if (!equilibration_ && verified_) equilibration_ = known().equilibrations[transposed_];
  if (!equilibration_) equilibration_ = std::make_shared<Equilibration<S>>(callers(), transposed_);
  if (verified_ && known().equilibrations[transposed_] != equilibration_)
    change([&](Preparation<S>& made) { made.equilibrations[transposed_] = equilibration_; });
  return equilibration_;
}

template <class S>
bool Preparer<S>::chooseScaling(bool needed) {
  Equilibration<S>& sizes = *equilibration();
  // A preconditioner often makes up for the scaling. Without one, there is no use in trying.
  const bool certain = !callers().preconditioned() && sizes.rowsDifferWidely();
  const bool wanted = certain || ((needed || scaled()) && (sizes.rowsDiffer() || sizes.poor()));
  return std::exchange(scaled_[transposed_], wanted) != wanted;
}

template <class S>
void Preparer<S>::setUp(bool copies) {
  if (known().copiesTried) return;
  if (!known().symmetryProbed && options_.deflation == Deflation::Auto && !options_.hermitian &&
      !options_.flexible) {
    const Equilibration<S>& sizes = *equilibration();
    const OperatorSymmetry found = Probes<S>(workspace_).symmetry(sizes);
    change([&](Preparation<S>& made) { made.symmetry = found; });
  }
  // The symmetric recurrence needs the preconditioners apart.
  const bool fold = known().symmetry == OperatorSymmetry::None;
  const auto retired = std::exchange(retiredCopies_, nullptr);
  const auto copy = copies ? callers().makeCopies(kept_, fold, retired.get()) : nullptr;
  copiedProfile_ = copy ? std::optional(copy->profile()) : std::nullopt;
  change([&](Preparation<S>& made) {
    made.symmetryProbed = made.copiesTried = true;
    made.copies = copy;
  });
}

template <class S>
void Preparer<S>::trySinglePrecision() {
  if (known().singleFits) return;
  const bool fits = known().copies && known().copies->fitSinglePrecision(kept_);
  change([&](Preparation<S>& made) { made.singleFits = fits; });
}

template <class S>
void Preparer<S>::cut(Cut cut, const std::function<Block()>& vectors,
                      const CoarseSettings& settings) {
  const std::shared_ptr<OperatorCopies<S>> copies = known().copies;
  std::shared_ptr<CoarseSpace> space;
  if (const auto retired = std::exchange(retiredSpaces_[indexOf(cut)], nullptr))
    space = copies->makeCoarseSpace(kept_, {}, settings, retired.get());
  // Pieces that were cut for a matrix with another graph may not fit, where new ones would.
  if (!space) space = copies->makeCoarseSpace(kept_, vectors(), settings, nullptr);
  change([&](Preparation<S>& made) {
    made.coarseSpaces[indexOf(cut)] = space;
    made.cutFailed[indexOf(cut)] = !space;
  });
}

template <class S>
void Preparer<S>::dropPieces(Cut cut) {
  // A batch holds on to the coarse space that it has last applied.
  if (known().coarseSpaces[indexOf(cut)]) workspace_.releaseBatchesOnCopies();
  retiredSpaces_[indexOf(cut)] = nullptr;
  change([&](Preparation<S>& made) {
    made.coarseSpaces[indexOf(cut)] = nullptr;
    made.cutFailed[indexOf(cut)] = false;
  });
}

template <class S>
void Preparer<S>::shelve(Cut cut) {
  std::shared_ptr<CoarseSpace>& retired = retiredSpaces_[indexOf(cut)];
  if (const std::shared_ptr<CoarseSpace> made = known().coarseSpaces[indexOf(cut)]) {
    dropPieces(cut);
    retired = made;
  }
  if (retired) retired->shelve();
}

template <class S>
void Preparer<S>::turn(bool transposed) {
  if (transposed == transposed_) return;
  if (transposed) findAdjoints();
  transposed_ = transposed;
  equilibration_.reset();
  publish();
}

// The signature shows nothing of the adjoints, so they are tested in every call.
template <class S>
void Preparer<S>::findAdjoints() {
  const auto faultOf = [&](Part part) { return Probes<S>(workspace_).adjointFault(part); };
  if (const auto fault = callers().trustsAdjoint() ? std::nullopt : faultOf(Part::Matrix))
    throw std::invalid_argument("EigBiCG: a transposed solve is impossible, because " + *fault);
  for (const Part part : preconditionerParts) {
    const bool certain =
        !callers().has(part) || (known().copies && known().copies->haveAdjoint(part));
    const std::optional<std::string> fault = certain ? std::nullopt : faultOf(part);
    if (fault) journal_.tell(*fault + ", so a transposed solve applies it as it is", true);
    change([&](Preparation<S>& made) { made.lacksAdjoint[indexOf(part)] = fault.has_value(); });
  }
}

template <class S>
void Preparer<S>::requireHermitian() {
  if (known().provedHermitian) return;
  const Equilibration<S>& sizes = *equilibration();
  if (const auto culprit = Probes<S>(workspace_).hermitianFault(sizes)) {
    throw std::invalid_argument("EigBiCG: \"Hermitian\" is true, but " + *culprit +
                                " is not Hermitian");
  }
  change([](Preparation<S>& made) { made.provedHermitian = true; });
}

template <class S>
void Preparer<S>::probeAdjoint() {
  if (known().hasAdjoint || known().hermitian) return;
  const std::optional<std::string> fault = Probes<S>(workspace_).adjointFault();
  const bool linear = !fault || Probes<S>(workspace_).linear();
  change([&](Preparation<S>& made) { made.hasAdjoint = !fault, made.linear = linear; });
  if (!fault) return;
  journal_.tell(
      linear
          ? *fault + ", so GMRES-DR harvests right vectors only"
          : "the preconditioned operator is not linear, so there is no harvest. The usual causes "
            "are a singular coarse solve, and an inner iteration, which needs \"Flexible Gmres\"",
      true);
}

template <class S>
void Preparer<S>::timeOperator() {
  if (timedCost_ || options_.operatorCost != automatic || options_.deflation != Deflation::Auto ||
      callers().products() == 0 || !profile().opaque)
    return;
  timedCost_ = 0;
  // On a small problem the clock shows mostly noise, unless the operator is very dear.
  constexpr std::int64_t fewestRows = 5000;
  constexpr double slowProduct = 2e-3;
  constexpr double dear = 512;
  // A sum of two vectors moves 24 bytes a row, and a product about 15 for each entry.
  constexpr double entriesForSum = 1.6;
  Backend<S>& backend = callers().backend();
  const bool small = backend.rows() < fewestRows;
  const double seconds = backend.meanOverRanks(callers().secondsForProduct());
  if (small && seconds < slowProduct) return;
  const double entries = entriesForSum * seconds / secondsForSum(backend, profile().ranks);
  if (!(entries > 0) || !isFinite(entries) || (small && entries < dear)) return;
  // A power of two seldom changes from one run to the next.
  timedCost_ = std::exp2(std::clamp(std::round(std::log2(entries)), 0.0, 20.0));
  journal_.tell("the operator was timed. To repeat this run exactly, set Operator Cost = " +
                    std::to_string(std::lround(*timedCost_)),
                false);
}

template <class S>
double Preparer<S>::matrixNorm() {
  if (!known().matrixNorm) {
    const double norm = Probes<S>(workspace_).matrixNorm();
    change([&](Preparation<S>& made) { made.matrixNorm = norm; });
  }
  return *known().matrixNorm;
}

EIGBICG_INSTANTIATE(Preparer)

}  // namespace EigBiCG
