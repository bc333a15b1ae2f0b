#include "eigbicg/krylov/Gmres.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
Gmres<S>::Gmres(Workspace<S>& workspace, const Block& residual, int size, bool flexible,
                Precision preconditioning, std::optional<ScaledSystem> scaled)
    : GmresDR<S>(workspace.op(), size),
      workspace_(workspace),
      size_(size),
      flexible_(flexible || scaled),
      preconditioning_(preconditioning),
      scaled_(std::move(scaled)) {
  // Epetra and Thyra fill all that they allocate.
  constexpr int firstSteps = 16;
  reserve(std::min(size, firstSteps), 0);
  this->startAgain(residual);
}

template <class S>
void Gmres<S>::reserve(int steps, int made) {
  using Use = typename Workspace<S>::Use;
  Backend<S>& backend = this->backend();
  // A long basis and the wide batches take turns with their memory.
  if (made > 0) workspace_.releaseWideBatches();
  vectors_ = workspace_.scratch(Use::Basis).grow(backend, steps + 1, made > 0 ? made + 1 : 0);
  if (flexible_) directions_ = workspace_.scratch(Use::Directions).grow(backend, steps, made);
  this->setBasis(vectors_);
}

template <class S>
void Gmres<S>::multiply(int j) {
  if (j + 1 == vectors_.cols()) reserve(std::min(size_, 2 * j), j);
  if (!flexible_) return GmresDR<S>::multiply(j);
  Backend<S>& backend = this->backend();
  const Block z = directions_.column(j);
  const Block w = vectors_.column(j + 1);
  if (!scaled_) {
    precondition(vectors_.column(j), z);
  } else if (scaled_->preconditioned()) {
    backend.rescale(Rescale::Multiply, scaled_->rowSizes, vectors_.column(j), w);
    precondition(w, z);
  } else {
    backend.rescale(Rescale::Divide, scaled_->columnSizes, vectors_.column(j), z);
  }
  this->op().apply(Part::Matrix, Direction::Forward, z, w);
  if (scaled_) backend.rescale(Rescale::Divide, scaled_->rowSizes, w, w);
}

template <class S>
void Gmres<S>::precondition(const Block& v, const Block& z) {
  // An inner iteration may start from what its output holds.
  this->backend().zero(z);
  preconditioning_ == Precision::Single ? this->op().preconditionRoughly(v, z)
                                        : this->op().precondition(v, z);
}

template <class S>
void Gmres<S>::addDirections(const Matrix<S>& c, const Block& y) {
  this->backend().combine((flexible_ ? directions_ : vectors_).leading(c.rows()), c, 1, y);
}

EIGBICG_INSTANTIATE(Gmres)

}  // namespace EigBiCG
