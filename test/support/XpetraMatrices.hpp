#pragma once

#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

namespace EigBiCG::Test {

/// Trilinos' own function for this has another name in each version.
template <class... Types>
Teuchos::RCP<Xpetra::Matrix<Types...>> xpetraMatrixOf(
    const Teuchos::RCP<Tpetra::CrsMatrix<Types...>>& matrix) {
  const Teuchos::RCP<Xpetra::CrsMatrix<Types...>> crs(
      new Xpetra::TpetraCrsMatrix<Types...>(matrix));
  return Teuchos::rcp(new Xpetra::CrsMatrixWrap<Types...>(crs));
}

}  // namespace EigBiCG::Test
