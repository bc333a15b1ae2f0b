// What an application would have of its own: types, a matrix and right-hand sides.
#pragma once

#include <Tpetra_Core.hpp>
#include <eigbicg/gallery/TpetraGallery.hpp>
#include <eigbicg/tpetra/RandomVectors.hpp>

using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

/// Convection and diffusion on l x l points.
inline Teuchos::RCP<Tpetra::CrsMatrix<double>> modelMatrix(int l) {
  const auto comm = Tpetra::getDefaultComm();
  const auto rows = EigBiCG::convectionDiffusion(2, l, 1, EigBiCG::partitionOf(comm));
  return EigBiCG::toTpetra<double>(rows, EigBiCG::makeMap(rows.shape.rows, comm));
}

inline Teuchos::RCP<MV> randomColumns(const OP& matrix, int count, int seed = 1) {
  auto b = Teuchos::rcp(new MV(matrix.getRangeMap(), count));
  EigBiCG::fillRandom(*b, seed);
  return b;
}

/// Standard output on rank 0 only.
inline std::ostream& out() {
  static std::ostream nowhere(nullptr);
  return Tpetra::getDefaultComm()->getRank() == 0 ? std::cout : nowhere;
}
