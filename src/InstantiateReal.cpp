#include "BelosEigBiCGTpetra.hpp"

EIGBICG_BACKEND_TEMPLATE(template, double)
EIGBICG_MANAGER_TEMPLATE(template, double)
