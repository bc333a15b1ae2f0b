#include "eigbicg/io/bytes/Memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <sstream>

namespace EigBiCG {

std::optional<std::string> memoryShortage(double bytes) {
  double available =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0)
    available = std::min(available, static_cast<double>(limit.rlim_cur));
  if (bytes <= available) return std::nullopt;
  std::ostringstream text;
  text.precision(3);
  text << "needs " << bytes / 1e9 << " GB of memory on a rank, and there are " << available / 1e9;
  return text.str();
}

}  // namespace EigBiCG
