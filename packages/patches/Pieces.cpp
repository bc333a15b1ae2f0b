#include "eigbicg/patches/Pieces.hpp"

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/patches/Pairing.hpp"
#include "eigbicg/patches/SparseLu.hpp"

namespace EigBiCG::Patches {
namespace {

/// A one in each row's patch.
template <class S>
HostMatrix<S> indicatorOf(const Pairing& pairing) {
  HostMatrix<S> indicator{pairing.count(), {0}, {}, {}};
  indicator.reserve(pairing.patchOf().size());
  for (const int patch : pairing.patchOf()) {
    if (patch != Pairing::none) indicator.add(patch, 1);
    indicator.endRow();
  }
  return indicator;
}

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

/// A rank's block of Z.
template <class S>
HostMatrix<S> piecesOf(const Pairing& pairing, const std::vector<std::vector<S>>& vectors) {
  const HostMatrix<S> members = indicatorOf<S>(pairing).adjoint();
  HostMatrix<S> adjoint{members.cols, {0}, {}, {}};
  adjoint.reserve(members.columns.size() * vectors.size());
  for (int patch = 0; patch < members.rows(); ++patch) {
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
  }
  return adjoint.adjoint();
}

/// With a row for each column of the matrix. A row of Z has adjacent columns, so its packet is the
/// first of them, their number and the values.
template <class S>
HostMatrix<S> withGhostRows(HostMatrix<S> pieces, const Stages::Halo& halo, int vectors) {
  const std::size_t packet = vectors + 2;
  std::vector<S> out(packet * halo.sentRows.size());
  std::vector<S> in(packet * halo.ghosts);
  for (std::size_t i = 0; i < halo.sentRows.size(); ++i) {
    const int start = pieces.starts[halo.sentRows[i]];
    const int count = pieces.starts[halo.sentRows[i] + 1] - start;
    out[i * packet] = count > 0 ? pieces.columns[start] : 0;
    out[i * packet + 1] = count;
    std::copy_n(pieces.values.begin() + start, count, out.begin() + i * packet + 2);
  }
  halo.exchange(false, packet * sizeof(S), reinterpret_cast<const char*>(out.data()),
                reinterpret_cast<char*>(in.data()));
  pieces.starts.resize(Kernels::padded(pieces.rows()) + 1, int(pieces.starts.back()));
  for (const S* ghost = in.data(); ghost < in.data() + in.size(); ghost += packet) {
    for (int j = 0; j < static_cast<int>(std::real(ghost[1])); ++j)
      pieces.add(static_cast<int>(std::real(ghost[0])) + j, ghost[j + 2]);
    pieces.endRow();
  }
  return pieces;
}

/// The budget, for the rows of all ranks.
class Limits {
 public:
  template <class S>
  Limits(const Stages::Source<S>& matrix, const Ranks& ranks)
      : rows(ranks.total(matrix.rows)),
        rowsPerRank(rows / ranks.size),
        entriesPerRow_(ranks.total(static_cast<double>(matrix.entries)) / rows) {}

  /// Each rank holds and solves the whole coarse system, so its own rows must bear that.
  bool allow(double imageEntries, const Effort& effort) const {
    return imageEntries <= PatchBudget::reach * rows &&
           effort.entries <= PatchBudget::factorEntries(entriesPerRow_) * rowsPerRank &&
           effort.operations <= PatchBudget::operations * rowsPerRank;
  }

  double rows;
  double rowsPerRank;

