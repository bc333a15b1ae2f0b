#include "eigbicg/tpetra/DefaultKernels.hpp"

EIGBICG_KERNEL_TEMPLATES(template, false)
#ifdef EIGBICG_HAVE_COMPLEX
EIGBICG_KERNEL_TEMPLATES(template, true)
#endif
