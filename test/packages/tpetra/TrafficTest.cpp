// Counts messages through MPI's profiling interface, and allocations through Kokkos'.
#include <mpi.h>

#include "support/Packages.hpp"
#include "support/TpetraRig.hpp"

namespace {

struct Traffic {
  long long reductions = 0;
  long long messages = 0;
  long long bytes = 0;
  long long allocations = 0;
} traffic;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                             MPI_Comm comm) {
  ++traffic.reductions;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

extern "C" int MPI_Irecv(void* buffer, int count, MPI_Datatype type, int source, int tag,
                         MPI_Comm comm, MPI_Request* request) {
  int size = 0;
  PMPI_Type_size(type, &size);
  ++traffic.messages;
  traffic.bytes += static_cast<long long>(size) * count;
  return PMPI_Irecv(buffer, count, type, source, tag, comm, request);
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)

namespace EigBiCG::Test {
namespace {

constexpr int side = 60;
constexpr int steps = 10;

/// What ten more iterations cost, in the middle of a cycle.
Traffic trafficOfTenSteps(const Teuchos::ParameterList& list, int harvests, int columns) {
  struct Sampler : Belos::StatusTest<double, Tpetra::MultiVector<>, Tpetra::Operator<>> {
    Belos::StatusType checkStatus(
        Belos::Iteration<double, Tpetra::MultiVector<>, Tpetra::Operator<>>* iteration) override {
      if (iteration->getNumIters() == 2) traffic = {};
      if (iteration->getNumIters() == 2 + steps) sample = traffic;
      return Belos::Failed;
    }
    Belos::StatusType getStatus() const override { return Belos::Failed; }
    void reset() override {}
    void print(std::ostream& out, int /*indent*/) const override { out << "sampler\n"; }
    Traffic sample;
  };
  TpetraRig<double> rig;
  rig.setOperators(pdMatrix<double>(side), {}, {}, Layout::Contiguous);
  rig.setParameters(Teuchos::ParameterList(list).set("Num Harvest Solves", harvests));
  const auto sampler = Teuchos::rcp(new Sampler);
  rig.manager.setDebugStatusTest(sampler);
  Kokkos::Tools::Experimental::set_allocate_data_callback(
      [](auto, auto, auto, auto) { ++traffic.allocations; });
  const Matrix<double> b = randomMatrix<double>(side * side, harvests + columns);
  EXPECT_TRUE(rig.solve(b, b * 0.0).converged);
  Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
  return sampler->sample;
}

// The model of docs/performance.md, on a grid that is cut into strips.
TEST(Traffic, AStepFollowsTheModelAndAllocatesNothing) {
  struct Case {
    Teuchos::ParameterList list;
    int harvests, columns;
    int reductions, bytesPerGhost;
  };
  const auto comm = Tpetra::getDefaultComm();
  const int neighbours = (comm->getRank() > 0) + (comm->getRank() + 1 < comm->getSize());
  const Teuchos::ParameterList whole = Teuchos::ParameterList().set("Deflation", "Galerkin");
  for (const Case& one :
       {Case{Teuchos::ParameterList().set("Num Eigenvectors", 2).set("Num Blocks", 8), 1, 0, 2, 8},
        Case{Teuchos::ParameterList(whole).set("Inner Precision", "Full"), 1, 1, 2, 8},
        Case{Teuchos::ParameterList(whole).set("Inner Precision", "Full"), 1, 16, 2, 8 * 16},
        Case{Teuchos::ParameterList(whole).set("Inner Precision", "Single"), 1, 16, 2, 4 * 16},
        Case{Teuchos::ParameterList().set("Deflation", "Projected"), 1, 16, 4, 8 * 16},
        Case{Teuchos::ParameterList().set("Deflation", "Patches").set("Inner Precision", "Full"), 0,
             16, 4, 8 * 16}}) {
    SCOPED_TRACE(testing::Message() << one.list << one.columns << " columns");
    const Traffic counted = trafficOfTenSteps(one.list, one.harvests, one.columns);
    EXPECT_EQ(counted.reductions, comm->getSize() > 1 ? steps * one.reductions : 0);
    EXPECT_EQ(counted.messages, steps * 2 * neighbours);
    EXPECT_EQ(counted.bytes, counted.messages * side * one.bytesPerGhost);
    EXPECT_EQ(counted.allocations, 0);
  }
}

// On 60 rows a side the coarse matrix has two levels, and the last of them is gathered.
TEST(Traffic, ACoarseSolveByMultigridSumsNothingOverTheRanks) {
  EIGBICG_SKIP_WITHOUT_MUELU();
  const int ranks = Tpetra::getDefaultComm()->getSize();
  if (ranks == 1) GTEST_SKIP() << "it needs several ranks";
  Teuchos::ParameterList list;
  list.set("Deflation", "Patches").set("Coarse Solver", "Multigrid").set("Inner Precision", "Full");
  const Traffic counted = trafficOfTenSteps(list, 0, 16);
  constexpr int exchanges = 8;
  EXPECT_EQ(counted.reductions, 2 * steps);
  EXPECT_LE(counted.messages, 2 * steps * exchanges * (ranks - 1));
  EXPECT_EQ(counted.allocations, 0);
}

}  // namespace
}  // namespace EigBiCG::Test
