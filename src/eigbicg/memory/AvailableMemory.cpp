#include "eigbicg/memory/AvailableMemory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <new>
#include <string>

namespace EigBiCG {
namespace {

/// The number after a word in one of Linux's files, or at its start if the word is empty.
double numberIn(const std::filesystem::path& path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) continue;
  double number = 0;
  return file >> number ? number : otherwise;
}

/// Containers and batch systems set their limits on the process's group or on one above it.
double leftInControlGroups() {
  double least = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.rfind("0::", 0) == 0;
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
         group = group.parent_path()) {
      const std::filesystem::path folder = root / group.relative_path();
      const double limit =
          numberIn(folder / (unified ? "memory.max" : "memory.limit_in_bytes"), "", HUGE_VAL);
      // Cached files count as used too, but make room when it is needed.
      if (limit < HUGE_VAL)
        least = std::min(
            least, limit - numberIn(folder / "memory.stat", unified ? "anon" : "total_rss", 0));
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

double leftOfLimit(decltype(RLIMIT_AS) resource, const char* used) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur) - 1024 * numberIn("/proc/self/status", used, 0);
}

}  // namespace

double availableMemory(const Communicator& ranks, std::int64_t rows) {
  // A smaller problem needs under 100 MB a rank, and may be solved in the time that asking takes.
  constexpr std::int64_t fewestRows = 10000;
  // The rest is for the application, and for the allocator's padding.
  constexpr double share = 0.8;
  if (rows < fewestRows * ranks.size) return HUGE_VAL;
  const double shared =
      std::min(1024 * numberIn("/proc/meminfo", "MemAvailable:", HUGE_VAL), leftInControlGroups());
  const double mine =
      std::min({shared / ranks.countOnThisMachine(), leftOfLimit(RLIMIT_AS, "VmSize:"),
                leftOfLimit(RLIMIT_DATA, "VmData:")});
  return share * ranks.size * std::max(-ranks.largest(-mine), 0.0);
}

// Kokkos throws a plain runtime_error.
bool isFailedAllocation(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         std::string(error.what()).find("failed to allocate") != std::string::npos;
}

std::runtime_error outOfMemory(bool severalRanks) {
  return std::runtime_error(severalRanks
                                ? "EigBiCG: this rank is out of memory. Set a lower \"Memory "
                                  "Limit\", or give the job more memory"
                                : "EigBiCG: out of memory, even for one column at a time. Give the "
                                  "process more memory, or spread the problem over more machines");
}

}  // namespace EigBiCG
