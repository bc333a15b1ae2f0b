#pragma once

#include <BelosLinearProblem.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>

#include "eigbicg/tpetra/TpetraBackend.hpp"

namespace EigBiCG::Cli {

/// A matrix and its right preconditioner, which may be null.
template <class Scalar>
struct System {
  Teuchos::RCP<const Tpetra::Operator<Scalar>> matrix;
  Teuchos::RCP<const Tpetra::Operator<Scalar>> preconditioner;
  /// The column at which the next matrix of a sequence takes over.
  int endColumn = std::numeric_limits<int>::max();
  Teuchos::RCP<const Tpetra::MultiVector<Scalar>> nearNullSpace = Teuchos::null;

  /// If x is zero, the problem needs no product to set up.
  auto pose(const Teuchos::RCP<const Tpetra::MultiVector<Scalar>>& b,
            const Teuchos::RCP<Tpetra::MultiVector<Scalar>>& x, bool zero) const {
    using Linear =
        Belos::LinearProblem<Scalar, Tpetra::MultiVector<Scalar>, Tpetra::Operator<Scalar>>;
    auto problem = Teuchos::rcp(new Linear(matrix, x, b));
    problem->setRightPrec(preconditioner);
    if (zero) problem->setInitResVec(b);
    problem->setProblem();
    return problem;
  }

  /// Whether the matrix is its transpose or its adjoint, to rounding and by a random vector. Each
  /// row counts alike, or a few penalty rows would hide all the others.
  bool equalsItsMirrorImage(Teuchos::ETransp mode) const {
    using Vectors = Tpetra::MultiVector<Scalar>;
    using Tuned = typename BackendFor<Scalar, Vectors, Tpetra::Operator<Scalar>>::Type;
    const auto x = Teuchos::rcp(new Vectors(matrix->getDomainMap(), 1));
    fillRandom(*x, 1);
    Tuned backend(System{matrix, Teuchos::null}.pose(x, x, true));
    const Block images = backend.create(2);
    backend.zero(images);
    matrix->apply(*x, *Tuned::view(images.column(0)));
    matrix->apply(*x, *Tuned::view(images.column(1)), mode);
    backend.axpby(-1, images.column(0), 1, images.column(1));
    if (const auto rows = backend.lineSizes(Lines::Rows, {}))
      backend.rescale(Rescale::Divide, rows->sizes, images, images);
    const std::vector<double> norms = backend.norms(images);
    return norms[1] <= 1e-14 * norms[0];
  }

  /// |b - A x| / |b|, by Tpetra alone. It is absolute if b is zero.
  double relativeResidual(const Tpetra::Vector<Scalar>& b, const Tpetra::Vector<Scalar>& x) const {
    Tpetra::Vector<Scalar> r(b.getMap(), false);
    matrix->apply(x, r);
    r.update(1, b, -1);
    double largest = b.normInf();
    if (largest == 0) return r.norm2();
    // Scaling first keeps the squares in range.
    largest = std::max(largest, 1e-300);
    r.scale(1 / largest);
    const double residual = r.norm2();
    r.update(1 / largest, b, 0);
    return residual / r.norm2();
  }
};

}  // namespace EigBiCG::Cli
