#include "eigbicg/policy/Prices.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/dense/Effort.hpp"

namespace EigBiCG {
namespace {

// The price list, in nanoseconds
constexpr double perByte = 1.0 / 30;
constexpr double perOperation = 1.0 / 30;
/// An entry of a sparse matrix on the kernels. Tpetra takes twice as long.
constexpr double perEntry = 0.5;
/// The factor on that in a sweep, where each row waits for the one before.
constexpr double perSweep = 1.4;
constexpr double perCopiedEntry = 15;
/// A step of the sparse products and of the factorization that make a coarse solve
constexpr double perSparseOperation = 0.7;
/// The calls that go with one product, whatever the number of rows.
constexpr double perCall = 3000;
/// The first touch of a window and a space, for one row.
constexpr double newMemory = 1000;
/// Other vectors than Tpetra's multiply tall blocks by the BLAS, which first copies them.
constexpr double throughTraits = 3;

constexpr double operationsOf(DenseJob job) { return static_cast<int>(job); }

}  // namespace

Prices::Prices(const Options& options, const Situation& situation)
    : profile_(situation.profile),
      entries_(orElse(options.operatorCost, situation.profile.entriesPerRow)),
      given_(options.operatorCost != automatic),
      parts_(situation.complex ? 2 : 1),
      rowsPerRank_(std::max(static_cast<double>(situation.rows) / situation.profile.ranks, 1.0)),
      dimension_(situation.spaceDimension) {}

Prices Prices::withoutCopies() const {
  Prices prices = *this;
  if (profile_.fused && !given_) prices.entries_ *= 2;
  prices.profile_.fused = false;
  return prices;
}

double Prices::entriesFor(double sums) { return sums * 3 * sizeof(double) * perByte / perEntry; }

double Prices::passes(double count, double bytes) const { return count * bytes * parts_ * perByte; }

double Prices::tall(double columns, double pairs) const {
  return (profile_.interleaved ? 1 : throughTraits) *
         (passes(columns) + 2 * parts_ * parts_ * pairs * perOperation);
}

double Prices::dense(double work) const { return work * perOperation / rowsPerRank_; }

double Prices::matrixProduct() const {
  const bool known = profile_.matrixEntriesPerRow > 0 && !given_;
  return (known ? 2 * profile_.matrixEntriesPerRow : entries_) * perEntry * parts_;
}

double Prices::product(int lanes, Precision precision, bool batched, std::optional<Cut> cut,
                       bool rough) const {
  const double bytes = precision == Precision::Single ? sizeof(float) : sizeof(double);
  const double vectors = !batched ? 7 : profile_.fused ? 8.5 : 16;
  const double calls = (batched && profile_.fused ? 1 : 3) * perCall / rowsPerRank_ / lanes;
  double entries = entries_ * perEntry * parts_;
  // Lanes share an entry until arithmetic binds.
  constexpr double sharedBytes = 48;
  const double sharing = std::min<double>(lanes, sharedBytes / bytes);
  const double stageBytes = rough ? sizeof(float) : bytes;
  if (profile_.fused && !given_) {
    const double ofMatrix = profile_.matrixEntriesPerRow / std::max(entries_, 1.0);
    entries *=
        (profile_.stagePasses > 0 ? perSweep : 1) *
        (ofMatrix / sharing + (1 - ofMatrix) / std::min<double>(lanes, sharedBytes / stageBytes));
    // GMRES takes the caller's matrix.
    if (!batched) entries += matrixProduct() / 2;
  }
  if (cut)
    entries += perSweep * patches(*cut).entries * perEntry * parts_ / sharing + passes(6, bytes);
  const double conversions = stageBytes < bytes ? 3 : 0;
  return entries + passes(vectors + conversions, bytes) + passes(profile_.stagePasses, stageBytes) +
         calls;
}

PatchProfile Prices::patches(Cut cut) const {
  if (profile_.of(cut).vectors > 0) return profile_.of(cut);
  const int vectors = vectorsOf(cut);
  // Patches double until they fit, so they leave a part of their budget unused.
  constexpr double usedShare = 0.6;
  return {vectors, false, false,
          usedShare * PatchBudget::allEntries(vectors, profile_.matrixEntriesPerRow),
          PatchBudget::leastOperations / 2};
}

double Prices::cutting(Cut cut) const {
  return (2 * profile_.matrixEntriesPerRow + 2 * parts_ * patches(cut).vectors) * perCopiedEntry;
}

double Prices::coarseSolve(Cut cut) const {
  const PatchProfile made = patches(cut);
  const double products = 2 * made.vectors * (profile_.matrixEntriesPerRow + made.entries / 2);
  return parts_ * (made.entries * perCopiedEntry +
                   parts_ * (products + made.operations) * perSparseOperation);
}

double Prices::setUp(const Way& way) const {
  if (!way.cut() || profile_.of(*way.cut()).ready) return 0;
  return coarseSolve(*way.cut()) + (profile_.of(*way.cut()).vectors > 0 ? 0 : cutting(*way.cut()));
}

double Prices::cycle() const { return passes(20) + 4 * perCall / rowsPerRank_; }

double Prices::probes() const { return 4 * product(1, Precision::Full, false); }

double Prices::copies() const {
  // Before the operator is read, its price is the only sign of its size.
  const double entries = profile_.fused ? profile_.copiedPerRow : profile_.entriesPerRow / 2;
  return entries * perCopiedEntry * parts_;
}

double Prices::harvestSetUp() const { return newMemory + (profile_.fused ? 3 * copies() : 0); }

double Prices::of(const Work& work) const {
  double cost = work.operatorProducts * refresh() + work.matrixProducts * matrixProduct() +
                tall(work.passes, work.pairs) + dense(work.dense);
  for (const Work::Cycle& done : work.cycles)
    cost += done.lanes * (done.products * product(done.lanes, done.precision, done.batched,
                                                  done.cut, done.rough) +
                          cycle());
  return cost;
}

double Prices::minimization(const Way& way, double products) const {
  const double dimension = way.usesSpace() ? dimension_ : 0;
  const double basis = std::min<double>(products, way.window.size);
  const double each = (way.method == Method::Gmres ? 2 : 4) * (dimension + basis / 2);
  double cost = products * tall(each, 2 * each);
  if (way.method != Method::Gmres) return cost;
  const double cubes = parts_ * parts_ * operationsOf(DenseJob::Svd);
  cost += tall(dimension, dimension * dimension) + dense(cubes * std::pow(dimension, 3));
  if (!way.harvest) return cost;
  const double all = dimension + basis;
  const double kept = std::min<double>(all, way.window.wanted);
  return cost + tall(6 * all, 4 * all * kept) + dense(4 * cubes * std::pow(all, 3));
}

double Prices::window(const Way& way, double products) const {
  const double m = way.window.size;
  const double k = way.window.wanted;
  const double sides = way.window.storesLeft() ? 2 : 1;
  const double restart = sides * tall(m, 1.5 * k * m) +
                         dense(parts_ * parts_ * operationsOf(DenseJob::Eigenvalues) * m * m * m);
  const double steps = way.method == Method::BiCG ? products / 2 : products;
  const double joining = 8 * sides * tall(dimension_ + k, k * (dimension_ + k));
  return (1 + steps / std::max(m - 1.5 * k, 1.0)) * restart + joining + k * refresh();
}

double Prices::solve(const Way& way, double products, double digits, double rescued) const {
  double cycleDigits = way.precision == Precision::Single ? 4 : digits;
  if (way.restartDrop > 0) cycleDigits = std::min(cycleDigits, -std::log10(way.restartDrop));
  const double cycles = std::ceil(digits / cycleDigits);
  // The final check is one more product.
  double cost = products * ((1 - rescued) * product(way.width, way.precision, !way.minimizes(),
                                                    way.cut(), way.preconditionsRoughly()) +
                            rescued * product(1, Precision::Full, !way.minimizes())) +
                cycles * cycle() + (cycles + 1) * matrixProduct();
  if (way.minimizes()) cost += minimization(way, products);
  if (way.harvest && way.method != Method::Gmres) cost += window(way, products);
  if (!way.projects() || way.method == Method::Gmres) return cost;
  const double projection =
      2 * tall(dimension_ / way.width + 1, dimension_) + passes(Work::passesOfTransfer);
  return cost + (1.5 * cycles + (way.use == SpaceUse::EveryStep ? products : 0)) * projection;
}

}  // namespace EigBiCG
