#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "eigbicg/belos/TraitsBackend.hpp"
#include "eigbicg/engine/Measure.hpp"

namespace EigBiCG {

/// Finds the numbers that a claim of convergence rests on. It reads the caller's own vectors, and
/// computes b - A x only with the caller's operator and Belos' traits, so that no fault in the
/// kernels or in a borrowed copy can reach it.
template <class Scalar, class MV, class OP, class DM>
class Witness {
 public:
  using Typed = TraitsBackend<Scalar, MV, OP, DM>;
  using Problem = typename Typed::Problem;

  explicit Witness(Typed& backend) : backend_(backend), plain_({}, backend.prototype()) {}

  /// A backend that has only Belos' traits, and no problem.
  Typed& arithmetic() { return plain_; }

  /// |b - A x| of some adjacent columns, what `weigh` makes of it, and |x| if `withSolutions`. It
  /// overwrites `work`, whose columns say how many to take at a time.
  std::vector<Measure> measure(const Problem& problem, int first, int count, bool withSolutions,
                               const Block& work, Direction direction,
                               const std::function<std::vector<ByWeight>(const Block&)>& weigh) {
    std::vector<Measure> measures;
    for (int next = first; next < first + count; next += work.cols()) {
      const Block r = work.leading(std::min(work.cols(), first + count - next));
      std::vector<double> solutions(r.cols());
      if (withSolutions) solutions = plain_.norms(columnsOf(problem.getLHS(), next, r.cols()));
      const bool zero =
          withSolutions && std::count(solutions.begin(), solutions.end(), 0.0) == r.cols();
      // Borrowed anew, x is a view or a copy that the caller's library has made.
      if (!zero)
        backend_.apply(Part::Matrix, direction, backend_.borrow(problem.getLHS(), next, r.cols()),
                       r);
      plain_.axpby(1, columnsOf(problem.getRHS(), next, r.cols()), zero ? 0 : -1, r);
      const std::vector<double> residuals = plain_.norms(r);
      const std::vector<ByWeight> weighted = weigh(r);
      for (int j = 0; j < r.cols(); ++j)
        measures.push_back({residuals[j], solutions[j], !zero, weighted[j]});
    }
    return measures;
  }

 private:
  static Block columnsOf(const Teuchos::RCP<const MV>& vectors, int first, int count) {
    return Typed::wrapAnyView(vectors).columns(first, count);
  }

  Typed& backend_;
  Typed plain_;
};

}  // namespace EigBiCG
