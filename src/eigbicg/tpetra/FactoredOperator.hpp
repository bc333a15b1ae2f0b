#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <stdexcept>

namespace EigBiCG {

/// The operator shift I + outer inner, such as a Schur complement, whose product is cheaper in
/// factors than multiplied out. The solver runs it on the same kernels as a CrsMatrix.
template <class Scalar, class LO = Tpetra::Map<>::local_ordinal_type,
          class GO = Tpetra::Map<>::global_ordinal_type, class Node = Tpetra::Map<>::node_type>
class FactoredOperator : public Tpetra::Operator<Scalar, LO, GO, Node> {
 public:
  using Factor = Tpetra::CrsMatrix<Scalar, LO, GO, Node>;
  using Vectors = Tpetra::MultiVector<Scalar, LO, GO, Node>;
  using MapPointer = Teuchos::RCP<const Tpetra::Map<LO, GO, Node>>;

  FactoredOperator(double shift, Teuchos::RCP<const Factor> outer, Teuchos::RCP<const Factor> inner)
      : shift_(shift), outer_(std::move(outer)), inner_(std::move(inner)) {
    if (!outer_->getDomainMap()->isSameAs(*inner_->getRangeMap()) ||
        !outer_->getRangeMap()->isSameAs(*inner_->getDomainMap())) {
      throw std::invalid_argument("EigBiCG: the factors' maps do not make a square product");
    }
  }

  double shift() const { return shift_; }
  const Teuchos::RCP<const Factor>& outer() const { return outer_; }
  const Teuchos::RCP<const Factor>& inner() const { return inner_; }

  MapPointer getDomainMap() const override { return inner_->getDomainMap(); }
  MapPointer getRangeMap() const override { return outer_->getRangeMap(); }
  bool hasTransposeApply() const override { return true; }

  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode = Teuchos::NO_TRANS,
             Scalar alpha = Scalar(1), Scalar beta = Scalar(0)) const override {
    if (between_.is_null() || between_->getNumVectors() != x.getNumVectors()) {
      between_ = Teuchos::rcp(new Vectors(inner_->getRangeMap(), x.getNumVectors()));
    }
    const bool forward = mode == Teuchos::NO_TRANS;
    (forward ? inner_ : outer_)->apply(x, *between_, mode);
    (forward ? outer_ : inner_)->apply(*between_, y, mode, alpha, beta);
    y.update(alpha * static_cast<Scalar>(shift_), x, Scalar(1));
  }

 private:
  double shift_;
  Teuchos::RCP<const Factor> outer_;
  Teuchos::RCP<const Factor> inner_;
  mutable Teuchos::RCP<Vectors> between_;
};

}  // namespace EigBiCG
