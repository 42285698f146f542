cmake_minimum_required(VERSION 3.21...4.1)
project(batchprop LANGUAGES C)

option(BATCHPROP_CHECKED "Build with bounds checks and the address and undefined-behaviour sanitizers" OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)

# In a folder of their own the objects outlast scikit-build-core, which clears CMakeFiles for each new environment.
add_subdirectory(src)
