cmake_minimum_required(VERSION 3.23)
project(EigBiCG VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A Belos solver for one sparse nonsymmetric matrix and many right-hand sides")

option(EIGBICG_BUILD_COMMAND "Build the eigbicg command" ${PROJECT_IS_TOP_LEVEL})
option(EIGBICG_BUILD_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(EIGBICG_COMPLEX "Solve complex problems, even on a Trilinos built without them" ON)
option(EIGBICG_PORTABLE "Do not use this machine's own vector instructions" OFF)
option(EIGBICG_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  if(NOT CMAKE_CXX_STANDARD)
    set(CMAKE_CXX_STANDARD 17)
  endif()
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(cmake/Targets.cmake)
include(cmake/FindTrilinosParts.cmake)

set(EIGBICG_HAVE_COMPLEX ${EIGBICG_COMPLEX})
if(EIGBICG_COMPLEX AND NOT EIGBICG_TRILINOS_HAS_COMPLEX)
  set(EIGBICG_SUPPLIES_COMPLEX ON)
endif()
configure_file(cmake/Config.hpp.in include/eigbicg/Config.hpp)

add_subdirectory(src)
add_subdirectory(packages)

if(EIGBICG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
