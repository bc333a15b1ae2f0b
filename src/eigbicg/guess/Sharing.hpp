#pragma once

#include <vector>

#include "eigbicg/guess/SharedBasis.hpp"
#include "eigbicg/report/Report.hpp"

namespace EigBiCG {

/// The progress of some columns through their shared basis: first its directions are solved, and
/// then the columns are checked in order. Each column bears an equal part of the directions' cost.
template <class S>
class Sharing {
 public:
  Sharing() = default;
  explicit Sharing(SharedBasis<S> basis) : basis_(std::move(basis)) {}

  SharedBasis<S>& basis() { return basis_; }
  int directions() const { return basis_.size(); }
  int unsolvedDirections() const { return basis_.unsolved().cols(); }
  int uncheckedColumns() const { return basis_.systems() - checked_; }
  /// Whether the next run is one of columns that the basis has all but solved.
  bool checking() const { return uncheckedColumns() > 0 && unsolvedDirections() == 0; }
  /// Those of all the directions. No column's report has them.
  int iterations() const { return cost_.iterations; }

  void addCost(const SystemReport& direction) {
    cost_.iterations += direction.iterations;
    cost_.products += direction.products;
    cost_.seconds += direction.seconds;
  }
  /// For the next columns.
  void correct(Backend<S>& backend, const Block& x) const { basis_.correct(backend, checked_, x); }
  void charge(std::vector<SystemReport>& columns) {
    for (SystemReport& column : columns) {
      column.products += (cost_.products + checked_++) / basis_.systems();
      column.seconds += cost_.seconds / basis_.systems();
    }
    if (uncheckedColumns() == 0) *this = {};
  }

 private:
  SharedBasis<S> basis_;
  SystemReport cost_;
  int checked_ = 0;
};

}  // namespace EigBiCG
