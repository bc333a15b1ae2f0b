# Installing, the CMake package, and the Debian package.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/EigBiCG)
get_property(libraries GLOBAL PROPERTY EIGBICG_LIBRARIES)

install(TARGETS ${libraries} EXPORT EigBiCGTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH $ORIGIN VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(TARGET eigbicg_command)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(eigbicg_command PROPERTIES INSTALL_RPATH $ORIGIN/${to_libraries})
  install(TARGETS eigbicg_command)
endif()

install(DIRECTORY src/ TYPE INCLUDE FILES_MATCHING PATTERN *.hpp PATTERN complex EXCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/include/eigbicg/Config.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/eigbicg)
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/eigbicg)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/eigbicg)

install(EXPORT EigBiCGTargets NAMESPACE EigBiCG:: DESTINATION ${package_dir})
configure_package_config_file(cmake/EigBiCGConfig.cmake.in EigBiCGConfig.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(EigBiCGConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/EigBiCGConfig.cmake
              ${PROJECT_BINARY_DIR}/EigBiCGConfigVersion.cmake cmake/FindTrilinosParts.cmake
        DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME eigbicg)
  set(CPACK_PACKAGE_CONTACT "The EigBiCG contributors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "trilinos-all-dev, libptscotch-dev, libopenmpi-dev, openmpi-bin, \
libopenblas-dev, libhdf5-openmpi-dev, zlib1g-dev, libmatio-dev, libarchive-dev")
  if(-march=native IN_LIST EIGBICG_COMPILE_OPTIONS)
    set(settings "")
    get_cmake_property(names CACHE_VARIABLES)
    foreach(name ${names})
      get_property(type CACHE ${name} PROPERTY TYPE)
      if(NOT type MATCHES "INTERNAL|STATIC")
        string(APPEND settings "set([[${name}]] [==[$CACHE{${name}}]==] CACHE STRING \"\" FORCE)\n")
      endif()
    endforeach()
    file(WRITE ${PROJECT_BINARY_DIR}/PackageSettings.cmake "${settings}")
    set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/PortablePackage.cmake)
    configure_file(cmake/PortablePackage.cmake.in ${CPACK_PROJECT_CONFIG_FILE} @ONLY)
  endif()
  include(CPack)
endif()
