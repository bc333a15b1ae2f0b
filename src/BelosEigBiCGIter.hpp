#pragma once

#include "eigbicg/belos/RefinementIter.hpp"
#include "eigbicg/tpetra/XpetraBackend.hpp"

namespace Belos {

/// eigBiCG on one system: BiCG, and a window of its residuals that yields Ritz triplets.
template <class Scalar, class MV, class OP, class DM = EigBiCG::DefaultDense<Scalar>>
class EigBiCGIter : public EigBiCG::RefinementIter<Scalar, MV, OP, DM> {
  using Base = EigBiCG::RefinementIter<Scalar, MV, OP, DM>;

 public:
  /// Takes the parameters of EigBiCGSolMgr, and starts with an empty space.
  EigBiCGIter(const Teuchos::RCP<typename Base::Problem>& problem,
              const Teuchos::RCP<OutputManager<Scalar>>& /*printer*/,
              const Teuchos::RCP<typename Base::Test>& tester,
              const Teuchos::ParameterList& parameters)
      : EigBiCGIter(problem, tester, Base::makeBinding(parameters)) {}

  EigBiCGIter(const Teuchos::RCP<typename Base::Problem>& problem,
              const Teuchos::RCP<typename Base::Test>& tester, typename Base::SharedBinding binding)
      : Base(EigBiCG::Phase::Harvest, problem, tester, std::move(binding)) {}

  /// The window, or null if the harvest runs without one.
  EigBiCG::RitzWindow<typename Base::S>* window() const {
    return this->binding()->engine().window();
  }
  /// The final Ritz triplets, once BiCG has ended.
  const EigBiCG::RitzVectors& ritzVectors() const { return this->run().harvest(); }
};

}  // namespace Belos
