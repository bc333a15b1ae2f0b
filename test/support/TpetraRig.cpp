#include "support/TpetraRig.hpp"

namespace EigBiCG::Test {

template <class S>
std::unique_ptr<Rig<S>> makeRig() {
  return std::make_unique<TpetraRig<S>>();
}

template std::unique_ptr<Rig<double>> makeRig();
template std::unique_ptr<Rig<Complex>> makeRig();

}  // namespace EigBiCG::Test

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  // The other ranks print only their failures.
  if (Tpetra::getDefaultComm()->getRank() != 0) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
