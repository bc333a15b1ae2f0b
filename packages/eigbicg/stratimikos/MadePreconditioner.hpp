#pragma once

#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "eigbicg/operators/Timing.hpp"

namespace EigBiCG {

/// A preconditioner from Stratimikos' own factory, which may be kept for later matrices.
struct MadePreconditioner {
  Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>> factory;
  Teuchos::RCP<Thyra::PreconditionerBase<double>> object;
  /// The matrix that it is to serve now, its range, and whether it was built for an earlier one.
  Teuchos::RCP<const Thyra::LinearOpSourceBase<double>> source;
  Teuchos::RCP<const Thyra::VectorSpaceBase<double>> range;
  bool old = false;
  /// Whether a solver has asked for a new one.
  bool wornOut = false;
  double secondsToBuild = 0;

  void build() {
    // It stays so if the factory throws.
    wornOut = true;
    secondsToBuild = secondsOf([&] { factory->initializePrec(source, object.get()); });
    old = wornOut = false;
  }

  /// With `mayKeep`, it is not built anew unless it must be.
  void serve(const Teuchos::RCP<const Thyra::LinearOpSourceBase<double>>& matrix, bool mayKeep) {
    const auto earlier = std::exchange(range, matrix->getOp()->range());
    source = matrix;
    old = true;
    if (!mayKeep || wornOut || earlier.is_null() || !earlier->isCompatible(*range)) build();
  }
};

}  // namespace EigBiCG
