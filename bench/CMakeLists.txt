foreach(name bandwidth reading)
  add_executable(bench_${name} ${name}.cpp)
  eigbicg_configure(bench_${name})
  target_link_libraries(bench_${name} PRIVATE EigBiCG::gallery)
endforeach()

add_executable(bench_programs programs.cpp)
eigbicg_configure(bench_programs)
# The work is in the libraries, so the optimizer would only slow the build.
target_compile_options(bench_programs PRIVATE -O0)
target_link_libraries(bench_programs PRIVATE eigbicg_cli)

get_filename_component(trilinos_headers "${EIGBICG_TPETRA_CONFIG}" DIRECTORY)
if(TARGET EigBiCG::Epetra AND EXISTS "${trilinos_headers}/Thyra_EpetraLinearOp.hpp")
  add_executable(bench_other_vectors other_vectors.cpp)
  eigbicg_configure(bench_other_vectors)
  target_link_libraries(bench_other_vectors PRIVATE EigBiCG::gallery EigBiCG::Stratimikos)
endif()
