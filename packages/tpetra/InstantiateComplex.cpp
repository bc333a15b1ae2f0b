#include "BelosEigBiCGTpetra.hpp"

EIGBICG_TPETRA_TEMPLATES(template, std::complex<double>)
