// The ranks that run the command.
#pragma once

#include <chrono>
#include <functional>
#include <ostream>

#include "eigbicg/io/distribution/LocalRows.hpp"

namespace EigBiCG::Cli::World {

Partition partition();
inline bool isRoot() { return partition().rank == 0; }
/// Standard output on rank 0, and nothing elsewhere.
std::ostream& out();
std::ostream& err();

double largest(double value);
double sum(double value);
void takeFromRoot(std::vector<double>& values);

/// The time since it was made, on the slowest rank.
class Stopwatch {
 public:
  double seconds() const {
    return largest(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count());
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// As in io/distribution/Collective.hpp.
void agree(const std::function<void()>& work);
void onRoot(const std::function<void()>& work);

}  // namespace EigBiCG::Cli::World
