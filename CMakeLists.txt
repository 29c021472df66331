cmake_minimum_required(VERSION 3.18)
project(sgnpca VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Principal components of a stream too large for one machine")

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(SGNPCA_TOP_LEVEL ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  option(BUILD_TESTING "Build the C tests, where cmocka is found" ON)
endif()
option(SGNPCA_WERROR "Treat compiler warnings as errors" OFF)
option(SGNPCA_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(src/dependencies.cmake)
include(src/targets.cmake)
if(SGNPCA_TOP_LEVEL AND BUILD_TESTING)
  add_subdirectory(tests)
endif()
