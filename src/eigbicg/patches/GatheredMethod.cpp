#include "eigbicg/patches/GatheredMethod.hpp"

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Multilevel.hpp"
#include "eigbicg/patches/SparseLu.hpp"

namespace EigBiCG::Patches {
namespace {

/// The numbers of all ranks, in their order. Each fills its share of an array, which is then
/// summed.
template <class S>
std::vector<S> joined(const std::vector<S>& mine, const Ranks& ranks) {
  const auto [first, count] = ranks.shareOf(static_cast<int>(mine.size()));
  std::vector<S> all(count);
  std::copy(mine.begin(), mine.end(), all.begin() + first);
  ranks.sum(reinterpret_cast<double*>(all.data()),
            static_cast<int>(count) * (isComplex<S> ? 2 : 1));
  return all;
}

/// The rows of all ranks, without their numbers.
template <class S>
CoarseRows<S> gathered(const CoarseRows<S>& rows, const Ranks& ranks) {
  if (ranks.size == 1) return rows;
  const HostMatrix<S>& mine = rows.matrix;
  std::vector<double> lengths(mine.rows());
  std::vector<double> columns(mine.columns.size());
  for (int row = 0; row < mine.rows(); ++row)
    lengths[row] = mine.starts[row + 1] - mine.starts[row];
  std::transform(mine.columns.begin(), mine.columns.end(), columns.begin(),
                 [&](int column) { return static_cast<double>(rows.numbers[column]); });
  columns = joined(columns, ranks);
  CoarseRows<S> all;
  all.order = rows.order;
  all.matrix = {static_cast<int>(rows.order),
                {0},
                {columns.begin(), columns.end()},
                joined(mine.values, ranks)};
  for (const double length : joined(lengths, ranks))
    all.matrix.starts.push_back(all.matrix.starts.back() + static_cast<int>(length));
  for (const std::vector<S>& vector : rows.vectors) all.vectors.push_back(joined(vector, ranks));
  return all;
}

}  // namespace

template <class S>
bool GatheredMethod<S>::fits(const CoarseRows<S>& rows, double block, const Effort& most) const {
  const CoarseRows<S> all = gathered(rows, ranks_);
  const Effort each{most.entries / block / block, most.operations / block / block / block};
  // A cycle that fails without blocks is likely to fail with them, where it costs far more to try.
  if (cycles_ && Multilevel<S>::passes * all.matrix.starts.back() <= each.entries &&
      (block == 1 ||
       ranks_.total(Multilevel<S>::solver(all.matrix, all.vectors, each) ? 0 : 1) == 0))
    return true;
  const Effort direct = SparseLu<S>::foresee(all.matrix);
  return Effort{direct.entries, direct.operations + direct.entries}.within(each);
}

template <class S>
std::optional<CoarseSolve<S>> GatheredMethod<S>::prepare(CoarseRows<S> rows,
                                                         const Effort& most) const {
  CoarseRows<S> all = gathered(rows, ranks_);
  std::optional<CoarseSolve<S>> solve = cycles_
                                            ? Multilevel<S>::solver(all.matrix, all.vectors, most)
                                            : SparseLu<S>::factorize(std::move(all.matrix), most);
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

EIGBICG_INSTANTIATE(GatheredMethod)

}  // namespace EigBiCG::Patches
