# The core library. The sources of readers/ and tpetra/ depend on what Trilinos has, and are too
# large to be compiled together.
file(GLOB sources CONFIGURE_DEPENDS eigbicg/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(patches|readers|tpetra)/[^/]*$")
file(GLOB patches CONFIGURE_DEPENDS eigbicg/patches/*.cpp)
add_library(eigbicg ${sources} ${patches} InstantiateReal.cpp)
if(EIGBICG_HAVE_COMPLEX)
  target_sources(eigbicg PRIVATE InstantiateComplex.cpp)
endif()
add_library(EigBiCG::eigbicg ALIAS eigbicg)
eigbicg_configure(eigbicg)
eigbicg_compile_by_folder(eigbicg ${sources})
set_property(GLOBAL APPEND PROPERTY EIGBICG_LIBRARIES eigbicg)
target_include_directories(eigbicg PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                          $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
target_link_libraries(eigbicg PUBLIC EigBiCG::Belos EigBiCG::Tpetra)
if(EIGBICG_HAVE_PATCHES)
  target_link_libraries(eigbicg PRIVATE EigBiCG::Amesos2)
endif()

eigbicg_speed_up_complex(eigbicg ${patches})

add_subdirectory(eigbicg/tpetra)
add_subdirectory(eigbicg/readers)
