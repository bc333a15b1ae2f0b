# Finds Trilinos and wraps the packages in use as targets named EigBiCG::<Package>.
# Trilinos has had its own targets only since 14.0, and its compiler flags are never imported:
# in distributions they are packaging flags.

# Sets Trilinos_DIR without running Trilinos' own file. From 14.0 that file makes the target
# Trilinos::all_selected_libs once, for the first search, and that must be the application's.
function(eigbicg_locate_trilinos)
  if(EXISTS "${Trilinos_DIR}/TrilinosConfig.cmake")
    return()
  endif()
  find_package(EigBiCGBelos CONFIG QUIET NAMES Trilinos Belos CONFIGS BelosConfig.cmake
               HINTS ${Trilinos_DIR} ${Trilinos_ROOT} ENV Trilinos_DIR ENV Trilinos_ROOT)
  if(EigBiCGBelos_FOUND)
    get_filename_component(folder "${EigBiCGBelos_DIR}/../Trilinos" ABSOLUTE)
    set(Trilinos_DIR "${folder}" CACHE PATH "The folder of TrilinosConfig.cmake" FORCE)
    set(Trilinos_DIR "${folder}" PARENT_SCOPE)
  endif()
  unset(EigBiCGBelos_DIR CACHE)
endfunction()

# Sets a variable to whether a header in one of some folders defines a macro. No other folder is
# searched, since CMAKE_PREFIX_PATH may hold a second Trilinos.
function(eigbicg_header_defines variable macro header)
  find_file(eigbicg_header ${header} PATHS ${ARGN} PATH_SUFFIXES kokkos
            NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE REQUIRED)
  file(STRINGS "${eigbicg_header}" lines REGEX "^ *#define ${macro}( |$)")
  string(COMPARE NOTEQUAL "${lines}" "" defined)
  set(${variable} ${defined} PARENT_SCOPE)
endfunction()

# Finds the MPI that Belos was built with, unless the application has chosen one.
function(eigbicg_find_mpi)
  if(NOT DEFINED MPI_CXX_COMPILER AND NOT TARGET MPI::MPI_CXX)
    if(EXISTS "${Belos_CXX_COMPILER}" AND Belos_CXX_COMPILER MATCHES "/mpi[^/]*$")
      set(MPI_CXX_COMPILER "${Belos_CXX_COMPILER}" CACHE FILEPATH "MPI's compiler for C++")
    endif()
    if(EXISTS "${Belos_MPI_EXEC}")
      set(MPIEXEC_EXECUTABLE "${Belos_MPI_EXEC}" CACHE FILEPATH "The program that starts ranks")
    endif()
  endif()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
endfunction()

