#include "eigbicg/dense/BlasBuffer.hpp"

#include <Teuchos_BLAS.hpp>
#include <atomic>
#include <cstdlib>
#include <stdexcept>

namespace EigBiCG {

void claimBlasBuffer() {
  static std::atomic<bool> claimed = false;
  if (claimed) return;
  constexpr std::size_t bufferBytes = std::size_t(129) << 20U;
  // Volatile, or the compiler would drop an allocation that nothing uses.
  void* volatile room = std::malloc(bufferBytes);
  if (room == nullptr) {
    throw std::runtime_error(
        "EigBiCG: out of memory: there are no 135 MB left for the buffer of BLAS. Raise the limit "
        "of ulimit -v, or use more ranks");
  }
  std::free(room);
  // Unlike a small product, a triangular solve takes the buffer at any size.
  const double one = 1;
  double x = 1;
  Teuchos::BLAS<int, double>().TRSM(Teuchos::LEFT_SIDE, Teuchos::LOWER_TRI, Teuchos::NO_TRANS,
                                    Teuchos::NON_UNIT_DIAG, 1, 1, one, &one, 1, &x, 1);
  claimed = true;
}

}  // namespace EigBiCG
