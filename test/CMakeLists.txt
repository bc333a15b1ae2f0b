find_package(GTest REQUIRED)
find_package(ZLIB REQUIRED)

# Debian's own interpreter comes first, since it is the one that has h5py.
find_program(EIGBICG_PYTHON python3 HINTS /usr/bin)

set(test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
                     OMPI_MCA_mpi_yield_when_idle=1 OPENBLAS_NUM_THREADS=1)

# Open MPI starts more ranks than there are cores only with a flag, which MPICH refuses.
set(launcher ${MPIEXEC_EXECUTABLE})
if(launcher AND EIGBICG_USES_OPEN_MPI)
  list(APPEND launcher --oversubscribe)
endif()

# Adds a test that runs a program on some ranks.
function(eigbicg_add_test name ranks program)
  if(ranks EQUAL 1)
    add_test(NAME ${name} COMMAND ${program} ${ARGN})
  elseif(launcher)
    add_test(NAME ${name} COMMAND ${launcher} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                  $<TARGET_FILE:${program}> ${ARGN})
  else()
    return()
  endif()
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" PROCESSORS ${ranks}
                                          TIMEOUT 900)
endfunction()

# Sets `available` to whether all the targets EigBiCG::<package> exist. If not, a test of this name
# reports a skip and what is missing.
function(eigbicg_needs name)
  set(missing "")
  foreach(package ${ARGN})
    if(NOT TARGET EigBiCG::${package})
      list(APPEND missing ${package})
    endif()
  endforeach()
  set(available ON PARENT_SCOPE)
  if(missing)
    set(available OFF PARENT_SCOPE)
    list(JOIN missing "_and_" missing)
    add_test(NAME ${name}_needs_${missing} COMMAND ${CMAKE_COMMAND} -E true)
    set_tests_properties(${name}_needs_${missing} PROPERTIES SKIP_RETURN_CODE 0)
  endif()
endfunction()

# Test bodies gain nothing from the optimizer, and take it long.
function(eigbicg_compile_tests target)
  target_compile_options(${target} PRIVATE -O0)
  eigbicg_compile_by_folder(${target} ${ARGN})
endfunction()