 private:
  double entriesPerRow_;
};

}  // namespace

template <class S>
Pieces<S>::Pieces(HostMatrix<S> local, int vectors, const Ranks& ranks) : vectors_(vectors) {
  const auto [first, order] = ranks.shareOf(local.cols);
  for (int& column : local.columns) column += first;
  local.cols = order;
  adjoint_ = Stages::sourceOf(local.adjoint(), local.rows());
  pieces_ = Stages::sourceOf(std::move(local), order);
}

template <class S>
auto Pieces<S>::project(const Stages::Source<S>& matrix, const Ranks& ranks) const -> Galerkin {
  const HostMatrix<S>& z = *pieces_->held;
  const std::size_t likely = 3 * z.values.size();
  HostMatrix<S> image =
      matrix.halo ? product(*matrix.held, withGhostRows(z, *matrix.halo, vectors_), likely)
                  : product(*matrix.held, z, likely);
  HostMatrix<S> coarse = ranks.gathered(product(*adjoint_->held, image, 0));
  return {std::move(image), std::move(coarse)};
}

template <class S>
auto Pieces<S>::cut(const Stages::Source<S>& matrix, const std::vector<std::vector<S>>& vectors,
                    const Ranks& ranks) -> std::optional<Pieces> {
  // Patches that have no neighbours, or that hold a whole rank, cannot grow.
  constexpr double stuck = 0.9;
  const Limits limits(matrix, ranks);
  const auto k = static_cast<double>(vectors.size());
  // A Z has at most k entries for each of the matrix.
  if (ranks.total(Kernels::indexable(vectors.size() * matrix.entries, matrix.rows) ? 0 : 1) > 0)
    return std::nullopt;
  Pairing pairing(*matrix.held);
  for (double before = ranks.total(pairing.count()); before > 0;) {
    pairing.pair();
    const double patches = ranks.total(pairing.count());
    const bool last = patches > stuck * std::exchange(before, patches);
    // The diagonal blocks alone may be too much, and then E is not even gathered.
    const bool bearable = limits.allow(0, {k * k * patches, 0});
    if (last && !bearable) break;
    if (!last && (!bearable || patches * k * PatchBudget::rowsPerPiece > limits.rows)) continue;
    // With k pieces on a patch, each entry of E becomes a block of order k.
    const Galerkin ones = Pieces(indicatorOf<S>(pairing), 1, ranks).project(matrix, ranks);
    const Effort effort = SparseLu<S>::foresee(ones.coarse);
    if (limits.allow(ranks.total(ones.image.starts.back()),
                     {k * k * effort.entries, k * k * k * (effort.operations + effort.entries)}))
      return Pieces(piecesOf(pairing, vectors), static_cast<int>(k), ranks);
    if (last) break;
  }
  return std::nullopt;
}

template <class S>
std::optional<TwoLevel<S>> Pieces<S>::twoLevel(const Stages::Source<S>& matrix, bool preconditioned,
                                               S shift, const Ranks& ranks) const {
  const int order = pieces_->ownedColumns;
  if (order == 0) return std::nullopt;
  const Limits limits(matrix, ranks);
  Galerkin galerkin = project(matrix, ranks);
  const double imageEntries = ranks.total(galerkin.image.starts.back());
  const Effort effort = SparseLu<S>::foresee(galerkin.coarse);
  // The order of elimination is another than when the patches were sized.
  constexpr double leeway = 1.5;
  if (!limits.allow(imageEntries / vectors_, {effort.entries / leeway, effort.operations / 3}))
    return std::nullopt;
  const auto solve = SparseLu<S>::factorize(std::move(galerkin.coarse));
  if (ranks.total(solve ? 0 : 1) > 0) return std::nullopt;

  Stages::Plan<S> plan(matrix.rows);
  Stages::Value tested = plan.product(adjoint_, Stages::input);
  if (ranks.size > 1) tested = plan.call(sumOverRanks, tested);
  const Stages::Value c = (*solve)(plan, tested, Stages::nothing);
  Stages::Value rest =
      plan.residual(Stages::sourceOf(std::move(galerkin.image), order), Stages::input, c);
  if (preconditioned) rest = plan.call(preconditioner, rest);
  const Stages::Value shifted =
      plan.add({{{c, 1, Stages::makeScales<S>(order, [&](int /*row*/) { return shift; })}}});
  plan.add({{{rest}}, Stages::Operand<S>{pieces_}, shifted});

  const double longEntries = imageEntries + 2 * ranks.total(static_cast<double>(pieces_->entries));
  return TwoLevel<S>{
      std::move(plan),
      {vectors_, true, false, longEntries / limits.rows + effort.entries / limits.rowsPerRank,
       effort.operations / limits.rowsPerRank, order}};
}

EIGBICG_INSTANTIATE(Pieces)

}  // namespace EigBiCG::Patches
