#include "eigbicg/krylov/Gmres.hpp"

#include <algorithm>

namespace EigBiCG {

template <class S>
Gmres<S>::Gmres(Workspace<S>& workspace, const Block& residual, int size, bool flexible,
                Precision preconditioning)
    : GmresDR<S>(workspace.backend(), size),
      workspace_(workspace),
      size_(size),
      flexible_(flexible),
      preconditioning_(preconditioning) {
  // Epetra and Thyra fill all that they allocate.
  constexpr int firstSteps = 16;
  reserve(std::min(size, firstSteps), 0);
  this->startAgain(residual);
}

template <class S>
void Gmres<S>::reserve(int steps, int made) {
  using Use = typename Workspace<S>::Use;
  Backend<S>& backend = this->backend();
  vectors_ = workspace_.scratch(Use::Basis).grow(backend, steps + 1, made > 0 ? made + 1 : 0);
  if (flexible_) directions_ = workspace_.scratch(Use::Directions).grow(backend, steps, made);
  this->setBasis(vectors_);
}

template <class S>
void Gmres<S>::multiply(int j) {
  if (j + 1 == vectors_.cols()) reserve(std::min(size_, 2 * j), j);
  if (!flexible_) return GmresDR<S>::multiply(j);
  Backend<S>& backend = this->backend();
  // An inner iteration may start from what its output holds.
  backend.zero(directions_.column(j));
  if (preconditioning_ == Precision::Single) {
    backend.preconditionRoughly(vectors_.column(j), directions_.column(j));
  } else {
    backend.precondition(vectors_.column(j), directions_.column(j));
  }
  backend.apply(Part::Matrix, Direction::Forward, directions_.column(j), vectors_.column(j + 1));
}

template <class S>
void Gmres<S>::addDirections(const Matrix<S>& c, const Block& y) {
  this->backend().combine((flexible_ ? directions_ : vectors_).leading(c.rows()), c, 1, y);
}

EIGBICG_INSTANTIATE(Gmres)

}  // namespace EigBiCG
