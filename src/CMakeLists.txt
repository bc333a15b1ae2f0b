set(folders belos compat dense engine guess harvest krylov options policy space vectors)
eigbicg_expose_headers(${folders})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(eigbicg ${sources})
add_library(EigBiCG::eigbicg ALIAS eigbicg)
eigbicg_configure(eigbicg)
eigbicg_compile_by_folder(eigbicg ${sources})
set_property(GLOBAL APPEND PROPERTY EIGBICG_LIBRARIES eigbicg)
target_include_directories(eigbicg PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                          $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
target_link_libraries(eigbicg PUBLIC EigBiCG::Belos)
