#pragma once

#include <algorithm>
#include <vector>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/engine/Engine.hpp"

namespace EigBiCG {

/// Where a call's initial residuals are not those that its problem has found.
template <class MV>
struct Start {
  /// Null unless the call is transposed.
  Teuchos::RCP<const MV> transposedResiduals;
  /// Whether the preconditioners have been rebuilt since.
  bool rebuilt = false;

  template <class Problem>
  Teuchos::RCP<const MV> residualsOf(const Problem& problem) const {
    return transposedResiduals.is_null() ? problem.getInitResVec() : transposedResiduals;
  }
};

/// What the residuals of some adjacent columns are divided by in each test of convergence.
template <class Scalar, class MV, class OP, class DM>
class Scales {
 public:
  using Typed = TraitsBackend<Scalar, MV, OP, DM>;
  using Numbers = std::vector<double>;

  /// `arithmetic` takes the norms of the caller's own vectors, and `lender` gives the engine those.
  Scales(const typename Typed::Problem& problem, const Start<MV>& start, int first, int count,
         Typed& arithmetic, Typed& lender, Engine<FieldOf<Scalar>>& engine)
      : problem_(problem),
        start_(start),
        first_(first),
        count_(count),
        arithmetic_(arithmetic),
        lender_(lender),
        engine_(engine),
        options_(engine.options()) {}

  /// For b - A x: the strictest of the scalings that are named.
  Numbers plain() {
    Numbers strictest(count_, HUGE_VAL);
    for (const Scaling scaling : named()) lower(strictest, normsOf(scaling));
    return strictest;
  }

  std::vector<ByWeight> weighted() {
    const Numbers left =
        problem_.isLeftPrec() && !engine_.transposed() ? afterLeft() : Numbers(count_);
    const Numbers rows = engine_.testsRows() ? withScaledRows() : Numbers(count_);
    std::vector<ByWeight> both(count_);
    for (int j = 0; j < count_; ++j) both[j] = {left[j], rows[j]};
    return both;
  }

 private:
  std::vector<Scaling> named() const {
    if (options_.criterion == Criterion::BackwardError) return {Scaling::Rhs};
    std::vector<Scaling> all = {options_.explicitScaling};
    for (const Scaling scaling : {options_.implicitScaling, options_.scaling}) {
      const bool preconditioned = scaling == Scaling::PreconditionedInitialResidual;
      all.push_back(preconditioned ? Scaling::InitialResidual : scaling);
    }
    all.erase(std::remove(all.begin(), all.end(), Scaling::Auto), all.end());
    return all.empty() ? std::vector{Scaling::InitialResidual} : all;
  }

  /// Belos' divisor, and at least the reduction that this asks of b - A x.
  Numbers afterLeft() {
    Numbers initial = start_.rebuilt ? weightedNormsOf(byLeft, Scaling::InitialResidual)
                                     : normsOf(Scaling::PreconditionedInitialResidual);
    if (options_.implicitScaling == Scaling::Auto && options_.scaling == Scaling::Auto)
      return initial;
    Numbers strictest(count_, HUGE_VAL);
    for (const Scaling scaling : {options_.implicitScaling, options_.scaling}) {
      if (scaling == Scaling::PreconditionedInitialResidual) {
        lower(strictest, initial);
      } else if (scaling != Scaling::Auto) {
        lower(strictest, normsOf(scaling));
        lower(strictest, sameReduction(scaling, Scaling::InitialResidual, initial));
      }
    }
    return strictest;
  }

  Numbers withScaledRows() {
    Numbers strictest(count_, HUGE_VAL);
    for (const Scaling scaling : named()) {
      const bool ofB = scaling == Scaling::Rhs || scaling == Scaling::None;
      const Scaling reference = ofB ? Scaling::Rhs : Scaling::InitialResidual;
      lower(strictest, sameReduction(scaling, reference, weightedNormsOf(byRows, reference)));
    }
    return strictest;
  }

  /// The divisors that ask as much of a weighted residual as a scaling asks of the plain one, when
  /// both are compared with some reference vectors.
  Numbers sameReduction(Scaling scaling, Scaling reference, Numbers weightedReference) {
    if (scaling == reference) return weightedReference;
    const Numbers divisors = normsOf(scaling);
    const Numbers references = normsOf(reference);
    for (int j = 0; j < count_; ++j)
      weightedReference[j] *= references[j] > 0 ? divisors[j] / references[j] : 0;
    return weightedReference;
  }

  static void lower(Numbers& strictest, const Numbers& others) {
    for (std::size_t j = 0; j < others.size(); ++j)
      strictest[j] = std::min(strictest[j], others[j]);
  }
  Numbers normsOf(Scaling scaling) {
    if (scaling == Scaling::None) return Numbers(count_, 1);
    return arithmetic_.norms(Typed::wrapAnyView(vectorsOf(scaling)).columns(first_, count_));
  }
  Numbers weightedNormsOf(Weight weight, Scaling scaling) {
    return engine_.weightedNorms(weight, lender_.lend(vectorsOf(scaling), first_, count_));
  }
  Teuchos::RCP<const MV> vectorsOf(Scaling scaling) const {
    if (scaling == Scaling::Rhs) return problem_.getRHS();
    return scaling == Scaling::InitialResidual ? start_.residualsOf(problem_)
                                               : problem_.getInitPrecResVec();
  }

  const typename Typed::Problem& problem_;
  const Start<MV>& start_;
  int first_;
  int count_;
  Typed& arithmetic_;
  Typed& lender_;
  Engine<FieldOf<Scalar>>& engine_;
  const Options& options_;
};

}  // namespace EigBiCG