# Open MPI and MPICH have different types of communicator. So with the wrong one, this function of
# Teuchos is not found, and the build would fail in the same way at its very end.
function(eigbicg_require_trilinos_mpi)
  # The file, since try_compile fails on targets with aliases, which Kokkos has.
  find_library(eigbicg_teuchos NAMES teuchoscomm trilinos_teuchoscomm PATHS "${Trilinos_DIR}/../.."
               NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
  if(NOT eigbicg_teuchos OR EIGBICG_CHECKED_MPI STREQUAL "${Trilinos_DIR} ${MPI_CXX_COMPILER}")
    return()
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/EigBiCG")
  file(WRITE "${folder}/mpi.cpp" "#include <mpi.h>
    namespace Teuchos { namespace details { void safeCommFree(MPI_Comm*); } }
    int main() { Teuchos::details::safeCommFree(nullptr); }")
  try_compile(links "${folder}" "${folder}/mpi.cpp" OUTPUT_VARIABLE output
              LINK_LIBRARIES "${eigbicg_teuchos}" MPI::MPI_CXX)
  unset(links CACHE)
  if(output MATCHES "undefined[^\n]*safeCommFree")
    message(FATAL_ERROR "Trilinos was built with another MPI than that of ${MPI_CXX_COMPILER}. "
                        "Start with an empty build folder, and set MPI_CXX_COMPILER to the "
                        "mpicxx of Trilinos' own MPI.")
  endif()
  set(EIGBICG_CHECKED_MPI "${Trilinos_DIR} ${MPI_CXX_COMPILER}" CACHE INTERNAL "")
endfunction()

# A function, so that the application's own Trilinos variables stay as its search has left them.
function(eigbicg_find_trilinos)
  get_filename_component(folder "${Trilinos_DIR}/.." ABSOLUTE)
  set(found "")
  set(tpl_includes "")
  set(tpl_libraries "")
  foreach(package Belos Tpetra Ifpack2 Anasazi Stratimikos MueLu Amesos2 Epetra NOX Teko)
    if(EXISTS "${folder}/${package}/${package}Config.cmake")
      include("${folder}/${package}/${package}Config.cmake")
      list(APPEND found ${package})
      list(APPEND tpl_includes ${${package}_TPL_INCLUDE_DIRS})
      list(APPEND tpl_libraries ${${package}_TPL_LIBRARIES})
    elseif(package MATCHES "Belos|Tpetra")
      message(FATAL_ERROR "EigBiCG needs Trilinos 13.2 or later with Belos and Tpetra. "
                          "Add its installation prefix to CMAKE_PREFIX_PATH.")
    endif()
  endforeach()

  set(includes ${Belos_INCLUDE_DIRS})
  if(TARGET Belos::all_libs)
    get_target_property(includes Belos::all_libs INTERFACE_INCLUDE_DIRECTORIES)
  endif()
  set(kokkos_includes ${includes})
  if(TARGET Kokkos::kokkoscore)
    get_target_property(kokkos_includes Kokkos::kokkoscore INTERFACE_INCLUDE_DIRECTORIES)
  endif()
  eigbicg_header_defines(uses_mpi HAVE_TEUCHOS_MPI Teuchos_config.h ${includes})
  eigbicg_header_defines(teuchos_complex HAVE_TEUCHOS_COMPLEX Teuchos_config.h ${includes})
  eigbicg_header_defines(tpetra_complex HAVE_TPETRA_INST_COMPLEX_DOUBLE TpetraCore_config.h
                         ${includes})
  # Trilinos 13 keeps -fopenmp among its compiler flags, and Kokkos stops without it.
  eigbicg_header_defines(uses_openmp KOKKOS_ENABLE_OPENMP KokkosCore_config.h ${kokkos_includes})
  if(uses_mpi)
    eigbicg_find_mpi()
    eigbicg_require_trilinos_mpi()
  endif()
  if(uses_openmp)
    find_package(OpenMP REQUIRED COMPONENTS CXX)
  endif()

  foreach(package ${found})
    if(TARGET EigBiCG::${package})
      continue()
    endif()
    add_library(EigBiCG::${package} INTERFACE IMPORTED GLOBAL)
    if(TARGET ${package}::all_libs)
      target_link_libraries(EigBiCG::${package} INTERFACE ${package}::all_libs)
    else()
      target_include_directories(EigBiCG::${package} INTERFACE ${${package}_INCLUDE_DIRS}
                                                               ${${package}_TPL_INCLUDE_DIRS})
      target_link_libraries(EigBiCG::${package} INTERFACE ${${package}_LIBRARIES}
                                                          ${${package}_TPL_LIBRARIES})
    endif()
    if(uses_mpi)
      target_link_libraries(EigBiCG::${package} INTERFACE MPI::MPI_CXX)
    endif()
    if(uses_openmp)
      target_link_libraries(EigBiCG::${package} INTERFACE OpenMP::OpenMP_CXX)
    endif()
  endforeach()
  set(EIGBICG_TEUCHOS_HAS_COMPLEX ${teuchos_complex} PARENT_SCOPE)
  set(EIGBICG_TPETRA_HAS_COMPLEX ${tpetra_complex} PARENT_SCOPE)
  list(GET includes 0 headers)
  set(EIGBICG_TRILINOS_INCLUDE_DIR "${headers}" PARENT_SCOPE)
  set(EIGBICG_TPL_INCLUDE_DIRS "${tpl_includes}" PARENT_SCOPE)
  set(EIGBICG_TPL_LIBRARIES "${tpl_libraries}" PARENT_SCOPE)
endfunction()

eigbicg_locate_trilinos()
eigbicg_find_trilinos()
