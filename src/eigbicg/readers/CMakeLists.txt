# The readers are part of the main library, so that an application need not ask for them.
set(readers Readers.cpp)
set(definitions "")
if(EIGBICG_WITH_IFPACK2 AND TARGET EigBiCG::Ifpack2)
  list(APPEND readers Ifpack2Reader.cpp BlockSweep.cpp)
  list(APPEND definitions EIGBICG_READS_IFPACK2)
  target_link_libraries(eigbicg PRIVATE EigBiCG::Ifpack2)
  if(EIGBICG_WITH_MUELU AND TARGET EigBiCG::MueLu)
    list(APPEND readers MueLuReader.cpp MultigridMethod.cpp)
    list(APPEND definitions EIGBICG_READS_MUELU)
    set_property(GLOBAL PROPERTY EIGBICG_HAVE_XPETRA ON)
    target_link_libraries(eigbicg PRIVATE EigBiCG::MueLu)
  endif()
endif()

target_sources(eigbicg PRIVATE ${readers})
set_source_files_properties(${readers} TARGET_DIRECTORY eigbicg
                            PROPERTIES COMPILE_DEFINITIONS "${definitions}")
eigbicg_read_private_members(eigbicg ${readers})