# Tests written against the rig are compiled once, and run on both the generic and the tuned path.
file(GLOB_RECURSE rig_tests CONFIGURE_DEPENDS src/*.cpp)
file(GLOB serial_tests CONFIGURE_DEPENDS src/belos/*.cpp src/dense/*.cpp src/options/*.cpp
     src/memory/*.cpp src/policy/*.cpp packages/io/*.cpp packages/gallery/*.cpp)
list(REMOVE_ITEM rig_tests ${serial_tests})
add_library(eigbicg_test_matrices STATIC support/Matrices.cpp)
eigbicg_configure(eigbicg_test_matrices)
target_include_directories(eigbicg_test_matrices PUBLIC .)
target_link_libraries(eigbicg_test_matrices PUBLIC EigBiCG::gallery GTest::gmock)
add_library(eigbicg_rig_tests OBJECT ${rig_tests})
eigbicg_configure(eigbicg_rig_tests)
target_link_libraries(eigbicg_rig_tests PUBLIC eigbicg_test_matrices)
target_compile_definitions(eigbicg_rig_tests PUBLIC EIGBICG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
eigbicg_compile_tests(eigbicg_rig_tests ${rig_tests})

add_library(eigbicg_plain_rig OBJECT support/PlainRig.cpp)
eigbicg_configure(eigbicg_plain_rig)
target_link_libraries(eigbicg_plain_rig PRIVATE eigbicg_rig_tests)
add_executable(test_serial ${serial_tests})
eigbicg_configure(test_serial)
eigbicg_compile_tests(test_serial ${serial_tests})
target_link_libraries(test_serial PRIVATE eigbicg_rig_tests eigbicg_plain_rig ZLIB::ZLIB)
eigbicg_add_test(serial 1 test_serial)

if(EIGBICG_SANITIZE)
  # Everything that does not need Tpetra, compiled once more
  file(GLOB_RECURSE core CONFIGURE_DEPENDS ../src/*.cpp ../packages/eigbicg/io/*.cpp
       ../packages/eigbicg/gallery/*.cpp)
  list(FILTER core EXCLUDE REGEX "/src/(Instantiate|eigbicg/(patches|readers|tpetra)/)")
  if(EIGBICG_SUPPLIES_COMPLEX)
    list(APPEND core ../src/eigbicg/tpetra/complex/Blas.cpp ../src/eigbicg/tpetra/complex/Lapack.cpp)
  endif()
  add_library(eigbicg_sanitized OBJECT ${core} support/Matrices.cpp support/PlainRig.cpp)
  eigbicg_configure(eigbicg_sanitized)
  eigbicg_compile_by_folder(eigbicg_sanitized ${core})
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  # Warnings are the other targets' job, and instrumented code gives false ones.
  target_compile_options(eigbicg_sanitized PRIVATE -Og PUBLIC ${sanitizers} -w -D_GLIBCXX_ASSERTIONS)
  target_link_options(eigbicg_sanitized PUBLIC ${sanitizers})
  target_include_directories(eigbicg_sanitized PUBLIC . ../src ../packages
                             ${PROJECT_BINARY_DIR}/include ${EIGBICG_HDF5_INCLUDE_DIR})
  target_compile_definitions(eigbicg_sanitized PUBLIC
                             $<TARGET_PROPERTY:eigbicg_rig_tests,COMPILE_DEFINITIONS>)
  target_link_libraries(eigbicg_sanitized PUBLIC EigBiCG::Belos EigBiCG::Tpetra GTest::gmock
                                                 ZLIB::ZLIB ${EIGBICG_HDF5_LIBRARY})
  add_executable(test_sanitized ${rig_tests} ${serial_tests})
  eigbicg_configure(test_sanitized)
  eigbicg_compile_tests(test_sanitized ${rig_tests} ${serial_tests})
  target_link_libraries(test_sanitized PRIVATE eigbicg_sanitized)
  set_target_properties(eigbicg_sanitized test_sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  # The tests left out are long runs through code that the others cover.
  eigbicg_add_test(sanitized 1 test_sanitized
                   --gtest_filter=-*PapersSettings*:*Drift*SequenceOf*:*EasyMatrix*:*Plaquette*:*Hints*:*PublicCollection)
  # Open MPI leaks.
  set_property(TEST sanitized APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
endif()

file(GLOB tpetra_tests CONFIGURE_DEPENDS packages/tpetra/*.cpp packages/callers/*.cpp)
set_source_files_properties(packages/tpetra/FloatTpetra.cpp PROPERTIES COMPILE_OPTIONS -w)
foreach(entry "DeviceForm ifpack2" "Integration ifpack2" "Nodes ifpack2" "Operators ifpack2"
              "Readers ifpack2" "Sequences ifpack2" "Factored Amesos2" "Renumbering ifpack2 Amesos2"
              "Patches Amesos2" "Traffic Amesos2" "Xpetra ifpack2 MueLu"
              "StratimikosMueLu ifpack2 stratimikos MueLu" "Thyra ifpack2 stratimikos Teko"
              "LibraryViews stratimikos MueLu")
  separate_arguments(entry)
  list(POP_FRONT entry name)
  eigbicg_needs(${name}Test ${entry})
  if(NOT available)
    list(FILTER tpetra_tests EXCLUDE REGEX "/${name}Test.cpp$")
  endif()
endforeach()
add_executable(test_tpetra ${tpetra_tests} support/TpetraRig.cpp)
eigbicg_configure(test_tpetra)
eigbicg_compile_tests(test_tpetra ${tpetra_tests})
target_link_libraries(test_tpetra PRIVATE eigbicg_rig_tests)
foreach(package ifpack2 anasazi stratimikos MueLu Teko Epetra)
  if(TARGET EigBiCG::${package})
    string(TOUPPER ${package} upper)
    target_compile_definitions(test_tpetra PRIVATE EIGBICG_TEST_${upper})
    target_link_libraries(test_tpetra PRIVATE EigBiCG::${package})
  endif()
endforeach()
if(TARGET EigBiCG::Epetra)
  # In Trilinos 16, each header of Epetra warns that it is deprecated.
  target_compile_options(EigBiCG::Epetra INTERFACE -Wno-cpp)
endif()
if(TARGET EigBiCG::ifpack2)
  target_sources(test_tpetra PRIVATE support/Preconditioners.cpp)
endif()
foreach(ranks 1 2 3)
  eigbicg_add_test(tpetra_${ranks}_ranks ${ranks} test_tpetra --gtest_brief=1)
endforeach()
eigbicg_add_test(tpetra_split_ranks 4 test_tpetra --gtest_brief=1 --gtest_filter=Communicators*)

# Two ranks whose BLAS rounds differently, as on a cluster of mixed processors
if(launcher AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  # Open MPI 5.0.7 crashes when it is given two programs, so each rank looks up its own number.
  set(mixing [[test "${OMPI_COMM_WORLD_RANK-$PMI_RANK}" = 0 || export OPENBLAS_CORETYPE=Nehalem && exec "$@"]])
  eigbicg_add_test(tpetra_mixed_processors 1 ${launcher} ${MPIEXEC_NUMPROC_FLAG} 2 sh -c "${mixing}" sh
                   $<TARGET_FILE:test_tpetra> --gtest_brief=1
                   --gtest_filter=Solve*:Faults*:Eigen*:Integration.*Deflate*:Integration.AGaussSeidel*)
  set_tests_properties(tpetra_mixed_processors PROPERTIES PROCESSORS 2)
endif()

add_subdirectory(packages/kokkos)
eigbicg_add_test(kernels 1 test_kernels)

add_subdirectory(../example example)

# The rest builds against a whole Trilinos, or runs the command.
eigbicg_needs(installation Ifpack2 Anasazi MueLu Amesos2 Stratimikos NOX)
if(NOT available)
  return()
endif()

eigbicg_add_test(other_trilinos 1 ${EIGBICG_PYTHON} -B
                 ${CMAKE_CURRENT_SOURCE_DIR}/install/test_other_trilinos.py -v)
set_property(TEST other_trilinos APPEND PROPERTY ENVIRONMENT TRILINOS_DIR=${Trilinos_DIR}
             TRILINOS_HEADERS=${EIGBICG_TRILINOS_INCLUDE_DIR} CXX=${CMAKE_CXX_COMPILER})

set(check_consumer ${CMAKE_CURRENT_SOURCE_DIR}/install/check.sh)
eigbicg_add_test(consumer_installed 1 ${check_consumer} installed ${PROJECT_BINARY_DIR})
eigbicg_add_test(consumer_git 1 ${check_consumer} git ${PROJECT_BINARY_DIR})

eigbicg_needs(command cli)
if(NOT available)
  return()
endif()

eigbicg_add_test(consumer_deb 1 ${check_consumer} deb ${PROJECT_BINARY_DIR})

list(JOIN launcher " " launcher_line)
file(GLOB command_tests CONFIGURE_DEPENDS packages/cli/test_*.py)
foreach(script ${command_tests})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ command_ name ${name})
  eigbicg_add_test(${name} 1 ${EIGBICG_PYTHON} -B ${script} -v)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT EIGBICG=$<TARGET_FILE:eigbicg_command>
               "MPIEXEC=${launcher_line}")
endforeach()
