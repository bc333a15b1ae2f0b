set(libraries EigBiCG::gallery EigBiCG::ifpack2 EigBiCG::anasazi EigBiCG::MueLu EigBiCG::Amesos2)
foreach(library ${libraries})
  if(NOT TARGET ${library} OR NOT EIGBICG_HAVE_COMPLEX)
    message(FATAL_ERROR "The eigbicg command needs ${library} and EIGBICG_COMPLEX. "
                        "Set EIGBICG_BUILD_COMMAND=OFF to build without it.")
  endif()
endforeach()
find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

eigbicg_expose_headers(.)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main.cpp$")
# The benchmarks use the command's peers too.
add_library(eigbicg_cli STATIC ${sources})
add_library(EigBiCG::cli ALIAS eigbicg_cli)
eigbicg_configure(eigbicg_cli)
eigbicg_compile_by_folder(eigbicg_cli ${sources})
target_link_libraries(eigbicg_cli PUBLIC ${libraries} PRIVATE CLI11::CLI11
                                                              nlohmann_json::nlohmann_json)

add_executable(eigbicg_command main.cpp)
eigbicg_configure(eigbicg_command)
set_target_properties(eigbicg_command PROPERTIES OUTPUT_NAME eigbicg)
target_link_libraries(eigbicg_command PRIVATE eigbicg_cli ${CMAKE_DL_LIBS})
