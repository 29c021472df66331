cmake_minimum_required(VERSION 3.18)
project(examples C)

find_package(sgnpca 1 REQUIRED)

foreach(name shortest heat)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE sgnpca::sgnpca m)
endforeach()
