#pragma once

#include <Thyra_LinearOpBase.hpp>
#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>
#include <optional>
#include <vector>

namespace EigBiCG {

/// A system of Thyra's in Tpetra's types. Its matrix wraps one of Tpetra's operators, or is made of
/// blocks on Tpetra's spaces. A rank's rows of all blocks then lie one after the other in one map.
class TpetraView {
 public:
  using ThyraOp = Teuchos::RCP<const Thyra::LinearOpBase<double>>;
  using ThyraVectors = Thyra::MultiVectorBase<double>;
  using Operator = Teuchos::RCP<const Tpetra::Operator<double>>;
  using Vectors = Tpetra::MultiVector<double>;
  using MapPointer = Teuchos::RCP<const Tpetra::Map<>>;

  /// Nothing for any other matrix. It is collective.
  static std::optional<TpetraView> of(const ThyraOp& matrix);

  Operator matrix() const;
  /// Null stays null.
  Operator preconditioner(const ThyraOp& op) const;

  /// The same memory, or for blocks a copy, which giveBack() returns.
  Teuchos::RCP<Vectors> borrow(const ThyraVectors& x) const;
  void giveBack(const Teuchos::RCP<Vectors>& borrowed, ThyraVectors& x) const;

 private:
  class Adapter;
  class BlockMatrix;
  class BlockPreconditioner;

  /// The same memory as Thyra sees it.
  Teuchos::RCP<ThyraVectors> thyraOf(const Teuchos::RCP<Vectors>& x) const;

  ThyraOp matrix_;
  MapPointer domain_;
  MapPointer range_;
  /// Empty without blocks.
  std::vector<MapPointer> blocks_;
};

/// For any two kinds of multivector.
void assignColumns(Thyra::MultiVectorBase<double>& to, const Thyra::MultiVectorBase<double>& from);

}  // namespace EigBiCG
