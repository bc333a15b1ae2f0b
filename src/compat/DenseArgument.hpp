#pragma once

#include <BelosMultiVecTraits.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#if __has_include(<BelosDenseMatTraits.hpp>)
#include <BelosDenseMatTraits.hpp>
#endif

namespace EigBiCG {

/// The small matrix that Belos' multivector traits take. After 17.0 it may be a Kokkos::DualView.
template <class Scalar>
class DenseArgument {
 public:
#if __has_include(<BelosDenseMatTraits.hpp>)
  using Type = Belos::DefaultDenseMatrix<int, Scalar>;

  DenseArgument(int rows, int cols) : matrix_(Traits::Create(rows, cols)) {}
  void set(int i, int j, Scalar value) { Traits::Value(*matrix_, i, j) = value; }
  Scalar at(int i, int j) const { return Traits::ValueConst(*matrix_, i, j); }
  void toDevice() { Traits::SyncHostToDevice(*matrix_); }
  void toHost() { Traits::SyncDeviceToHost(*matrix_); }
  Type& get() { return *matrix_; }

 private:
  using Traits = Belos::DenseMatTraits<Scalar, Type>;

  Teuchos::RCP<Type> matrix_;
#else
  using Type = Teuchos::SerialDenseMatrix<int, Scalar>;

  DenseArgument(int rows, int cols) : matrix_(rows, cols) {}
  void set(int i, int j, Scalar value) { matrix_(i, j) = value; }
  Scalar at(int i, int j) const { return matrix_(i, j); }
  void toDevice() {}
  void toHost() {}
  Type& get() { return matrix_; }

 private:
  Type matrix_;
#endif
};

}  // namespace EigBiCG
