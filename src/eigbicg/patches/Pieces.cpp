#include "eigbicg/patches/Pieces.hpp"

#include <map>

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Cutting.hpp"

namespace EigBiCG::Patches {
namespace {

/// With a row for each column of the matrix, and the numbers of the further pieces in those. A row
/// of Z has adjacent columns, so its packet is the first one's number, their count and the values.
template <class S>
HostMatrix<S> withGhostRows(HostMatrix<S> pieces, const Stages::Halo& halo, int vectors,
                            std::vector<std::int64_t>& numbers) {
  const std::size_t packet = vectors + 2;
  std::vector<S> out(packet * halo.sentRows.size());
  std::vector<S> in(packet * halo.ghosts);
  for (std::size_t i = 0; i < halo.sentRows.size(); ++i) {
    const int start = pieces.starts[halo.sentRows[i]];
    const int count = pieces.starts[halo.sentRows[i] + 1] - start;
    out[i * packet] = count > 0 ? static_cast<double>(numbers[pieces.columns[start]]) : 0;
    out[i * packet + 1] = count;
    std::copy_n(pieces.values.begin() + start, count, out.begin() + i * packet + 2);
  }
  halo.exchange(false, packet * sizeof(S), reinterpret_cast<const char*>(out.data()),
                reinterpret_cast<char*>(in.data()));
  pieces.starts.resize(Kernels::padded(pieces.rows()) + 1, int(pieces.starts.back()));
  std::map<std::int64_t, int> columnOf;
  for (const S* ghost = in.data(); ghost < in.data() + in.size(); ghost += packet) {
    for (int j = 0; j < static_cast<int>(std::real(ghost[1])); ++j) {
      const std::int64_t number = static_cast<std::int64_t>(std::real(ghost[0])) + j;
      const auto [place, added] = columnOf.try_emplace(number, pieces.cols);
      if (added) numbers.push_back(number), ++pieces.cols;
      pieces.add(place->second, ghost[j + 2]);
    }
    pieces.endRow();
  }
  return pieces;
}

/// The budget, from the rows of all ranks.
struct Limits {
  template <class S>
  Limits(const Stages::Source<S>& matrix, int vectors, double operations, const Ranks& ranks)
      : rows(ranks.total(matrix.rows)), rowsPerRank(rows / ranks.size) {
    const double entriesPerRow = ranks.total(static_cast<double>(matrix.entries)) / rows;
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
auto Pieces<S>::project(const Stages::Source<S>& matrix) const -> Galerkin {
  const auto vectors = static_cast<int>(coefficients_.size());
  HostMatrix<S> z = inWholeRuns(*pieces_->held, vectors);
  std::vector<std::int64_t> numbers(z.cols);
  std::iota(numbers.begin(), numbers.end(), first_);
  if (matrix.halo) z = withGhostRows(std::move(z), *matrix.halo, vectors, numbers);
  HostMatrix<S> image = product(*matrix.held, z, vectors, 4 * z.values.size());
  CoarseRows<S> coarse{withoutEmptyRows(product(*adjoint_->held, image, vectors), vectors),
                       std::move(numbers), order_, coefficients_};
  return {std::move(image), std::move(coarse)};
}

template <class S>
auto Pieces<S>::cut(const Stages::Source<S>& matrix, const std::vector<std::vector<S>>& vectors,
                    const Ranks& ranks, const CoarseMethod<S>& method, double operations,
                    int rowsPerNode) -> std::optional<Pieces> {
  // Patches that have no neighbours, or that hold a whole rank, cannot grow.
  constexpr double stuck = 0.9;
  // A Z has at most k entries for each of the matrix.
  if (ranks.total(Kernels::indexable(vectors.size() * matrix.entries, matrix.rows) ? 0 : 1) > 0)
    return std::nullopt;
  const Limits limits(matrix, static_cast<int>(vectors.size()), operations, ranks);
  const auto k = static_cast<double>(vectors.size());
  Pairing pairing(*matrix.held, rowsPerNode);
  // With k pieces on a patch, each entry of the E of ones becomes a block of order k.
  const auto meetsBudget = [&](double patches) {
    if (method.shareOf(k * k * patches) > limits.coarse.entries) return false;
    const Galerkin ones = Pieces(pairing, {std::vector<S>(matrix.rows, 1)}, ranks).project(matrix);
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
      return pieces;
    }
    before = last ? 0 : patches;
  }
  return std::nullopt;
}

template <class S>
std::optional<TwoLevel<S>> Pieces<S>::twoLevel(const Stages::Source<S>& matrix, bool preconditioned,
                                               S shift, const Ranks& ranks,
                                               const CoarseMethod<S>& method) const {
  const auto vectors = static_cast<int>(coefficients_.size());
  const Limits limits(matrix, vectors, operations_, ranks);
  Galerkin galerkin = project(matrix);
  const double imageEntries = ranks.total(galerkin.image.starts.back());
  if (imageEntries > limits.imageEntries) return std::nullopt;
  clearVanishingRows(galerkin.coarse.matrix, *adjoint_->held, *matrix.held);
  // The patches were sized by a forecast.
  const std::optional<CoarseSolve<S>> solve = method.prepare(
      std::move(galerkin.coarse), {1.5 * limits.coarse.entries, 3 * limits.coarse.operations});
  if (!solve) return std::nullopt;

  const int columns = galerkin.image.cols;
  std::vector<int> own(adjoint_->rows);
  std::iota(own.begin(), own.end(), 0);
  Stages::Plan<S> plan(matrix.rows);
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
