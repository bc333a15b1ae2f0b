#include "BelosEigBiCGTpetra.hpp"

EIGBICG_TPETRA_TEMPLATES(template, double)
