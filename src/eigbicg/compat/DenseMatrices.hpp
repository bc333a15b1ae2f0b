// After 17.0, Belos' templates have one more parameter, DM: the type of their small dense matrices,
// which may be a Kokkos::DualView. Our classes have it on every version.
#pragma once

#include <BelosMultiVecTraits.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#include <type_traits>
#if __has_include(<BelosDenseMatTraits.hpp>)
#include <BelosDenseMatTraits.hpp>
#define EIGBICG_HAVE_DENSE_TRAITS
#endif

namespace EigBiCG {

#ifdef EIGBICG_HAVE_DENSE_TRAITS
template <class Scalar>
using DefaultDense = Belos::DefaultDenseMatrix<int, Scalar>;
#else
template <class Scalar>
using DefaultDense = Teuchos::SerialDenseMatrix<int, Scalar>;
#endif

// Only the types of these are used. The first is preferred, if the template takes DM.
template <template <class...> class Class, class DM, class... Types>
Class<Types..., DM>* pointerWithDense(int);
template <template <class...> class Class, class DM, class... Types>
Class<Types...>* pointerWithDense(long);

/// One of Belos' class templates for these types, with DM if it takes that.
template <template <class...> class Class, class Scalar, class MV, class OP, class DM>
using WithDense = std::remove_pointer_t<decltype(pointerWithDense<Class, DM, Scalar, MV, OP>(0))>;

template <class Scalar, class MV, class DM>
using TraitsOf =
    std::remove_pointer_t<decltype(pointerWithDense<Belos::MultiVecTraits, DM, Scalar, MV>(0))>;

/// The small matrix that Belos' multivector traits take.
template <class Scalar, class DM>
class DenseArgument {
 public:
#ifdef EIGBICG_HAVE_DENSE_TRAITS
  DenseArgument(int rows, int cols) : matrix_(Traits::Create(rows, cols)) {}
  void set(int i, int j, Scalar value) { Traits::Value(*matrix_, i, j) = value; }
  Scalar at(int i, int j) const { return Traits::ValueConst(*matrix_, i, j); }
  void toDevice() { Traits::SyncHostToDevice(*matrix_); }
  void toHost() { Traits::SyncDeviceToHost(*matrix_); }
  DM& get() { return *matrix_; }

 private:
  using Traits = Belos::DenseMatTraits<Scalar, DM>;

  Teuchos::RCP<DM> matrix_;
#else
  static_assert(std::is_same_v<DM, DefaultDense<Scalar> >,
                "This version of Belos has no other dense matrix than Teuchos::SerialDenseMatrix");

  DenseArgument(int rows, int cols) : matrix_(rows, cols) {}
  void set(int i, int j, Scalar value) { matrix_(i, j) = value; }
  Scalar at(int i, int j) const { return matrix_(i, j); }
  void toDevice() {}
  void toHost() {}
  DM& get() { return matrix_; }

 private:
  DM matrix_;
#endif
};

}  // namespace EigBiCG
