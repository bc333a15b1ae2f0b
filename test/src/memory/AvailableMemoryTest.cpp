#include "eigbicg/memory/AvailableMemory.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace EigBiCG::Test {
namespace {

TEST(AvailableMemory, FollowsTheMachineAndTheLimitOfAddressSpace) {
  double usedPages = 0;
  if (!(std::ifstream("/proc/self/statm") >> usedPages)) GTEST_SKIP() << "it needs Linux's /proc";
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  constexpr std::int64_t rows = 1000000;
  EXPECT_LT(availableMemory({}, rows), page * static_cast<double>(sysconf(_SC_PHYS_PAGES)));

  constexpr double left = 1e8;
  rlimit before{};
  ASSERT_EQ(getrlimit(RLIMIT_AS, &before), 0);
  const rlimit capped{static_cast<rlim_t>(page * usedPages + left), before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_AS, &capped), 0);
  const double available = availableMemory({}, rows);
  ASSERT_EQ(setrlimit(RLIMIT_AS, &before), 0);
  EXPECT_LT(available, left);
  EXPECT_GT(available, left / 2);
}

}  // namespace
}  // namespace EigBiCG::Test
