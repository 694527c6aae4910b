cmake_minimum_required(VERSION 3.22)
project(faultnet VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Earthquakes on fault systems with rate-and-state friction")

# Raise this when a change to include/faultnet means that plugins must be recompiled.
set(FAULTNET_PLUGIN_ABI 1)

include(CTest)
include(GNUInstallDirs)
option(FAULTNET_WITH_MUELU "Offer MueLu's multigrid, if Trilinos has it" ON)
option(FAULTNET_ASSERTIONS "Check the assertions of faultnet, deal.II and the standard library" OFF)
option(FAULTNET_DEBUG_DEAL_II "Another name for FAULTNET_ASSERTIONS" OFF)
mark_as_advanced(FAULTNET_DEBUG_DEAL_II)
if(FAULTNET_DEBUG_DEAL_II)
  set(FAULTNET_ASSERTIONS ON)
endif()

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(contrib/cmake/dependencies.cmake)
configure_file(include/faultnet/base/version.h.in include/faultnet/base/version.h)

add_library(faultnet_headers INTERFACE)
target_include_directories(faultnet_headers INTERFACE include ${PROJECT_BINARY_DIR}/include)

# The built-in plugins see the public headers and nothing else, just as a user's would.
file(GLOB_RECURSE plugin_sources CONFIGURE_DEPENDS plugins/*.cc)
list(FILTER plugin_sources EXCLUDE REGEX "/plugins/examples/")
add_library(faultnet_plugins OBJECT ${plugin_sources})
target_link_libraries(faultnet_plugins PRIVATE faultnet_headers faultnet_plugin_dependencies)
set_target_properties(faultnet_plugins PROPERTIES POSITION_INDEPENDENT_CODE ON)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS source/*/*.cc)
if(NOT FAULTNET_WITH_MUELU)
  list(FILTER library_sources EXCLUDE REGEX "/source/solver/tnnmg/muelu\\.cc$")
endif()
add_library(faultnet SHARED ${library_sources})
add_library(faultnet::faultnet ALIAS faultnet)
target_compile_features(faultnet PUBLIC cxx_std_17)
target_compile_options(faultnet PRIVATE -fno-semantic-interposition -fno-math-errno)
# Loops with conditions are only vectorized if their arithmetic cannot trap.
set_source_files_properties(source/friction/return_mapping.cc plugins/friction/rate_and_state/rate_and_state.cc
  plugins/friction/rate_and_state/dieterich.cc PROPERTIES COMPILE_OPTIONS "-fno-trapping-math;-fopenmp-simd")
# The kernels keep vectors in arrays, so these need a fixed width. Those before AVX2 gain too little.
set_source_files_properties(source/waves/cell_forces.cc PROPERTIES COMPILE_DEFINITIONS
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_include_directories(faultnet PRIVATE source PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(faultnet PRIVATE $<BUILD_INTERFACE:faultnet_plugins>
                                       $<BUILD_INTERFACE:faultnet_dependencies>)
target_link_options(faultnet PRIVATE LINKER:--as-needed LINKER:--no-undefined)
# GNU ld takes minutes to find out which of Trilinos's libraries are needed, and gold seconds.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold FAULTNET_HAS_GOLD)
if(FAULTNET_HAS_GOLD AND NOT CMAKE_LINKER_TYPE AND NOT CMAKE_SHARED_LINKER_FLAGS MATCHES fuse-ld)
  target_link_options(faultnet PRIVATE -fuse-ld=gold)
endif()
set_target_properties(faultnet PROPERTIES SOVERSION ${FAULTNET_PLUGIN_ABI})

add_executable(faultnet_program source/main.cc)
target_include_directories(faultnet_program PRIVATE source)
target_link_libraries(faultnet_program PRIVATE faultnet)
set_target_properties(faultnet_program PROPERTIES OUTPUT_NAME faultnet)

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
include(contrib/cmake/install.cmake)
