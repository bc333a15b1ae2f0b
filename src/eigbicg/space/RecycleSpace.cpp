#include "eigbicg/space/RecycleSpace.hpp"

#include <algorithm>
#include <cmath>

#include "eigbicg/space/RayleighRitz.hpp"
#include "eigbicg/vectors/Orthogonalize.hpp"

namespace EigBiCG {

template <class S>
Block RecycleSpace<S>::testBasis(Projection projection) const {
  if (projection == Projection::MinimumResidual) return image();
  return projection != Projection::Galerkin && hasLeft() ? left() : right();
}

template <class S>
const Matrix<S>& RecycleSpace<S>::projectedMatrix(Backend<S>& backend, Projection projection) {
  if (projection != projection_) forgetProjectedMatrix();
  projection_ = projection;
  const int known = projected_.rows();
  const int added = dimension_ - known;
  if (added == 0) return projected_;
  const Block test = testBasis(projection);
  projected_ = projected_.resized(dimension_, dimension_);
  projected_.setBlock(0, known, backend.inner(test, image_.columns(known, added)));
  if (known > 0) {
    projected_.setBlock(known, 0, backend.inner(test.columns(known, added), image_.leading(known)));
  }
  solver_.reset();
  return projected_;
}

template <class S>
const CoarseSolver<S>& RecycleSpace<S>::coarseSolver(Backend<S>& backend, Projection projection) {
  const Matrix<S>& h = projectedMatrix(backend, projection);
  if (solver_) return *solver_;
  searchedForNullVectors_ = false;
  if (projection != Projection::Filtered || !hasLeft()) return solver_.emplace(h);
  return solver_.emplace(
      CoarseSolver<S>::filtered({h, backend.inner(left(), right()), backend.inner(right(), image()),
                                 backend.inner(image(), image())}));
}

template <class S>
Projection RecycleSpace<S>::workable(const PreparedOperator<S>& op, Projection wanted) {
  Backend<S>& backend = op.backend();
  if (wanted != Projection::Filtered) return wanted;
  // A transposed solve tests against the better side of a harvest, which the filter cannot see.
  const bool transposed = op.transposed();
  const double fewest = transposed ? 2.0 / 3 : 1.0 / 6;
  if (!filterKeepsFew_) {
    coarseSolver(backend, wanted);
    filterKeepsFew_ = excludeNullVectors(backend).order() < fewest * dimension_;
  }
  if (!filterKeepsFew_) return wanted;
  return transposed ? Projection::Oblique : Projection::Galerkin;
}

template <class S>
const CoarseSolver<S>& RecycleSpace<S>::excludeNullVectors(Backend<S>& backend) {
  constexpr double largestProjector = 1e4;
  if (std::exchange(searchedForNullVectors_, true)) return *solver_;
  const Block work = backend.create(1);
  Matrix<S> any(dimension_, 1);
  for (int i = 0; i < dimension_; ++i) any(i, 0) = std::cos(i * (i + 1.0));
  for (int left = dimension_; left > 0 && solver_->regular(); --left) {
    // One step of inverse iteration finds what H^-1 amplifies most.
    const Matrix<S> worst = solver_->solveAdjoint(any);
    if (worst.norm() == 0) break;
    backend.combine(image(), solver_->solve(worst * S(1 / worst.norm())), 0, work);
    if (backend.norms(work)[0] <= largestProjector) break;
    excludeWeakest();
  }
  return *solver_;
}

template <class S>
void RecycleSpace<S>::forgetProjectedMatrix() {
  projected_ = {};
  solver_.reset();
}

template <class S>
void RecycleSpace<S>::reserve(Backend<S>& backend, int capacity) {
  if (capacity <= right_.cols()) return;
  const auto grow = [&](Block& block) {
    const Block larger = backend.create(capacity);
    if (!empty()) backend.copy(block.leading(dimension_), larger.leading(dimension_));
    block = larger;
  };
  grow(right_);
  grow(image_);
  if (hasLeft()) grow(left_);
}

template <class S>
void RecycleSpace<S>::append(Workspace<S>& workspace, const Block& right, const Block& left) {
  if (right.empty()) return;
  Backend<S>& backend = workspace.backend();
  forgetSharedOpposite();
  reserve(backend, dimension_ + right.cols());
  if (empty() && !left.empty()) left_ = backend.create(right_.cols());

  // The candidates are built in the spare columns, and count only once all has gone well.
  const auto stage = [&](const Block& basis, int staged, const Block& vectors) {
    const Block spare = basis.columns(dimension_ + staged, vectors.cols());
    backend.copy(vectors, spare);
    return staged +
           orthonormalizeAgainst(backend, basis.leading(dimension_ + staged), spare).cols();
  };
  int added = stage(right_, 0, right);
  if (hasLeft() && !left.empty()) {
    // The side with fewer new directions borrows from the other, so that none is lost.
    int addedLeft = stage(left_, 0, left);
    if (added < addedLeft)
      added = stage(right_, added, left_.columns(dimension_ + added, addedLeft - added));
    if (addedLeft < added)
      addedLeft =
          stage(left_, addedLeft, right_.columns(dimension_ + addedLeft, added - addedLeft));
    added = std::min(added, addedLeft);
  }
  if (added == 0) return;
  const Block image = image_.columns(dimension_, added);
  workspace.applyKrylovOperator(Direction::Forward, right_.columns(dimension_, added), image);
  if (!allFinite(backend, image)) return;
  if (hasLeft() && left.empty()) {
    left_ = {};
    forgetProjectedMatrix();
  }
  dimension_ += added;
  filterKeepsFew_ = false;
}

template <class S>
void RecycleSpace<S>::recombine(Backend<S>& backend, const Matrix<S>& a, const Block& v,
                                const Matrix<S>& b, const Block& q, const Matrix<S>& c) {
  forgetSharedOpposite();
  // The old image is no longer needed, so the two blocks can trade places.
  const Block built = image_.leading(c.cols());
  backend.combine(v, b, 0, built);
  if (!empty()) backend.combine(right(), a, 1, built);
  std::swap(right_, image_);
  dimension_ = c.cols();
  backend.combine(q, c, 0, image());
  left_ = {};
  filterKeepsFew_ = false;
  forgetProjectedMatrix();
}

template <class S>
Block RecycleSpace<S>::lowest(const PreparedOperator<S>& op, int count) const {
  Backend<S>& backend = op.backend();
  // Harmonic Ritz values choose best. With no choice to make, plain ones put a null vector first,
  // so that it has pieces of its own, whose pivot then shows it.
  const bool all = dimension_ <= count;
  count = std::min(count, dimension_);
  RayleighRitz<S> ritz(op, right(), image(), all ? right() : image(), Order::SmallestMagnitude);
  if (ritz.spectrum().size() == 0) return backend.clone(right().leading(count));
  Block vectors = backend.create(count);
  backend.combine(right(), ritz.spectrum().right().resized(dimension_, count), 0, vectors);
  return vectors;
}

template <class S>
void RecycleSpace<S>::compress(const PreparedOperator<S>& op, int size) {
  Backend<S>& backend = op.backend();
  if (dimension_ <= size) return;
  if (size == 0) return clear();
  forgetSharedOpposite();
  // Harmonic Ritz values are small only for good vectors, so the spurious ones go first.
  RayleighRitz<S> ritz(op, right(), image(), hasLeft() ? left() : image(),
                       Order::SmallestMagnitude);
  ritz.spectrum().truncate(size, size);
  constexpr double dependent = 1e-12;
  Matrix<S> keptRight = Svd<S>::orthonormalize(ritz.spectrum().right(), dependent);
  const Matrix<S> keptLeft =
      hasLeft() ? Svd<S>::orthonormalize(ritz.leftCoefficients(size), dependent) : keptRight;
  // Without an eigendecomposition the oldest vectors stay.
  int kept = std::min(keptRight.cols(), keptLeft.cols());
  if (kept == 0) {
    kept = size;
  } else {
    keptRight = keptRight.resized(dimension_, kept);
    backend.transform(right(), keptRight);
    backend.transform(image(), keptRight);
    if (hasLeft()) backend.transform(left(), keptLeft.resized(dimension_, kept));
  }
  dimension_ = kept;
  filterKeepsFew_ = false;
  forgetProjectedMatrix();
}

template <class S>
bool RecycleSpace<S>::refresh(Workspace<S>& workspace) {
  const Block image = workspace.backend().create(right_.cols());
  workspace.applyKrylovOperator(Direction::Forward, right(), image.leading(dimension_));
  if (!allFinite(workspace.backend(), image.leading(dimension_))) return false;
  image_ = image;
  forgetProjectedMatrix();
  return true;
}

template <class S>
void RecycleSpace<S>::turn(Workspace<S>& workspace) {
  if (transposed_ == workspace.op().transposed()) return;
  RecycleSpace turned;
  if (opposite_ && !opposite_->empty()) {
    turned = *opposite_;
  } else if (!empty()) {
    turned.dimension_ = dimension_;
    turned.right_ = hasLeft() ? left_ : workspace.backend().clone(right());
    if (hasLeft()) turned.left_ = right_;
    if (!turned.refresh(workspace)) turned = {};
    turned.signature_ = workspace.op().known().signature;
  }
  turned.transposed_ = !transposed_;
  opposite_.reset();
  turned.opposite_ = std::make_shared<RecycleSpace>(std::move(*this));
  *this = std::move(turned);
}

template <class S>
void RecycleSpace<S>::forgetSharedOpposite() {
  if (hasLeft()) opposite_.reset();
}

template <class S>
std::pair<Block, Block> RecycleSpace<S>::forwardBases() const {
  if (!transposed_) return {right(), left()};
  if (opposite_ && !opposite_->empty()) return opposite_->forwardBases();
  return hasLeft() ? std::pair(left(), right()) : std::pair(right(), Block());
}

template <class S>
void RecycleSpace<S>::clear() {
  const bool transposed = transposed_;
  *this = RecycleSpace();
  transposed_ = transposed;
}

EIGBICG_INSTANTIATE(RecycleSpace)

}  // namespace EigBiCG
