#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/engine/Residuals.hpp"
#include "eigbicg/options/Options.hpp"

namespace EigBiCG {

/// Finds the numbers that a claim of convergence rests on. It reads the caller's own vectors, and
/// computes only with the caller's operator and Belos' traits, so that no fault in the kernels or
/// in a borrowed copy can reach them.
template <class Scalar, class MV, class OP>
class Witness {
 public:
  using Typed = TraitsBackend<Scalar, MV, OP>;
  using Problem = typename Typed::Problem;

  explicit Witness(Typed& backend) : backend_(backend), plain_({}, backend.prototype()) {}

  /// What the residuals of some adjacent columns are divided by.
  std::vector<double> scales(const Problem& problem, const Options& options, int first, int count) {
    std::vector<Scaling> named = {options.explicitScaling};
    for (const Scaling scaling : {options.implicitScaling, options.scaling}) {
      const bool preconditioned = scaling == Scaling::PreconditionedInitialResidual;
      named.push_back(preconditioned ? Scaling::InitialResidual : scaling);
    }
    named.erase(std::remove(named.begin(), named.end(), Scaling::Auto), named.end());
    if (named.empty()) named = {Scaling::InitialResidual};
    if (options.criterion == Criterion::BackwardError) named = {Scaling::Rhs};

    std::vector<double> strictest(count, std::numeric_limits<double>::infinity());
    for (const Scaling scaling : named) {
      std::vector<double> norms(count, 1);
      if (scaling != Scaling::None)
        norms = plain_.norms(columnsOf(reference(problem, scaling), first, count));
      for (int j = 0; j < count; ++j) strictest[j] = std::min(strictest[j], norms[j]);
    }
    return strictest;
  }

  /// |b - A x| of some adjacent columns, and |x| if `withSolutions`. It overwrites `work`, whose
  /// columns say how many to take at a time.
  std::vector<Measure> measure(const Problem& problem, int first, int count, bool withSolutions,
                               const Block& work) {
    std::vector<Measure> measures;
    for (int next = first; next < first + count; next += work.cols()) {
      const Block r = work.leading(std::min(work.cols(), first + count - next));
      std::vector<double> solutions(r.cols());
      if (withSolutions) solutions = plain_.norms(columnsOf(problem.getLHS(), next, r.cols()));
      const bool zero =
          withSolutions && std::count(solutions.begin(), solutions.end(), 0.0) == r.cols();
      // Borrowed anew, x is a view or a copy that the caller's library has made.
      if (!zero)
        backend_.apply(Part::Matrix, Direction::Forward,
                       backend_.borrow(problem.getLHS(), next, r.cols()), r);
      plain_.axpby(1, columnsOf(problem.getRHS(), next, r.cols()), zero ? 0 : -1, r);
      const std::vector<double> residuals = plain_.norms(r);
      for (int j = 0; j < r.cols(); ++j) measures.push_back({residuals[j], solutions[j], !zero});
    }
    return measures;
  }

 private:
  static Block columnsOf(const Teuchos::RCP<const MV>& vectors, int first, int count) {
    return Typed::wrapAnyView(vectors).columns(first, count);
  }
  static Teuchos::RCP<const MV> reference(const Problem& problem, Scaling scaling) {
    if (scaling == Scaling::Rhs) return problem.getRHS();
    return scaling == Scaling::InitialResidual ? problem.getInitResVec()
                                               : problem.getInitPrecResVec();
  }

  Typed& backend_;
  /// Only for its arithmetic. It has no problem.
  Typed plain_;
};

}  // namespace EigBiCG
