#include "eigbicg/patches/Pieces.hpp"

#include <limits>
#include <map>

namespace EigBiCG::Patches {
namespace {

/// Makes a piece orthonormal to the earlier ones of its patch, which lie just before it. False if
/// it adds nothing to them.
template <class S>
bool orthonormalize(S* piece, int rows, int earlier) {
  constexpr double dependent = 1e-6;
  const auto dot = [&](const S* other) {
    S sum = 0;
    for (int i = 0; i < rows; ++i) sum += Kernels::conjugated(other[i]) * piece[i];
    return sum;
  };
  const double before = std::sqrt(std::real(dot(piece)));
  for (const S* other = piece - std::ptrdiff_t(earlier) * rows; other < piece; other += rows) {
    const S overlap = dot(other);
    for (int i = 0; i < rows; ++i) piece[i] -= overlap * other[i];
  }
  const double after = std::sqrt(std::real(dot(piece)));
  if (!(after > dependent * before)) return false;
  for (int i = 0; i < rows; ++i) piece[i] *= 1 / after;
  return true;
}

/// A rank's block of Z^H. Where a patch has fewer pieces than vectors, its last rows are empty.
template <class S>
HostMatrix<S> adjointPieces(const Pairing& pairing, const std::vector<std::vector<S>>& vectors) {
  const HostMatrix<double> members = pairing.members();
  const auto addPatch = [&](int patch, HostMatrix<S>& adjoint) {
    const int* rows = members.columns.data() + members.starts[patch];
    const int size = members.starts[patch + 1] - members.starts[patch];
    int kept = 0;
    for (const std::vector<S>& vector : vectors) {
      for (int i = 0; i < size; ++i) adjoint.add(rows[i], Kernels::conjugated(vector[rows[i]]));
      if (orthonormalize(&adjoint.values[adjoint.starts.back()], size, kept)) {
        adjoint.endRow();
        ++kept;
      }
      adjoint.columns.resize(adjoint.starts.back());
      adjoint.values.resize(adjoint.starts.back());
    }
    for (; kept < static_cast<int>(vectors.size()); ++kept) adjoint.endRow();
  };
  return Kernels::inShares<S>(members.rows(), members.cols, [&](int first, int end, auto& part) {
    part.reserve((members.starts[first == 0 ? members.rows() : end] - members.starts[first]) *
                 vectors.size());
    for (int patch = first; patch < end; ++patch) addPatch(patch, part);
  });
}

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

/// An empty row gets a one on the diagonal.
template <class S>
HostMatrix<S> withoutEmptyRows(const HostMatrix<S>& matrix) {
  return summedRows<S>(matrix.rows(), matrix.cols, matrix.values.size(), [&](int row, auto add) {
    if (matrix.starts[row] == matrix.starts[row + 1]) add(row, 1);
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      add(matrix.columns[k], matrix.values[k]);
  });
}

/// A patch that nothing holds in place has a row of E that is all rounding error. Scaled like the
/// others it would pass for a sound one, so it is set to zero.
template <class S>
void clearVanishingRows(HostMatrix<S>& coarse, const HostMatrix<S>& adjoint,
                        const HostMatrix<S>& matrix) {
  constexpr double roundings = 16 * std::numeric_limits<double>::epsilon();
  const auto largestIn = [](const HostMatrix<S>& rows, int row) {
    double largest = 0;
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      largest = std::max(largest, sizeOf(rows.values[k]));
    return largest;
  };
  std::vector<double> sizes(matrix.rows());
  for (int row = 0; row < matrix.rows(); ++row) sizes[row] = largestIn(matrix, row);
  for (int row = 0; row < coarse.rows(); ++row) {
    double summed = 0;
    for (int k = adjoint.starts[row]; k < adjoint.starts[row + 1]; ++k)
      summed += std::norm(adjoint.values[k]) * sizes[adjoint.columns[k]];
    if (largestIn(coarse, row) < roundings * summed)
      std::fill(coarse.values.begin() + coarse.starts[row],
                coarse.values.begin() + coarse.starts[row + 1], S(0));
  }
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
  for (const std::vector<S>& vector : vectors) {
    std::vector<S>& sums = coefficients_.emplace_back(adjoint.rows());
    Kernels::inParallel(adjoint.rows(), Kernels::rowsAtATime, [&](int first, int end) {
      for (int row = first; row < end; ++row) {
        for (int k = adjoint.starts[row]; k < adjoint.starts[row + 1]; ++k)
          sums[row] += adjoint.values[k] * vector[adjoint.columns[k]];
      }
    });
  }
  pieces_ = Stages::sourceOf(adjoint.adjoint(), adjoint.rows());
  adjoint_ = Stages::sourceOf(std::move(adjoint), pieces_->rows);
}

template <class S>
auto Pieces<S>::project(const Stages::Source<S>& matrix) const -> Galerkin {
  const HostMatrix<S>& z = *pieces_->held;
  const std::size_t likely = 3 * z.values.size();
  std::vector<std::int64_t> numbers(z.cols);
  std::iota(numbers.begin(), numbers.end(), first_);
  const auto vectors = static_cast<int>(coefficients_.size());
  HostMatrix<S> image =
      matrix.halo ? product(*matrix.held, withGhostRows(z, *matrix.halo, vectors, numbers), likely)
                  : product(*matrix.held, z, likely);
  CoarseRows<S> coarse{withoutEmptyRows(product(*adjoint_->held, image, 0)), std::move(numbers),
                       order_, coefficients_};
  return {std::move(image), std::move(coarse)};
}

template <class S>
auto Pieces<S>::cut(const Stages::Source<S>& matrix, const std::vector<std::vector<S>>& vectors,
                    const Ranks& ranks, const CoarseMethod<S>& method, double operations)
    -> std::optional<Pieces> {
  // Patches that have no neighbours, or that hold a whole rank, cannot grow.
  constexpr double stuck = 0.9;
  // A Z has at most k entries for each of the matrix.
  if (ranks.total(Kernels::indexable(vectors.size() * matrix.entries, matrix.rows) ? 0 : 1) > 0)
    return std::nullopt;
  const Limits limits(matrix, static_cast<int>(vectors.size()), operations, ranks);
  const auto k = static_cast<double>(vectors.size());
  Pairing pairing(*matrix.held);
  // With k pieces on a patch, each entry of the E of ones becomes a block of order k.
  const auto meetsBudget = [&](double patches) {
    if (method.shareOf(k * k * patches) > limits.coarse.entries) return false;
    const Galerkin ones = Pieces(pairing, {std::vector<S>(matrix.rows, 1)}, ranks).project(matrix);
    return k * ranks.total(ones.image.starts.back()) <= limits.imageEntries &&
           method.foresee(ones.coarse, k).within(limits.coarse);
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
  return TwoLevel<S>{
      std::move(plan),
      {longEntries / limits.rows + solve->effort.entries / limits.rowsPerRank, order_}};
}

EIGBICG_INSTANTIATE(Pieces)

}  // namespace EigBiCG::Patches
