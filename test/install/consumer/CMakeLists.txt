# An application of its own. With EIGBICG_GIT_URL it fetches EigBiCG; otherwise it finds it.
cmake_minimum_required(VERSION 3.23)
project(Consumer LANGUAGES CXX)

if(EIGBICG_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(EigBiCG GIT_REPOSITORY ${EIGBICG_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(EigBiCG)
else()
  # An application looks for its own part of Trilinos, before or after.
  if(FIRST_COMPONENT)
    find_package(Trilinos REQUIRED COMPONENTS ${FIRST_COMPONENT})
  endif()
  find_package(EigBiCG REQUIRED)
  if(LAST_COMPONENT)
    find_package(Trilinos REQUIRED COMPONENTS ${LAST_COMPONENT})
    if(NOT ${LAST_COMPONENT}_LIBRARIES)
      message(FATAL_ERROR "EigBiCG has kept ${LAST_COMPONENT} from being found")
    endif()
  endif()
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE EigBiCG::eigbicg)
