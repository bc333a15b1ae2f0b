#include "eigbicg/ifpack2/Ifpack2.hpp"

#include <Ifpack2_Factory.hpp>

namespace EigBiCG {

Teuchos::RCP<Tpetra::Operator<double>> makeIfpack2(
    const std::string& type, const Teuchos::ParameterList& parameters,
    const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix) {
  const auto preconditioner = Ifpack2::Factory::create<Tpetra::RowMatrix<double>>(type, matrix);
  preconditioner->setParameters(parameters);
  preconditioner->initialize();
  preconditioner->compute();
  return preconditioner;
}

}  // namespace EigBiCG
