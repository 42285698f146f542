# Each `native.pyx` is one extension module, and includes the other `.pyx` files of its package.
#
# pip builds in a new temporary environment every time. No command below names a path inside it as an input, so a
# second `pip install` compiles nothing unless the sources or the versions of the tools have changed.

# The code relies on the GIL between checking an array and copying it, so a free-threaded Python must turn it on.
set(directives language_level=3 cdivision=True wraparound=False auto_pickle=False freethreading_compatible=False)
if(BATCHPROP_CHECKED)
  # The kernels index raw pointers. Each array is an allocation of its own, so ASan checks its bounds.
  list(APPEND directives boundscheck=True)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
else()
  list(APPEND directives boundscheck=False)
endif()
list(JOIN directives "," directives)

execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import Cython; print(Cython.__version__)"
  OUTPUT_VARIABLE cython_version COMMAND_ERROR_IS_FATAL ANY)
file(CONFIGURE OUTPUT tools.txt CONTENT "${cython_version} ${Python_VERSION} ${Python_NumPy_VERSION} ${directives}")

file(GLOB numpy_headers RELATIVE "${Python_NumPy_INCLUDE_DIRS}" "${Python_NumPy_INCLUDE_DIRS}/numpy/*.h")
foreach(header IN LISTS numpy_headers)
  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/include/numpy")
  file(COPY_FILE "${Python_NumPy_INCLUDE_DIRS}/${header}" "${CMAKE_CURRENT_BINARY_DIR}/include/${header}" ONLY_IF_DIFFERENT)
endforeach()

file(CONFIGURE OUTPUT cython.cmake CONTENT [[
execute_process(
  COMMAND "@Python_EXECUTABLE@" -m cython -X "@directives@" -I "@CMAKE_CURRENT_SOURCE_DIR@" "${source}" -o "${target}"
  COMMAND_ERROR_IS_FATAL ANY)
]] @ONLY)

file(GLOB_RECURSE declarations CONFIGURE_DEPENDS "*.pxd")
foreach(path IN ITEMS _engine _search/shop _search/machine _search/parallel _learning _model)
  string(REPLACE / _ package ${path})
  set(folder "${CMAKE_CURRENT_SOURCE_DIR}/batchprop/${path}")
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${package}.c")
  file(GLOB_RECURSE parts CONFIGURE_DEPENDS "${folder}/*.pyx")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND cmake "-Dsource=${folder}/native.pyx" "-Dtarget=${generated}" -P cython.cmake
    DEPENDS ${parts} ${declarations} "${CMAKE_CURRENT_BINARY_DIR}/tools.txt"
    VERBATIM)
  add_library(${package}_code OBJECT "${generated}")
  set_target_properties(${package}_code PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(${package}_code PRIVATE Python::Module)
  target_include_directories(${package}_code PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/include" batchprop/include)
  # All of the core is declared inline, so GCC would use up its allowance for that before it got to the hot loops.
  target_compile_options(${package}_code PRIVATE
    "$<$<C_COMPILER_ID:GNU>:--param=large-unit-insns=200000;--param=max-inline-insns-single=120>")
  target_compile_definitions(${package}_code PRIVATE NPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION)
  python_add_library(${package} MODULE WITH_SOABI $<TARGET_OBJECTS:${package}_code>)
  set_target_properties(${package} PROPERTIES OUTPUT_NAME native LIBRARY_OUTPUT_DIRECTORY ${package})
  install(TARGETS ${package} DESTINATION "batchprop/${path}")
endforeach()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  include(library.cmake)
endif()
