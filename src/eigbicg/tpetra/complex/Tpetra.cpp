#include "eigbicg/tpetra/complex/TpetraClasses.hpp"

namespace Tpetra {

EIGBICG_INSTANTIATE_TPETRA(std::complex<double>)

}  // namespace Tpetra
