#include "eigbicg/patches/Pieces.hpp"

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Cutting.hpp"

namespace EigBiCG::Patches {
namespace {

/// The budget, from the rows of all ranks.
struct Limits {
  template <class S>
  Limits(const Factors<S>& matrix, int vectors, double operations, const Ranks& ranks)
      : rows(ranks.total(matrix.rows())), rowsPerRank(rows / ranks.size) {
    const double entriesPerRow = ranks.total(matrix.count()) / rows;
    imageEntries = PatchBudget::imageEntries(vectors, entriesPerRow) * rows;
    coarse = {PatchBudget::coarseEntries(vectors, entriesPerRow) * rowsPerRank,
              operations * rowsPerRank};
  }

  double rows;
  double rowsPerRank;
  double imageEntries;
  Effort coarse;
};

}  // namespace

template <class S>
Pieces<S>::Pieces(const Pairing& pairing, const std::vector<std::vector<S>>& vectors,
                  const Ranks& ranks) {
  HostMatrix<S> adjoint = adjointPieces(pairing, vectors);
  std::tie(first_, order_) = ranks.shareOf(adjoint.rows());
  coefficients_ = coefficientsOf(vectors, adjoint);
  pieces_ = Stages::sourceOf(adjoint.adjoint(), adjoint.rows());
  adjoint_ = Stages::sourceOf(std::move(adjoint), pieces_->rows);
}

template <class S>
auto Pieces<S>::project(const Factors<S>& matrix, const Ranks& ranks) const -> Galerkin {
  const auto vectors = static_cast<int>(coefficients_.size());
  const HostMatrix<S> z = inWholeRuns(*pieces_->held, vectors);
  std::vector<std::int64_t> numbers(z.cols);
  std::iota(numbers.begin(), numbers.end(), first_);
  HostMatrix<S> image = matrix.times(z, vectors, numbers, ranks);
  CoarseRows<S> coarse{withoutEmptyRows(product(*adjoint_->held, image, vectors), vectors),
                       std::move(numbers), order_, coefficients_};
  return {std::move(image), std::move(coarse)};
}

template <class S>
auto Pieces<S>::cut(const Factors<S>& matrix, const std::vector<std::vector<S>>& vectors,
                    const Ranks& ranks, const CoarseMethod<S>& method, double operations,
                    int rowsPerNode) -> std::optional<Pieces> {
  // Patches that have no neighbours, or that hold a whole rank, cannot grow.
  constexpr double stuck = 0.9;
  const auto couplings = matrix.couplings(rowsPerNode);
  // A Z has about k entries for each coupling, at most.
  const std::size_t mostEntries = vectors.size() * couplings->values.size();
  if (ranks.total(Kernels::indexable(mostEntries, matrix.rows()) ? 0 : 1) > 0) return std::nullopt;
  const Limits limits(matrix, static_cast<int>(vectors.size()), operations, ranks);
  const auto k = static_cast<double>(vectors.size());
  Pairing pairing(*couplings, rowsPerNode);
  // With k pieces on a patch, each entry of the E of ones becomes a block of order k.
  const auto meetsBudget = [&](double patches) {
    if (method.shareOf(k * k * patches) > limits.coarse.entries) return false;
    const Galerkin ones =
        Pieces(pairing, {std::vector<S>(matrix.rows(), 1)}, ranks).project(matrix, ranks);
    return k * ranks.total(ones.image.starts.back()) <= limits.imageEntries &&
           method.fits(ones.coarse, k, limits.coarse);
  };
  for (double before = ranks.total(pairing.count()); before > 0;) {
    pairing.pair();
    const double patches = ranks.total(pairing.count());
    const bool last = patches > stuck * before;
    const bool large = patches * k * PatchBudget::rowsPerPiece <= limits.rows;
    if ((last || large) && meetsBudget(patches)) {
      Pieces pieces(pairing, vectors, ranks);
      pieces.operations_ = operations;
      pieces.rowsPerNode_ = rowsPerNode;
      return pieces;
    }
    before = last ? 0 : patches;
  }
  return std::nullopt;
}

template <class S>
std::optional<TwoLevel<S>> Pieces<S>::twoLevel(const Factors<S>& matrix, bool preconditioned,
                                               S shift, const Ranks& ranks,
                                               const CoarseMethod<S>& method) const {
  const auto vectors = static_cast<int>(coefficients_.size());
  const Limits limits(matrix, vectors, operations_, ranks);
  Galerkin galerkin = project(matrix, ranks);
  const double imageEntries = ranks.total(galerkin.image.starts.back());
  if (imageEntries > limits.imageEntries) return std::nullopt;
  clearVanishingRows(galerkin.coarse.matrix, *adjoint_->held, *matrix.couplings(rowsPerNode_));
  // The patches were sized by a forecast.
  const std::optional<CoarseSolve<S>> solve = method.prepare(
      std::move(galerkin.coarse), {1.5 * limits.coarse.entries, 3 * limits.coarse.operations});
  if (!solve) return std::nullopt;

  const int columns = galerkin.image.cols;
  std::vector<int> own(adjoint_->rows);
  std::iota(own.begin(), own.end(), 0);
  Stages::Plan<S> plan(matrix.rows());
  const Stages::Value c =
      solve->smoother(plan, plan.product(adjoint_, Stages::input), Stages::nothing);
  Stages::Value rest =
      plan.residual(Stages::sourceOf(std::move(galerkin.image), columns), Stages::input, c);
  if (preconditioned) rest = plan.call(preconditioner, rest);
  plan.add({{{rest}},
            Stages::Operand<S>{pieces_},
            plan.product(Stages::picking(own, columns, shift), c)});

  const double longEntries = imageEntries + 2 * ranks.total(static_cast<double>(pieces_->entries));
  return TwoLevel<S>{std::move(plan),
                     {longEntries / limits.rows + solve->effort.entries / limits.rowsPerRank,
                      order_, std::real(shift)},
                     solve->levels};
}

EIGBICG_INSTANTIATE(Pieces)

}  // namespace EigBiCG::Patches
