#include <dlfcn.h>

#include <Teuchos_DefaultComm.hpp>
#include <Tpetra_Core.hpp>
#include <cstdlib>
#include <iostream>
#include <map>

#include "cli/Commands.hpp"
#include "cli/World.hpp"
#include "eigbicg/dense/BlasBuffer.hpp"
#include "eigbicg/io/InputError.hpp"

namespace {

using namespace EigBiCG::Cli;

// The ranks and Kokkos share out the cores, and BLAS threads would only compete with them.
void pinBlasToOneThread() {
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(setter)(1);
  }
}

ExitStatus run(int argc, char** argv) {
  const std::map<std::string, ExitStatus (*)(const Arguments&)> commands = {
      {"solve", solveCommand},
      {"eigs", solveCommand},
      {"compare", compareCommand},
      {"gallery", galleryCommand},
      {"paper", paperCommand}};
  try {
    const std::optional<Arguments> arguments = parseArguments(argc, argv);
    if (!arguments) return success;
    EigBiCG::claimBlasBuffer();
    return commands.at(arguments->command)(*arguments);
  } catch (const EigBiCG::InputError& error) {
    World::err() << "eigbicg: " << error.what() << '\n';
  } catch (const std::invalid_argument& error) {
    World::err() << "eigbicg: " << error.what() << '\n';
  } catch (const std::exception& error) {
    // The other ranks may know nothing of this, and would wait for ever.
    std::cerr << "eigbicg: " << error.what() << '\n';
#ifdef HAVE_TEUCHOS_MPI
    if (World::partition().ranks > 1) MPI_Abort(MPI_COMM_WORLD, badInput);
#endif
  }
  return badInput;
}

}  // namespace

int main(int argc, char** argv) {
  // Kokkos would answer --help itself, so it sees no arguments. It reads its environment.
  int onlyName = 1;
  char** name = argv;
  const Tpetra::ScopeGuard scope(&onlyName, &name);
  pinBlasToOneThread();
  return run(argc, argv);
}
