// A libFuzzer target for the parsers. docs/architecture.md says how to run it.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "eigbicg/io/InputError.hpp"
#include "eigbicg/io/MatrixFile.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const int file = memfd_create("input", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) < 0) std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  try {
    const EigBiCG::SparseRows matrix = EigBiCG::readMatrix(path, {0, 1}).matrix;
    for (const auto& entry : matrix.entries) {
      if (entry.column < 0 || entry.column >= matrix.shape.cols) std::abort();
    }
  } catch (const EigBiCG::InputError&) {
    // A refusal is a right answer.
  }
  try {
    EigBiCG::readColumns(path, 3, {1, 2});
  } catch (const EigBiCG::InputError&) {
    // Likewise.
  }
  return 0;
}
