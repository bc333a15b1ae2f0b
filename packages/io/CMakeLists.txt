find_package(ZLIB REQUIRED)

# A Trilinos that uses HDF5 has chosen the flavour, and two in one program would clash.
if(TARGET tribits::HDF5::hdf5)
  get_target_property(hdf5_includes HDF5::all_libs INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(hdf5_libraries tribits::HDF5::hdf5 IMPORTED_LOCATION)
else()
  set(hdf5_includes ${EIGBICG_TPL_INCLUDE_DIRS})
  set(hdf5_libraries ${EIGBICG_TPL_LIBRARIES})
  list(FILTER hdf5_libraries INCLUDE REGEX "/libhdf5[^/]*$")
endif()
list(TRANSFORM hdf5_libraries REPLACE "/[^/]*$" "" OUTPUT_VARIABLE hdf5_folders)
set(flavours hdf5/serial hdf5/openmpi)
find_path(EIGBICG_HDF5_INCLUDE_DIR hdf5.h HINTS ${hdf5_includes} PATH_SUFFIXES ${flavours} REQUIRED)
find_library(EIGBICG_HDF5_LIBRARY hdf5 HINTS ${hdf5_folders} PATH_SUFFIXES ${flavours} REQUIRED)

eigbicg_add_package(io)
target_include_directories(eigbicg_io SYSTEM PRIVATE ${EIGBICG_HDF5_INCLUDE_DIR})
target_link_libraries(eigbicg_io PRIVATE ZLIB::ZLIB ${EIGBICG_HDF5_LIBRARY})
