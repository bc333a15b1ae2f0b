#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "eigbicg/operators/Signature.hpp"
#include "eigbicg/operators/Workspace.hpp"
#include "eigbicg/space/CoarseSolver.hpp"
#include "eigbicg/space/Projection.hpp"

namespace EigBiCG {

/// The space that persists between solves: right vectors U, their image K U, optional left
/// vectors W, and the projected matrix H.
///
/// U and W are each orthonormal. The projector depends only on their spans, so it equals that of
/// biorthogonal bases and is better conditioned.
///
/// It belongs to the operator in one direction, and can be turned to serve the other.
template <class S>
class RecycleSpace {
 public:
  int dimension() const { return dimension_; }
  bool empty() const { return dimension_ == 0; }
  bool hasLeft() const { return !left_.empty(); }
  bool transposed() const { return transposed_; }
  /// The right and left vectors for the operator that is not transposed.
  std::pair<Block, Block> forwardBases() const;
  Block right() const { return right_.leading(dimension_); }
  Block image() const { return image_.leading(dimension_); }
  Block left() const { return hasLeft() ? left_.leading(dimension_) : Block(); }
  /// The vectors that this projection tests a residual with.
  Block testBasis(Projection projection) const;
  /// H = testBasis^H K U
  const Matrix<S>& projectedMatrix(Backend<S>& backend, Projection projection);
  const CoarseSolver<S>& coarseSolver(Backend<S>& backend, Projection projection);
  /// The projection to use for the wanted one. That is another if the filter keeps few triplets.
  Projection workable(const PreparedOperator<S>& op, Projection wanted);
  /// Leaves out of that solver what nearly is a null vector, and so makes a huge projector.
  const CoarseSolver<S>& excludeNullVectors(Backend<S>& backend);
  /// Leaves the weakest direction out of that solver, until the space or the projection changes.
  const CoarseSolver<S>& excludeWeakest() { return *(solver_ = solver_->withoutWeakest()); }

  /// The operator that image() belongs to.
  const std::shared_ptr<const Signature<S>>& signature() const { return signature_; }
  void setSignature(std::shared_ptr<const Signature<S>> signature) {
    signature_ = std::move(signature);
  }

  /// Makes room, so that the space grows to this size without moving.
  void reserve(Backend<S>& backend, int capacity);
  /// Adds what is new in the vectors, at one product each. The space keeps left vectors only if
  /// every addition brings them. If the operator fails, the space stays as it was.
  void append(Workspace<S>& workspace, const Block& right, const Block& left);
  /// U = U a + V b, whose image is Q c. The result must be orthonormal and fit the room that is
  /// reserved. The left vectors are dropped.
  void recombine(Backend<S>& backend, const Matrix<S>& a, const Block& v, const Matrix<S>& b,
                 const Block& q, const Matrix<S>& c);
  /// A copy of its `count` Ritz vectors of smallest magnitude, or of all its vectors if no more.
  Block lowest(const PreparedOperator<S>& op, int count) const;
  /// Shrinks the space to its `size` Ritz vectors of smallest magnitude.
  void compress(const PreparedOperator<S>& op, int size);
  /// Recomputes the image for another operator. False, with nothing changed, if that fails.
  bool refresh(Workspace<S>& workspace);
  /// Changes its direction to that of the workspace's operator, by exchanging U and W.
  void turn(Workspace<S>& workspace);
  void clear();

 private:
  void forgetProjectedMatrix();
  /// Before U or W changes.
  void forgetSharedOpposite();

  int dimension_ = 0;
  Block right_;
  Block image_;
  Block left_;
  std::shared_ptr<const Signature<S>> signature_;
  /// The leading part of H that is known, for the projection last asked for.
  Matrix<S> projected_;
  Projection projection_ = Projection::None;
  std::optional<CoarseSolver<S>> solver_;
  bool searchedForNullVectors_ = false;
  bool filterKeepsFew_ = false;
  bool transposed_ = false;
  /// What it was before it last turned, so that turning back takes no products. That shares U and
  /// W. Without left vectors there is nothing to exchange, so each direction grows its own U.
  std::shared_ptr<const RecycleSpace> opposite_;
};

}  // namespace EigBiCG
