// The backend in its form for a device, run on the host.
#include <gmock/gmock.h>

#include "support/GridTest.hpp"
#include "support/Preconditioners.hpp"
#include "support/PretendDevice.hpp"

namespace EigBiCG::Test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class DeviceForm : public GridTest {
 protected:
  static constexpr int steps = 3;

  /// Solves, and returns how often a vector went to the host in three of the steps.
  int departuresWith(const PreconditionerKind& kind, const char* deflation) {
    using Map = Tpetra::Map<>;
    rig.problem->setRightPrec(kind.make(rig.crs));
    rig.pose(b, zero);
    Parameters parameters;
    parameters.change(Teuchos::ParameterList()
                          .set("Deflation", deflation)
                          .set("Num Harvest Solves", 0)
                          .set("Inner Precision", "Full"));
    Engine<double> engine;
    engine.setOptions(parameters.options());
    engine.prepare(
        std::make_unique<TpetraBackend<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                       Map::node_type, false>>(rig.problem));
    const Block sides = rig.toBlock(b);
    const Block x = rig.toBlock(zero);
    const Plan plan = std::string(deflation) == "None" ? engine.plan(b.cols(), Phase::Deflated)
                                                       : engine.plan(b.cols());
    const auto run = engine.start(plan, sides, x, engine.workspace().backend().norms(sides), false);
    run->step();
    // The sums of the dots must come back, and so must the halo unless MPI can reach the device.
    const int departures = device.departuresIn(sizeof(Kernels::DotSums), [&] {
      for (int step = 0; step < steps; ++step) run->step();
    });
    EXPECT_FALSE(run->finished());
    while (!run->finished()) run->step();
    EXPECT_LE(worstResidual(*TpetraRig<double>::Generic::view(x)), 1.001e-8);
    decisions = engine.decisions();
    return departures;
  }

  std::vector<std::string> decisions;
  /// Any vector of six lanes is larger than this.
  PretendDevice device{6 * sizeof(double) * 1600 / Tpetra::getDefaultComm()->getSize()};
};

TEST_F(DeviceForm, AMirrorThatTheHostReadsIsCounted) {
  const Kokkos::View<double*, Kokkos::HostSpace> vector("vector", 16 * 1600);
  volatile double entry = 1;
  const auto read = [&] {
    entry = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), vector)(8 * 1600);
  };
  EXPECT_EQ(device.departuresIn(0, read), 1);
  EXPECT_EQ(entry, 0);
}

TEST_F(DeviceForm, NoVectorLeavesTheDeviceInAStep) {
  const PreconditionerKind chebyshev =
      PreconditionerKind{"CHEBYSHEV", {}}.with("chebyshev: degree", 3);
  const auto smoothedBy = [](const PreconditionerKind& smoother) {
    return multigrid()
        .with("smoother: type", smoother.type)
        .with("smoother: params", smoother.list);
  };
  const PreconditionerKind jacobi = relaxation("Jacobi", 2, 0.7);
  for (const PreconditionerKind& kind : installed(
           {relaxation("Jacobi"), jacobi, chebyshev, smoothedBy(jacobi), smoothedBy(chebyshev)})) {
    SCOPED_TRACE(kind);
    EXPECT_EQ(departuresWith(kind, "None"), 0);
    EXPECT_THAT(decisions, Contains(HasSubstr("runs on the kernels")));
  }
#ifdef EIGBICG_HAVE_PATCHES
  EXPECT_EQ(departuresWith(chebyshev, "Patches"), 0);
  EXPECT_THAT(decisions, Contains(HasSubstr("patches with known vectors")));
#endif
}

TEST_F(DeviceForm, ASweepIsLeftToItsOwnApply) {
  EXPECT_GE(departuresWith({"RILUK", {}}, "None"), 2 * steps);
  EXPECT_THAT(decisions, Contains(HasSubstr("slow on a device")));
}

}  // namespace
}  // namespace EigBiCG::Test
