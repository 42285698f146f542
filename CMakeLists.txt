cmake_minimum_required(VERSION 3.21...4.1)
project(batchprop LANGUAGES C)

option(BATCHPROP_CHECKED "Build with bounds checks and the address and undefined-behaviour sanitizers" OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)

set(source_root "${CMAKE_CURRENT_SOURCE_DIR}/src")
set(directives "language_level=3,cdivision=True,wraparound=False,auto_pickle=False,embedsignature=False")
if(BATCHPROP_CHECKED)
  # The kernels index raw pointers. Each array is an allocation of its own, so ASan checks its bounds.
  string(APPEND directives ",boundscheck=True")
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
else()
  string(APPEND directives ",boundscheck=False")
endif()

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE "${source_root}" "${source_root}/*.pyx")
foreach(module IN LISTS modules)
  cmake_path(GET module STEM name)
  cmake_path(GET module PARENT_PATH package)
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${name}.c")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND Python::Interpreter -m cython --depfile -X "${directives}" -I "${source_root}"
            "${source_root}/${module}" -o "${generated}"
    DEPENDS "${source_root}/${module}"
    DEPFILE "${generated}.dep"
    VERBATIM)
  python_add_library(${name} MODULE WITH_SOABI "${generated}")
  target_link_libraries(${name} PRIVATE Python::NumPy)
  target_include_directories(${name} PRIVATE "${source_root}/batchprop/include")
  target_compile_definitions(${name} PRIVATE NPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION)
  install(TARGETS ${name} DESTINATION "${package}")
endforeach()
