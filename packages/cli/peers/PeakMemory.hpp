#pragma once

#include <fstream>
#include <limits>
#include <string>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/World.hpp"

namespace EigBiCG::Cli {

/// How far resident memory has risen since this was made, summed over the ranks. It is NaN where
/// Linux's process files are missing.
class PeakMemory {
 public:
  PeakMemory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    // Writing 5 resets the high-water mark.
    const bool reset =
        static_cast<bool>(std::ofstream("/proc/self/clear_refs") << "5" << std::flush);
    start_ = reset ? kilobytes("VmRSS:") : std::numeric_limits<double>::quiet_NaN();
  }

  double megabytes() const { return World::sum((kilobytes("VmHWM:") - start_) * 1024 / 1e6); }

 private:
  static double kilobytes(const std::string& key) {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
      if (line.rfind(key, 0) == 0) return std::stod(line.substr(key.size()));
    }
    return std::numeric_limits<double>::quiet_NaN();
  }

  double start_ = 0;
};

}  // namespace EigBiCG::Cli
