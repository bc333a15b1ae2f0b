#include "eigbicg/ifpack2/ComplexIlu.hpp"

#include "eigbicg/Config.hpp"

#ifdef EIGBICG_HAVE_COMPLEX

#include <optional>

#include "eigbicg/ifpack2/Jacobi.hpp"
#include "eigbicg/readers/Reading.hpp"
#include "eigbicg/stages/Adjoint.hpp"
#include "eigbicg/stages/HostPlan.hpp"

namespace EigBiCG {
namespace {

using Map = Tpetra::Map<>;
using Vectors = Tpetra::MultiVector<Complex>;
using Entries = Kernels::HostMatrix<Complex>;

/// L D U, where L and U have unit diagonals, which they leave out.
struct IluFactors {
  Entries lower;
  Entries upper;
  std::vector<Complex> inversePivots;

  /// Of the rank's diagonal block, which must have its whole diagonal.
  explicit IluFactors(const Tpetra::CrsMatrix<Complex>& matrix) {
    const auto local = matrix.getLocalMatrixDevice();
    const auto onHost = [](const auto& view) {
      return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
    };
    const auto starts = onHost(local.graph.row_map);
    const auto indices = onHost(local.graph.entries);
    const auto values = onHost(local.values);
    std::vector<int> rowOf(localSize(*matrix.getColMap()));
    for (int column = 0; column < static_cast<int>(rowOf.size()); ++column)
      rowOf[column] =
          matrix.getRowMap()->getLocalElement(matrix.getColMap()->getGlobalElement(column));
    lower.reserve(values.size() / 2);
    upper.reserve(values.size() / 2);
    // Fill lands here too, but a row overwrites its own places before it reads them.
    std::vector<Complex> work(localSize(*matrix.getRowMap()));
    std::vector<int> columns;
    for (int row = 0; row < static_cast<int>(work.size()); ++row) {
      columns.clear();
      for (auto k = starts(row); k < starts(row + 1); ++k) {
        if (rowOf[indices(k)] >= 0) work[columns.emplace_back(rowOf[indices(k)])] = values(k);
      }
      std::sort(columns.begin(), columns.end());
      eliminate(row, columns, work);
    }
  }

  void eliminate(int row, const std::vector<int>& columns, std::vector<Complex>& work) {
    auto column = columns.begin();
    for (; *column < row; ++column) {
      const Complex entry = work[*column];
      lower.add(*column, entry * inversePivots[*column]);
      for (int k = upper.starts[*column]; k < upper.starts[*column + 1]; ++k)
        work[upper.columns[k]] -= entry * upper.values[k];
    }
    inversePivots.push_back(1.0 / work[row]);
    while (++column != columns.end()) upper.add(*column, work[*column] * inversePivots.back());
    lower.endRow();
    upper.endRow();
  }
};

Stages::Smoother<Complex> factorize(const Tpetra::CrsMatrix<Complex>& matrix) {
  // This throws, and names the row, unless the whole diagonal is there.
  const Jacobi<Complex> diagonal(matrix);
  IluFactors factors(matrix);
  const int rows = factors.lower.rows();
  using namespace Stages;
  return chained(
      triangularSolve<Complex>(sourceOf(std::move(factors.lower), rows), lower, nullptr, nullptr),
      triangularSolve<Complex>(sourceOf(std::move(factors.upper), rows), upper, nullptr,
                               std::make_shared<std::vector<Complex>>(factors.inversePivots)));
}

class ComplexIlu : public Tpetra::Operator<Complex>, public Readable<Complex> {
 public:
  explicit ComplexIlu(const Tpetra::CrsMatrix<Complex>& matrix)
      : map_(owned(matrix.getRowMap())), solve_(factorize(matrix)), plan_(localSize(*map_)) {
    plan_.finish(solve_(plan_, Stages::input, Stages::nothing));
    forward_.emplace(plan_);
  }

  Teuchos::RCP<const Map> getDomainMap() const override { return map_; }
  Teuchos::RCP<const Map> getRangeMap() const override { return map_; }
  bool hasTransposeApply() const override { return true; }
  Reading<Complex> reading() const override { return {"complex ILU(0)", solve_}; }

  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, Complex alpha,
             Complex beta) const override {
    if (mode == Teuchos::TRANS)
      throw std::invalid_argument("complex ILU has an adjoint, but no plain transpose");
    if (mode == Teuchos::CONJ_TRANS && !adjoint_) adjoint_.emplace(Stages::adjointOf(plan_));
    const Stages::HostPlan<Complex>& solve = mode == Teuchos::NO_TRANS ? *forward_ : *adjoint_;
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      const std::vector<Complex> image = solve.apply(
          copyToHost<Complex>(x.getVector(j)->getLocalViewDevice(Tpetra::Access::ReadOnly)));
      const auto to = y.getDataNonConst(j);
      for (int row = 0; row < to.size(); ++row)
        to[row] = alpha * image[row] + (beta == 0.0 ? 0 : beta * to[row]);
    }
  }

 private:
  Teuchos::RCP<const Map> map_;
  Stages::Smoother<Complex> solve_;
  Stages::Plan<Complex> plan_;
  std::optional<Stages::HostPlan<Complex>> forward_;
  mutable std::optional<Stages::HostPlan<Complex>> adjoint_;
};

}  // namespace

Teuchos::RCP<Tpetra::Operator<Complex>> makeComplexIlu(const Tpetra::CrsMatrix<Complex>& matrix) {
  return Teuchos::rcp(new ComplexIlu(matrix));
}

}  // namespace EigBiCG

#endif
