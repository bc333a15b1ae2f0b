#include "BelosEigBiCGTpetra.hpp"

EIGBICG_BACKEND_TEMPLATE(template, std::complex<double>)
EIGBICG_MANAGER_TEMPLATE(template, std::complex<double>)
