#pragma once

#include <Tpetra_Operator.hpp>

#include "eigbicg/readers/Reading.hpp"

namespace EigBiCG {

/// An operator, and a second one that serves as its adjoint.
template <class Scalar, class LO, class GO, class Node>
class OperatorWithAdjoint : public Tpetra::Operator<Scalar, LO, GO, Node>, public Wrapper {
 public:
  using Pointer = Teuchos::RCP<const Tpetra::Operator<Scalar, LO, GO, Node>>;
  using MapPointer = Teuchos::RCP<const Tpetra::Map<LO, GO, Node>>;
  using Vectors = Tpetra::MultiVector<Scalar, LO, GO, Node>;

  OperatorWithAdjoint(Pointer forward, Pointer adjoint)
      : forward_(std::move(forward)), adjoint_(std::move(adjoint)) {}

  const Teuchos::Describable* wrapped() const override { return forward_.get(); }
  MapPointer getDomainMap() const override { return forward_->getDomainMap(); }
  MapPointer getRangeMap() const override { return forward_->getRangeMap(); }
  bool hasTransposeApply() const override { return true; }
  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, Scalar alpha,
             Scalar beta) const override {
    if (mode == Teuchos::TRANS && Teuchos::ScalarTraits<Scalar>::isComplex) {
      throw std::invalid_argument("EigBiCG: this operator has an adjoint, but no plain transpose");
    }
    (mode == Teuchos::NO_TRANS ? forward_ : adjoint_)->apply(x, y, Teuchos::NO_TRANS, alpha, beta);
  }

 private:
  Pointer forward_;
  Pointer adjoint_;
};

/// Gives a matrix or a preconditioner the adjoint that it lacks. The solver checks that it is one.
template <class Scalar, class LO = Tpetra::Map<>::local_ordinal_type,
          class GO = Tpetra::Map<>::global_ordinal_type, class Node = Tpetra::Map<>::node_type>
auto withAdjoint(typename OperatorWithAdjoint<Scalar, LO, GO, Node>::Pointer forward,
                 typename OperatorWithAdjoint<Scalar, LO, GO, Node>::Pointer adjoint)
    -> decltype(forward) {
  return Teuchos::rcp(new OperatorWithAdjoint<Scalar, LO, GO, Node>(forward, adjoint));
}

}  // namespace EigBiCG
