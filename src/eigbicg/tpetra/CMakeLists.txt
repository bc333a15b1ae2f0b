target_sources(eigbicg PRIVATE InstantiateKernels.cpp SystemFolder.cpp)
if(EIGBICG_SUPPLIES_COMPLEX)
  target_sources(eigbicg PRIVATE complex/Blas.cpp complex/Lapack.cpp)
  target_compile_definitions(eigbicg PUBLIC HAVE_TEUCHOS_COMPLEX)
endif()
if(EIGBICG_HAVE_COMPLEX AND NOT EIGBICG_TPETRA_HAS_COMPLEX)
  target_sources(eigbicg PRIVATE complex/Tpetra.cpp)
  # That file holds only Trilinos' code, which GCC warns about even from system headers.
  set_source_files_properties(complex/Tpetra.cpp TARGET_DIRECTORY eigbicg
                              PROPERTIES COMPILE_OPTIONS -w)
endif()
