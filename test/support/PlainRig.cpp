#include "support/PlainRig.hpp"

#include <Teuchos_GlobalMPISession.hpp>

#include "support/Clock.hpp"

namespace EigBiCG::Test {

template <class S>
std::unique_ptr<Rig<S>> makeRig() {
  return std::make_unique<PlainRig<S>>();
}

template std::unique_ptr<Rig<double>> makeRig();
template std::unique_ptr<Rig<Complex>> makeRig();

/// So that no test depends on how many random numbers those before it have drawn.
struct Reseeder : testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& /*test*/) override {
    plainRandom.seed();  // NOLINT(cert-msc51-cpp)
  }
};

}  // namespace EigBiCG::Test

int main(int argc, char** argv) {
  // Teuchos prints its timers over MPI.
  const Teuchos::GlobalMPISession session(&argc, &argv, nullptr);
  EigBiCG::Test::Clock::install();
  testing::InitGoogleTest(&argc, argv);
  testing::UnitTest::GetInstance()->listeners().Append(new EigBiCG::Test::Reseeder);
  return RUN_ALL_TESTS();
}
