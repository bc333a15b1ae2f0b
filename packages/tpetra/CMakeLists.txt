eigbicg_expose_headers(.)
target_include_directories(eigbicg PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_link_libraries(eigbicg PUBLIC EigBiCG::Tpetra)
target_sources(eigbicg PRIVATE InstantiateReal.cpp)
if(EIGBICG_HAVE_COMPLEX)
  target_sources(eigbicg PRIVATE InstantiateComplex.cpp)
endif()
if(EIGBICG_SUPPLIES_COMPLEX)
  target_sources(eigbicg PRIVATE complex/Blas.cpp complex/Lapack.cpp complex/Tpetra.cpp)
  # That file holds only Trilinos' code, which GCC warns about even from system headers.
  set_source_files_properties(complex/Tpetra.cpp TARGET_DIRECTORY eigbicg
                              PROPERTIES COMPILE_OPTIONS -w)
  target_compile_definitions(eigbicg PUBLIC HAVE_TEUCHOS_COMPLEX)
endif()
