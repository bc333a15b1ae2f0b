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
  if(TARGET Belos::belos)
    get_target_property(includes Belos::belos INTERFACE_INCLUDE_DIRECTORIES)
  endif()
  find_file(EIGBICG_TEUCHOS_CONFIG Teuchos_config.h HINTS ${includes} REQUIRED)
  file(STRINGS "${EIGBICG_TEUCHOS_CONFIG}" EIGBICG_TRILINOS_HAS_MPI
       REGEX "^#define HAVE_TEUCHOS_MPI")
  file(STRINGS "${EIGBICG_TEUCHOS_CONFIG}" EIGBICG_TEUCHOS_HAS_COMPLEX
       REGEX "^#define HAVE_TEUCHOS_COMPLEX")
  find_file(EIGBICG_TPETRA_CONFIG TpetraCore_config.h HINTS ${includes} REQUIRED)
  file(STRINGS "${EIGBICG_TPETRA_CONFIG}" EIGBICG_TPETRA_HAS_COMPLEX
       REGEX "^#define HAVE_TPETRA_INST_COMPLEX_DOUBLE")
  if(EIGBICG_TRILINOS_HAS_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI REQUIRED COMPONENTS CXX)
  endif()
  # Trilinos 13 keeps -fopenmp among its compiler flags, and Kokkos stops without it.
  find_file(EIGBICG_KOKKOS_CONFIG KokkosCore_config.h HINTS ${includes}
            PATH_SUFFIXES kokkos)
  if(EIGBICG_KOKKOS_CONFIG)
    file(STRINGS "${EIGBICG_KOKKOS_CONFIG}" uses_openmp REGEX "^#define KOKKOS_ENABLE_OPENMP$")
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
    if(EIGBICG_TRILINOS_HAS_MPI)
      target_link_libraries(EigBiCG::${package} INTERFACE MPI::MPI_CXX)
    endif()
    if(uses_openmp)
      target_link_libraries(EigBiCG::${package} INTERFACE OpenMP::OpenMP_CXX)
    endif()
  endforeach()
  set(EIGBICG_TEUCHOS_HAS_COMPLEX "${EIGBICG_TEUCHOS_HAS_COMPLEX}" PARENT_SCOPE)
  set(EIGBICG_TPETRA_HAS_COMPLEX "${EIGBICG_TPETRA_HAS_COMPLEX}" PARENT_SCOPE)
  set(EIGBICG_TRILINOS_INCLUDE_DIR "${includes}" PARENT_SCOPE)
  set(EIGBICG_TPL_INCLUDE_DIRS "${tpl_includes}" PARENT_SCOPE)
  set(EIGBICG_TPL_LIBRARIES "${tpl_libraries}" PARENT_SCOPE)
endfunction()

eigbicg_locate_trilinos()
eigbicg_find_trilinos()
