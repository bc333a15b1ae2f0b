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
add_executable(eigbicg_command ${sources})
eigbicg_configure(eigbicg_command)
set_target_properties(eigbicg_command PROPERTIES OUTPUT_NAME eigbicg)
target_link_libraries(eigbicg_command PRIVATE ${libraries} CLI11::CLI11
                                              nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
