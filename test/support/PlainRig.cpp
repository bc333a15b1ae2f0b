#include "support/PlainRig.hpp"

#include <Teuchos_GlobalMPISession.hpp>

namespace EigBiCG::Test {

template <class S>
std::unique_ptr<Rig<S>> makeRig() {
  return std::make_unique<PlainRig<S>>();
}

template std::unique_ptr<Rig<double>> makeRig();
template std::unique_ptr<Rig<Complex>> makeRig();

}  // namespace EigBiCG::Test

int main(int argc, char** argv) {
  // Teuchos prints its timers over MPI.
  const Teuchos::GlobalMPISession session(&argc, &argv, nullptr);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
