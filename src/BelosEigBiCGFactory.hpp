#pragma once

#include <BelosSolverFactory.hpp>
#include <string>
#include <vector>

#include "BelosEigBiCGSolMgr.hpp"

namespace Belos {

/// Makes an EigBiCGSolMgr for the name "EigBiCG", in any letter case.
template <class Scalar, class MV, class OP, class DM = EigBiCG::DefaultDense<Scalar>>
class EigBiCGFactory : public EigBiCG::WithDense<CustomSolverFactory, Scalar, MV, OP, DM> {
 public:
  Teuchos::RCP<EigBiCG::WithDense<SolverManager, Scalar, MV, OP, DM>> getSolver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    if (!isSupported(name)) return Teuchos::null;
    return Teuchos::rcp(new EigBiCGSolMgr<Scalar, MV, OP, DM>(Teuchos::null, parameters));
  }
  int numSupportedSolvers() const override { return 1; }
  std::vector<std::string> supportedSolverNames() const override { return {"EigBiCG"}; }
  bool isSupported(const std::string& name) const override {
    return Impl::upperCase(name) == "EIGBICG";
  }
};

/// Adds "EigBiCG" to every Belos::SolverFactory of these types. Calling it again does nothing.
template <class Scalar, class MV, class OP, class DM = EigBiCG::DefaultDense<Scalar>>
void registerEigBiCG() {
  // The list of custom factories is static in the base of all the factories.
  struct Registry : EigBiCG::WithDense<Impl::SolverFactoryParent, Scalar, MV, OP, DM> {
  } registry;
  if (!registry.isSupported("EigBiCG")) {
    registry.addFactory(Teuchos::rcp(new EigBiCGFactory<Scalar, MV, OP, DM>));
  }
}

}  // namespace Belos
