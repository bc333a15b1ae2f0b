// The memory bound against what is really allocated, and the choice of a memory for messages.
#include <gmock/gmock.h>
#include <malloc.h>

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
double paddingOf(std::uint64_t bytes) {
  return bytes > 2 * Kernels::hugePage ? 2.0 * Kernels::hugePage : 0;
}

/// The most bytes that a rank holds at once during some work, beyond those before it.
class Peaks {
 public:
  /// All of the heap, with the host's copies and the factors. It is read at each kernel.
  static inline double heap = 0;
  static inline double views = 0;
  static inline double viewsNow = 0;

  static void measure(const std::function<void()>& work) {
    namespace Hooks = Kokkos::Tools::Experimental;
    heap = views = viewsNow = padding_ = 0;
    start_ = heapNow();
    Hooks::set_allocate_data_callback(
        [](auto, auto, auto, std::uint64_t bytes) { change(bytes, 1); });
    Hooks::set_deallocate_data_callback(
        [](auto, auto, auto, std::uint64_t bytes) { change(bytes, -1); });
    Hooks::set_begin_parallel_for_callback(
        [](auto, auto, auto) { heap = std::max(heap, heapNow() - start_ - padding_); });
    work();
    Hooks::set_allocate_data_callback(nullptr);
    Hooks::set_deallocate_data_callback(nullptr);
    Hooks::set_begin_parallel_for_callback(nullptr);
  }

 private:
  static double heapNow() {
    const struct mallinfo2 now = mallinfo2();
    return static_cast<double>(now.uordblks + now.hblkhd);
  }
  static void change(std::uint64_t bytes, double sign) {
    padding_ += sign * paddingOf(bytes);
    views = std::max(views, viewsNow += sign * (static_cast<double>(bytes) - paddingOf(bytes)));
  }

  static inline double start_ = 0;
  static inline double padding_ = 0;
};

TEST(Memory, CopiesOfLevelsThatChangeTheirSizeDoNotPileUp) {
  Stages::LaneCopies<Kernels::LaneLayout<double, false, Tpetra::Map<>::device_type>> copies;
  Peaks::measure([&] {
    for (int rows = 1000; rows < 1010; ++rows) {
      copies.zeros(rows);
      copies.retire();
    }
  });
  EXPECT_GT(Peaks::views, 0);
  EXPECT_EQ(Peaks::viewsNow, 0);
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
    Peaks::measure([&] {
      bound = rig.manager.getMemoryBound() / rig.comm->getSize();
      EXPECT_EQ(rig.manager.solve(), Belos::Converged);
    });
    EXPECT_LE(std::max(Peaks::heap, Peaks::views), bound);
    // The counts are real: a batch alone holds more than X, and the host has the matrix's values.
    const double bytesPerEntry = sizeof(double) / static_cast<double>(rig.comm->getSize());
    EXPECT_GT(Peaks::views, 2500 * 32 * bytesPerEntry);
    EXPECT_GT(Peaks::heap,
              Peaks::views + static_cast<double>(matrix.entries.size()) * bytesPerEntry);
  }
}

TEST(Memory, TheLimitHoldsWhatIsAllocatedAndTheDecisionsSayWhatItCosts) {
  const SparseRows matrix = pdMatrix<double>(100, 3);
  for (const int harvests : {-1, 1}) {
    for (const double megabytes : {30, 25, 20, 14}) {
      SCOPED_TRACE(testing::Message() << megabytes << " MB, harvests: " << harvests);
      TpetraRig<double> rig;
      rig.setOperators(matrix, {}, {}, Layout::Contiguous);
      rig.problem->setRightPrec(PreconditionerKind{"RILUK", {}}.make(rig.crs));
      rig.setParameters(Teuchos::ParameterList()
                            .set("Memory Limit", megabytes)
                            .set("Expected Systems", 1000)
                            .set("Num Harvest Solves", harvests));
      rig.pose(randomMatrix<double>(10000, 20), Matrix<double>(10000, 20));
      Peaks::measure([&] { EXPECT_EQ(rig.manager.solve(), Belos::Converged); });
      const double peak = std::max(Peaks::heap, Peaks::views) * rig.comm->getSize();
      EXPECT_LE(peak, 1.25e6 * megabytes);
      EXPECT_LE(rig.manager.getMemoryBound(), 1e6 * megabytes);
      EXPECT_LE(rig.manager.getMemoryBound(), 2 * peak);
      EXPECT_THAT(rig.manager.getDecisions(), testing::Contains(testing::HasSubstr("gives up")));
    }
  }
}

}  // namespace
}  // namespace EigBiCG::Test
