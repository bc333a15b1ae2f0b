#include "cli/Interrupt.hpp"

#include <csignal>

#include "cli/World.hpp"

namespace EigBiCG::Cli {
namespace {

volatile std::sig_atomic_t signalled = 0;

extern "C" void noteSignal(int number) {
  signalled = 1;
  std::signal(number, SIG_DFL);
}

}  // namespace

void catchInterrupts() {
  std::signal(SIGINT, noteSignal);
  std::signal(SIGTERM, noteSignal);
  // A write past the file size limit is then an error that can be reported.
  std::signal(SIGXFSZ, SIG_IGN);
}

bool interrupted() { return World::largest(signalled) > 0; }

}  // namespace EigBiCG::Cli
