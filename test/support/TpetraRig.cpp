#include "support/TpetraRig.hpp"

#include "support/Clock.hpp"
#include "support/Preconditioners.hpp"

namespace EigBiCG::Test {

namespace {

class PackagedRig : public TpetraRig<double> {
#ifdef EIGBICG_TEST_IFPACK2
  void usePackagedPreconditioner(unsigned choice, bool left) override {
    const auto kinds = choice % 3 == 0 && hasMueLu ? multigridKinds() : ifpack2Kinds();
    PreconditionerKind kind = kinds[choice / 3 % kinds.size()];
    // The blocks of a random matrix need not be tridiagonal.
    if (Teuchos::ParameterList(kind.list).get("relaxation: container", "") == "TriDi")
      kind = kind.with("relaxation: container", "Banded");
    const auto made = kind.make(handOver(crs));
    left ? problem->setLeftPrec(made) : problem->setRightPrec(made);
  }
#endif
};

}  // namespace

template <class S>
std::unique_ptr<Rig<S>> makeRig() {
  return std::make_unique<std::conditional_t<isComplex<S>, TpetraRig<S>, PackagedRig>>();
}

template std::unique_ptr<Rig<double>> makeRig();
template std::unique_ptr<Rig<Complex>> makeRig();

}  // namespace EigBiCG::Test

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  // The other ranks print only their failures.
  if (Tpetra::getDefaultComm()->getRank() != 0) GTEST_FLAG_SET(brief, true);
  EigBiCG::Test::Clock::install();
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
