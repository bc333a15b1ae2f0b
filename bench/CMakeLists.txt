foreach(name bandwidth reading)
  add_executable(bench_${name} ${name}.cpp)
  eigbicg_configure(bench_${name})
  target_link_libraries(bench_${name} PRIVATE EigBiCG::gallery)
endforeach()

# It compares a node for threads with the Serial one.
eigbicg_header_defines(has_threads HAVE_TPETRA_INST_OPENMP TpetraCore_config.h
                       ${EIGBICG_TRILINOS_INCLUDE_DIR})
if(has_threads AND TARGET EigBiCG::ifpack2)
  add_executable(bench_threads threads.cpp)
  eigbicg_configure(bench_threads)
  target_link_libraries(bench_threads PRIVATE EigBiCG::gallery EigBiCG::ifpack2)
endif()

foreach(name programs applications sequences)
  if(NOT TARGET eigbicg_cli)
    break()
  endif()
  add_executable(bench_${name} ${name}.cpp)
  eigbicg_configure(bench_${name})
  # The work is in the libraries, so the optimizer would only slow the build.
  target_compile_options(bench_${name} PRIVATE -O0)
  target_link_libraries(bench_${name} PRIVATE eigbicg_cli)
endforeach()

if(TARGET EigBiCG::Epetra AND EXISTS "${EIGBICG_TRILINOS_INCLUDE_DIR}/Thyra_EpetraLinearOp.hpp")
  add_executable(bench_other_vectors other_vectors.cpp)
  eigbicg_configure(bench_other_vectors)
  target_link_libraries(bench_other_vectors PRIVATE EigBiCG::gallery EigBiCG::Stratimikos)
endif()
