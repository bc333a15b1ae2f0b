# Finds Trilinos and wraps the packages in use as targets named EigBiCG::<Package>.
# Trilinos has had its own targets only since 14.0, and its compiler flags are never imported:
# in distributions they are packaging flags.

# A function, so that the application's own Trilinos variables stay as its search has left them.
function(eigbicg_find_trilinos)
  set(optional Ifpack2 Anasazi Stratimikos MueLu Amesos2 Epetra NOX Teko)
  # Trilinos 13 would answer a second search with the components of the first.
  set(Trilinos_CONFIG_INCLUDED FALSE)
  find_package(Trilinos CONFIG QUIET COMPONENTS Belos Tpetra OPTIONAL_COMPONENTS ${optional})
  if(NOT Trilinos_FOUND OR NOT Trilinos_Belos_FOUND OR NOT Trilinos_Tpetra_FOUND)
    message(FATAL_ERROR "EigBiCG needs Trilinos 13.2 or later with Belos and Tpetra. "
                        "Add its installation prefix to CMAKE_PREFIX_PATH.")
  endif()

  find_file(EIGBICG_TEUCHOS_CONFIG Teuchos_config.h HINTS ${Trilinos_INCLUDE_DIRS} REQUIRED)
  file(STRINGS "${EIGBICG_TEUCHOS_CONFIG}" EIGBICG_TRILINOS_HAS_MPI
       REGEX "^#define HAVE_TEUCHOS_MPI")
  file(STRINGS "${EIGBICG_TEUCHOS_CONFIG}" EIGBICG_TEUCHOS_HAS_COMPLEX
       REGEX "^#define HAVE_TEUCHOS_COMPLEX")
  find_file(EIGBICG_TPETRA_CONFIG TpetraCore_config.h HINTS ${Trilinos_INCLUDE_DIRS} REQUIRED)
  file(STRINGS "${EIGBICG_TPETRA_CONFIG}" EIGBICG_TPETRA_HAS_COMPLEX
       REGEX "^#define HAVE_TPETRA_INST_COMPLEX_DOUBLE")
  if(EIGBICG_TRILINOS_HAS_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI REQUIRED COMPONENTS CXX)
  endif()
  # Trilinos 13 keeps -fopenmp among its compiler flags, and Kokkos stops without it.
  find_file(EIGBICG_KOKKOS_CONFIG KokkosCore_config.h HINTS ${Trilinos_INCLUDE_DIRS}
            PATH_SUFFIXES kokkos)
  if(EIGBICG_KOKKOS_CONFIG)
    file(STRINGS "${EIGBICG_KOKKOS_CONFIG}" uses_openmp REGEX "^#define KOKKOS_ENABLE_OPENMP$")
  endif()
  if(uses_openmp)
    find_package(OpenMP REQUIRED COMPONENTS CXX)
  endif()

  foreach(package Belos Tpetra ${optional})
    if(NOT Trilinos_${package}_FOUND OR TARGET EigBiCG::${package})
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
  set(EIGBICG_TPL_INCLUDE_DIRS "${Trilinos_TPL_INCLUDE_DIRS}" PARENT_SCOPE)
  set(EIGBICG_TPL_LIBRARIES "${Trilinos_TPL_LIBRARIES}" PARENT_SCOPE)
endfunction()

eigbicg_find_trilinos()
