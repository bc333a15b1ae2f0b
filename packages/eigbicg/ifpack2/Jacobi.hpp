#pragma once

#include <Teuchos_CommHelpers.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Vector.hpp>
#include <limits>
#include <stdexcept>
#include <string>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// The inverse of a matrix's diagonal. Unlike Ifpack2's Relaxation, it honours a request for the
/// adjoint, and it exists for complex scalars on any Trilinos.
template <class Scalar>
class Jacobi : public Tpetra::Operator<Scalar> {
 public:
  using Vectors = Tpetra::MultiVector<Scalar>;

  explicit Jacobi(const Tpetra::CrsMatrix<Scalar>& matrix)
      : inverse_(matrix.getRowMap()), conjugateInverse_(matrix.getRowMap()) {
    matrix.getLocalDiagCopy(inverse_);
    const auto entries = inverse_.getDataNonConst();
    const auto conjugates = conjugateInverse_.getDataNonConst();
    constexpr long long none = std::numeric_limits<long long>::max();
    long long zeroRow = none;
    for (int i = 0; i < entries.size(); ++i) {
      entries[i] = Scalar(1) / entries[i];
      conjugates[i] = conjugate(entries[i]);
      if (!isFinite(entries[i]))
        zeroRow = std::min<long long>(zeroRow, inverse_.getMap()->getGlobalElement(i));
    }
    long long first = none;
    Teuchos::reduceAll(*matrix.getComm(), Teuchos::REDUCE_MIN, 1, &zeroRow, &first);
    if (first != none) {
      throw std::invalid_argument("the preconditioner needs a nonzero diagonal, but that of row " +
                                  std::to_string(first + 1 - matrix.getIndexBase()) + " is zero");
    }
  }

  const Tpetra::Vector<Scalar>& inverse() const { return inverse_; }
  Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override { return inverse_.getMap(); }
  Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override { return inverse_.getMap(); }
  bool hasTransposeApply() const override { return true; }

  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode = Teuchos::NO_TRANS,
             Scalar alpha = Scalar(1), Scalar beta = Scalar(0)) const override {
    y.elementWiseMultiply(alpha, mode == Teuchos::CONJ_TRANS ? conjugateInverse_ : inverse_, x,
                          beta);
  }

 private:
  Tpetra::Vector<Scalar> inverse_;
  Tpetra::Vector<Scalar> conjugateInverse_;
};

}  // namespace EigBiCG
