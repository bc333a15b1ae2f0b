function(eigbicg_add_example name)
  add_executable(example_${name} ${name}.cpp)
  eigbicg_configure(example_${name})
  # The work is in the library, so the optimizer would only slow the build.
  target_compile_options(example_${name} PRIVATE -O0)
  target_link_libraries(example_${name} PRIVATE ${ARGN})
  eigbicg_add_test(example_${name} 2 example_${name})
  set_tests_properties(example_${name} PROPERTIES WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

foreach(name factory from_gcrodr time_stepping matrix_free frequency_sweep)
  eigbicg_add_example(${name} EigBiCG::gallery)
endforeach()
eigbicg_add_example(eigenpairs EigBiCG::gallery EigBiCG::anasazi)
eigbicg_add_example(quark_propagator EigBiCG::gallery)
eigbicg_add_example(stratimikos_muelu EigBiCG::gallery EigBiCG::stratimikos EigBiCG::MueLu)
eigbicg_add_example(nox_sensitivities EigBiCG::gallery EigBiCG::stratimikos EigBiCG::NOX
                    EigBiCG::Ifpack2)
