#pragma once

#include "eigbicg/gallery/Gallery.hpp"
#include "eigbicg/io/distribution/TpetraRows.hpp"
#include "eigbicg/tpetra/FactoredOperator.hpp"

namespace EigBiCG {

/// A CrsMatrix, or a FactoredOperator if the problem has factors.
template <class Scalar>
Teuchos::RCP<Tpetra::Operator<Scalar>> toTpetra(const ModelProblem& problem,
                                                const MapPointer& map) {
  const auto outer = toTpetra<Scalar>(problem.outer, map);
  if (!problem.inner) return outer;
  return Teuchos::rcp(
      new FactoredOperator<Scalar>(problem.shift, outer, toTpetra<Scalar>(*problem.inner, map)));
}

}  // namespace EigBiCG
