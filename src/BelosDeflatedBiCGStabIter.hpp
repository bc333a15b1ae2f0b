#pragma once

#include "eigbicg/belos/RefinementIter.hpp"
#include "eigbicg/tpetra/XpetraBackend.hpp"

namespace Belos {

/// init-BiCGStab on up to 16 systems: BiCGStab that restarts with fresh deflation.
template <class Scalar, class MV, class OP, class DM = EigBiCG::DefaultDense<Scalar>>
class DeflatedBiCGStabIter : public EigBiCG::RefinementIter<Scalar, MV, OP, DM> {
  using Base = EigBiCG::RefinementIter<Scalar, MV, OP, DM>;

 public:
  /// Takes the parameters of EigBiCGSolMgr. Its space is empty, so this is plain BiCGStab.
  DeflatedBiCGStabIter(const Teuchos::RCP<typename Base::Problem>& problem,
                       const Teuchos::RCP<OutputManager<Scalar>>& /*printer*/,
                       const Teuchos::RCP<typename Base::Test>& tester,
                       const Teuchos::ParameterList& parameters)
      : DeflatedBiCGStabIter(problem, tester, Base::makeBinding(parameters)) {}

  /// Deflates with the space of a binding, such as that of an EigBiCGIter.
  DeflatedBiCGStabIter(const Teuchos::RCP<typename Base::Problem>& problem,
                       const Teuchos::RCP<typename Base::Test>& tester,
                       typename Base::SharedBinding binding)
      : Base(EigBiCG::Phase::Deflated, problem, tester, std::move(binding)) {}
};

}  // namespace Belos
