// The packages of Trilinos that some tests of a file need. The build leaves out a file that needs
// one throughout.
#pragma once

#include <Trilinos_version.h>
#include <gtest/gtest.h>

namespace EigBiCG::Test {

#ifdef EIGBICG_TEST_MUELU
inline constexpr bool hasMueLu = true;
#else
inline constexpr bool hasMueLu = false;
#endif

inline constexpr bool hasCurrentIfpack2 = TRILINOS_MAJOR_VERSION >= 16;

}  // namespace EigBiCG::Test

#define EIGBICG_SKIP_WITHOUT_MUELU() \
  if (!hasMueLu) GTEST_SKIP() << "Trilinos has no MueLu"
