// The memory bound against what Kokkos really allocates, and the choice of a memory for messages.
#include "support/Preconditioners.hpp"
#include "support/TpetraRig.hpp"

namespace {

/// Stand-ins for CUDA's two memory spaces.
template <bool unified>
struct GpuSpace {
  // NOLINTBEGIN(readability-identifier-naming): Kokkos' names
  using memory_space = GpuSpace;
  using execution_space = Kokkos::DefaultHostExecutionSpace;
  using device_type = Kokkos::Device<execution_space, memory_space>;
  // NOLINTEND(readability-identifier-naming)
};

}  // namespace

template <bool unified>
struct Kokkos::Impl::MemorySpaceAccess<Kokkos::HostSpace, GpuSpace<unified>> {
  static constexpr bool assignable = false;
  static constexpr bool accessible = unified;
  static constexpr bool deepcopy = true;
};

namespace EigBiCG::Test {
namespace {

TEST(Memory, UnifiedMemoryIsNeverGivenToTheDistributor) {
  EXPECT_FALSE(onDeviceOnly<Kokkos::HostSpace>);
  EXPECT_FALSE(onDeviceOnly<GpuSpace<true>>);
  EXPECT_TRUE(onDeviceOnly<GpuSpace<false>>);
}

/// A large allocation has room for two more huge pages, which is never touched.
double usedOf(std::uint64_t bytes) {
  return static_cast<double>(bytes > 2 * Kernels::hugePage ? bytes - 2 * Kernels::hugePage : bytes);
}

/// The most bytes that this rank's views hold at once during some work, beyond those before it.
double peakOf(const std::function<void()>& work) {
  static double held = 0;
  static double peak = 0;
  held = peak = 0;
  namespace Tools = Kokkos::Tools::Experimental;
  Tools::set_allocate_data_callback(
      [](auto /*space*/, auto /*label*/, auto /*data*/, std::uint64_t bytes) {
        peak = std::max(peak, held += usedOf(bytes));
      });
  Tools::set_deallocate_data_callback([](auto /*space*/, auto /*label*/, auto /*data*/,
                                         std::uint64_t bytes) { held -= usedOf(bytes); });
  work();
  Tools::set_allocate_data_callback(nullptr);
  Tools::set_deallocate_data_callback(nullptr);
  return peak;
}

TEST(Memory, TheBoundHoldsWhatIsAllocated) {
  using List = Teuchos::ParameterList;
  const SparseRows matrix = pdMatrix<double>(50, 3);
  for (const List& list : {List(), List().set("Deflation", "None"),
                           List().set("Num Harvest Solves", 12), List().set("Deflation", "Patches"),
                           List().set("Deflation", "Initial Guess").set("Num Harvest Solves", 4)}) {
    SCOPED_TRACE(testing::Message() << list);
    TpetraRig<double> rig;
    rig.setOperators(matrix, {}, {}, Layout::Contiguous);
    rig.problem->setRightPrec(PreconditionerKind{"RILUK", {}}.make(rig.crs));
    rig.setParameters(list);
    rig.pose(randomMatrix<double>(2500, 32), Matrix<double>(2500, 32));
    double bound = 0;
    const double peak = peakOf([&] {
      bound = rig.manager.getMemoryBound() / rig.comm->getSize();
      EXPECT_EQ(rig.manager.solve(), Belos::Converged);
    });
    EXPECT_LE(peak, bound);
    // The count is real: a batch alone holds more than X.
    EXPECT_GT(peak, 2500.0 * 32 * sizeof(double) / rig.comm->getSize());
  }
}

}  // namespace
}  // namespace EigBiCG::Test
