find_package(ZLIB REQUIRED)
# A Trilinos that uses HDF5 has chosen the flavour, and two in one program would clash.
find_path(EIGBICG_HDF5_INCLUDE_DIR hdf5.h HINTS ${Trilinos_TPL_INCLUDE_DIRS}
          PATH_SUFFIXES hdf5/serial REQUIRED)
set(hdf5_in_trilinos ${Trilinos_TPL_LIBRARIES})
list(FILTER hdf5_in_trilinos INCLUDE REGEX "/libhdf5[^/]*$")
list(TRANSFORM hdf5_in_trilinos REPLACE "/[^/]*$" "")
find_library(EIGBICG_HDF5_LIBRARY hdf5 HINTS ${hdf5_in_trilinos} PATH_SUFFIXES hdf5/serial REQUIRED)

eigbicg_add_package(io)
target_include_directories(eigbicg_io SYSTEM PRIVATE ${EIGBICG_HDF5_INCLUDE_DIR})
target_link_libraries(eigbicg_io PRIVATE ZLIB::ZLIB ${EIGBICG_HDF5_LIBRARY})
