#pragma once

#include <BelosLinearProblem.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>

#include "eigbicg/tpetra/RandomVectors.hpp"

namespace EigBiCG::Cli {

/// A matrix and its right preconditioner, which may be null.
template <class Scalar>
struct System {
  Teuchos::RCP<const Tpetra::Operator<Scalar>> matrix;
  Teuchos::RCP<const Tpetra::Operator<Scalar>> preconditioner;
  /// The column at which the next matrix of a sequence takes over.
  int endColumn = std::numeric_limits<int>::max();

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

  /// Whether the matrix is its transpose or its adjoint, to rounding and by a random vector.
  bool equalsItsMirrorImage(Teuchos::ETransp mode) const {
    Tpetra::Vector<Scalar> x(matrix->getDomainMap(), false);
    Tpetra::Vector<Scalar> image(matrix->getRangeMap());
    fillRandom(x, 1);
    matrix->apply(x, image, mode);
    return relativeResidual(image, x) <= 1e-14;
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
