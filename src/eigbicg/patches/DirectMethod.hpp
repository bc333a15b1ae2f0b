#pragma once

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/SparseLu.hpp"

namespace EigBiCG::Patches {

/// What the plan of a two-level preconditioner leaves to whoever runs it.
enum Call { preconditioner, sumOverRanks };

/// Every rank factorizes the whole of E, so that a solve takes one sum over the ranks.
template <class S>
class DirectMethod : public CoarseMethod<S> {
 public:
  explicit DirectMethod(Ranks ranks) : ranks_(std::move(ranks)) {}

  double shareOf(double entries) const override { return entries; }

  Effort foresee(const CoarseRows<S>& rows, double block) const override {
    const Effort effort = SparseLu<S>::foresee(gathered(rows));
    return {block * block * effort.entries,
            block * block * block * (effort.operations + effort.entries)};
  }

  std::optional<CoarseSolve<S>> prepare(CoarseRows<S> rows, const Effort& most) const override {
    std::optional<CoarseSolve<S>> solve = SparseLu<S>::factorize(gathered(rows), most);
    if (ranks_.total(solve ? 0 : 1) > 0) return std::nullopt;
    if (ranks_.size == 1) return solve;
    const auto order = static_cast<int>(rows.order);
    const auto reached = Stages::picking<S>(rows.numbers, order);
    rows.numbers.resize(rows.matrix.rows());
    const Stages::Operand<S> spread{Stages::picking<S>(rows.numbers, order), {}, true};
    solve->smoother = Stages::transferred<S>(
        nullptr, spread,
        [whole = solve->smoother](Stages::Plan<S>& plan, Stages::Value b, Stages::Value x) {
          return whole(plan, plan.call(sumOverRanks, b), x);
        },
        {reached});
    return solve;
  }

 private:
  /// Each rank fills its share of some arrays, which are then summed.
  HostMatrix<S> gathered(const CoarseRows<S>& rows) const {
    const HostMatrix<S>& mine = rows.matrix;
    if (ranks_.size == 1) return mine;
    const auto [first, entries] = ranks_.shareOf(mine.starts.back());
    std::vector<double> indices(rows.order + 1 + entries);
    const auto columns = indices.begin() + rows.order + 1;
    for (int row = 0; row < mine.rows(); ++row)
      indices[rows.numbers[row] + 1] = static_cast<double>(first + mine.starts[row + 1]);
    std::transform(mine.columns.begin(), mine.columns.end(), columns + first,
                   [&](int column) { return static_cast<double>(rows.numbers[column]); });
    ranks_.sum(indices.data(), static_cast<int>(indices.size()));
    HostMatrix<S> all{static_cast<int>(rows.order),
                      {indices.begin(), columns},
                      {columns, indices.end()},
                      std::vector<S>(entries)};
    std::copy(mine.values.begin(), mine.values.end(), all.values.begin() + first);
    ranks_.sum(reinterpret_cast<double*>(all.values.data()),
               static_cast<int>(entries) * (isComplex<S> ? 2 : 1));
    return all;
  }

  Ranks ranks_;
};

}  // namespace EigBiCG::Patches
