# How this project's own targets are compiled.

include(CheckCXXCompilerFlag)

set(EIGBICG_COMPILE_OPTIONS "")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  list(APPEND EIGBICG_COMPILE_OPTIONS -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor)
  if(EIGBICG_WARNINGS_AS_ERRORS)
    list(APPEND EIGBICG_COMPILE_OPTIONS -Werror)
  endif()
  if(NOT EIGBICG_PORTABLE)
    check_cxx_compiler_flag(-march=native EIGBICG_HAVE_MARCH_NATIVE)
    if(EIGBICG_HAVE_MARCH_NATIVE)
      list(APPEND EIGBICG_COMPILE_OPTIONS -march=native)
    endif()
  endif()
endif()
# With AVX-512, GCC 12 crashes when it packs the parts of a complex number into one register.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND EIGBICG_COMPILE_OPTIONS -fno-tree-slp-vectorize)
endif()

function(eigbicg_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE ${EIGBICG_COMPILE_OPTIONS})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()

# Compiles these sources of a target as one unit for each folder. Most of a file's time goes into
# the headers that it shares with its neighbours.
function(eigbicg_compile_by_folder target)
  if(NOT EIGBICG_UNITY_BUILD)
    return()
  endif()
  set_target_properties(
    ${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  foreach(source ${ARGN})
    get_filename_component(folder "${source}/.." ABSOLUTE)
    file(RELATIVE_PATH folder "${PROJECT_SOURCE_DIR}" "${folder}")
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# The standard's complex product looks for infinities, which makes a factorization far slower.
check_cxx_compiler_flag(-fcx-fortran-rules EIGBICG_HAVE_FORTRAN_RULES)
function(eigbicg_speed_up_complex target)
  if(EIGBICG_HAVE_FORTRAN_RULES)
    set_source_files_properties(${ARGN} TARGET_DIRECTORY ${target}
                                PROPERTIES COMPILE_OPTIONS -fcx-fortran-rules)
  endif()
endfunction()

# src/eigbicg/compat/Members.hpp says why.
check_cxx_compiler_flag(-fno-access-control EIGBICG_HAVE_NO_ACCESS_CONTROL)
function(eigbicg_read_private_members target)
  if(EIGBICG_HAVE_NO_ACCESS_CONTROL)
    set_source_files_properties(${ARGN} TARGET_DIRECTORY ${target}
                                PROPERTIES COMPILE_OPTIONS -fno-access-control)
  endif()
endfunction()
