# Finds every library that faultnet calls. Defines faultnet_dependencies for the library and the unit
# tests, and faultnet_plugin_dependencies for the built-in plugins, which do not see deal.II.

# Stops with advice unless the variable named by `found` is true.
function(require found library debian_package hint)
  if(NOT ${found})
    message(FATAL_ERROR "faultnet needs ${library}, which was not found. Install it (on Debian: "
                        "${debian_package}), or give its place with -D${hint}=<directory>.")
  endif()
endfunction()

# Two versions of one library in a process corrupt each other's data. The first two numbers are
# compared, since deal.II does not always record the third.
function(require_version_of_deal_ii feature version hint)
  string(REGEX MATCH "^[0-9]+\\.[0-9]+" ours "${version}")
  string(REGEX MATCH "^[0-9]+\\.[0-9]+" theirs "${DEAL_II_${feature}_VERSION}")
  if(ours AND theirs AND NOT ours VERSION_EQUAL theirs)
    message(FATAL_ERROR "Found ${feature} ${ours}, but deal.II was built with ${theirs}. Give the "
                        "place of deal.II's copy with -D${hint}=<directory>, in an empty build "
                        "directory.")
  endif()
endfunction()

# Defines the target faultnet_<name> for a library that does not always install a CMake package.
function(find_plain_library name header library debian_package)
  set(roots ${${name}_ROOT} $ENV{${name}_ROOT})
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${roots} ${deal_ii_include_dirs}
            PATH_SUFFIXES include include/suitesparse suitesparse)
  find_library(${name}_LIBRARY ${library} HINTS ${roots} ${deal_ii_library_dirs}
               PATH_SUFFIXES lib lib64)
  require(${name}_INCLUDE_DIR "${name}'s header ${header}" ${debian_package} ${name}_ROOT)
  require(${name}_LIBRARY "${name}'s library lib${library}" ${debian_package} ${name}_ROOT)
  add_library(faultnet_${name} INTERFACE)
  target_include_directories(faultnet_${name} SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
  target_link_libraries(faultnet_${name} INTERFACE ${${name}_LIBRARY})
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

# The installations that deal.II uses are searched after the user's own and before the system's.
list(TRANSFORM deal_ii_libraries REPLACE "/[^/]*$" "" OUTPUT_VARIABLE deal_ii_library_dirs)
list(REMOVE_DUPLICATES deal_ii_library_dirs)
list(TRANSFORM deal_ii_library_dirs REPLACE "/lib(64)?$" "" OUTPUT_VARIABLE prefixes)
list(PREPEND CMAKE_SYSTEM_PREFIX_PATH ${prefixes})

set(MPI_CXX_SKIP_MPICXX ON)
if(EXISTS "${DEAL_II_MPIEXEC}" AND NOT MPI_HOME)
  # FindMPI looks for the compiler wrapper beside this program.
  set(MPIEXEC_EXECUTABLE ${DEAL_II_MPIEXEC} CACHE FILEPATH "The program that starts MPI jobs")
endif()
find_package(MPI QUIET COMPONENTS CXX)
require(MPI_CXX_FOUND MPI libopenmpi-dev MPI_HOME)

find_package(OpenMP QUIET COMPONENTS CXX)
if(NOT OpenMP_CXX_FOUND)
  message(FATAL_ERROR "faultnet needs a compiler with OpenMP. For Clang on Debian, install libomp-dev.")
endif()

# Left alone, FindBLAS would add a vendor's library beside the libblas that deal.II has loaded.
if(NOT BLA_VENDOR AND NOT DEFINED ENV{BLA_VENDOR} AND deal_ii_libraries MATCHES "/libblas\\.")
  set(BLA_VENDOR Generic)
endif()
find_package(BLAS QUIET)
require(BLAS_FOUND BLAS libblas-dev BLAS_ROOT)
find_package(LAPACK QUIET)
require(LAPACK_FOUND LAPACK liblapack-dev LAPACK_ROOT)

# deal.II and Trilinos load the parallel HDF5 if they load any.
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 QUIET COMPONENTS C)
require(HDF5_FOUND HDF5 libhdf5-openmpi-dev HDF5_ROOT)
require_version_of_deal_ii(HDF5 "${HDF5_VERSION}" HDF5_ROOT)

find_package(ZLIB QUIET)
require(ZLIB_FOUND zlib zlib1g-dev ZLIB_ROOT)

find_package(Eigen3 3.4 QUIET NO_MODULE)
require(Eigen3_FOUND "Eigen 3.4" libeigen3-dev Eigen3_ROOT)

find_plain_library(CHOLMOD cholmod.h cholmod libsuitesparse-dev)
find_plain_library(METIS metis.h metis libmetis-dev)
find_plain_library(HWY hwy/highway.h hwy libhwy-dev)

# deal.II's bundled muParser installs no headers, and its symbols would clash with another copy's.
# Version 9.4 does not say so, but then links no muParser.
if(DEAL_II_FEATURE_MUPARSER_BUNDLED_CONFIGURED OR (DEAL_II_VERSION VERSION_LESS 9.5 AND
   DEAL_II_WITH_MUPARSER AND NOT deal_ii_libraries MATCHES "/libmuparser"))
  message(FATAL_ERROR "This deal.II has its bundled muParser, which faultnet cannot use. Build "
                      "deal.II with an installed muParser, or with DEAL_II_WITH_MUPARSER=OFF.")
endif()
find_plain_library(MUPARSER muParser.h muparser libmuparser-dev)

# Only Boost's headers are used. They must be those that deal.II's include, which may be bundled.
find_path(Boost_INCLUDE_DIR boost/version.hpp HINTS ${Boost_ROOT} $ENV{Boost_ROOT}
          ${deal_ii_include_dirs} PATH_SUFFIXES include)
require(Boost_INCLUDE_DIR Boost libboost-dev Boost_ROOT)
if(NOT Boost_INCLUDE_DIR MATCHES "/bundled")
  file(STRINGS ${Boost_INCLUDE_DIR}/boost/version.hpp line REGEX "^#define BOOST_LIB_VERSION")
  string(REGEX REPLACE ".*\"([0-9]+)_([0-9]+).*" "\\1.\\2" boost_version "${line}")
  require_version_of_deal_ii(BOOST "${boost_version}" Boost_ROOT)
endif()

find_package(Trilinos QUIET CONFIG HINTS ${TRILINOS_DIR} $ENV{TRILINOS_DIR} ${prefixes})
require(Trilinos_FOUND Trilinos trilinos-all-dev Trilinos_ROOT)
require_version_of_deal_ii(TRILINOS "${Trilinos_VERSION}" Trilinos_ROOT)
foreach(package Teuchos Epetra ML)
  if(NOT package IN_LIST Trilinos_PACKAGE_LIST)
    message(FATAL_ERROR "faultnet needs a Trilinos that was built with ${package}.")
  endif()
endforeach()
add_library(faultnet_trilinos INTERFACE)
if(TARGET Trilinos::all_libs)
  target_link_libraries(faultnet_trilinos INTERFACE Trilinos::all_libs)
else()
  target_include_directories(faultnet_trilinos SYSTEM INTERFACE
    ${Trilinos_INCLUDE_DIRS} ${Trilinos_TPL_INCLUDE_DIRS})
  target_link_libraries(faultnet_trilinos INTERFACE ${Trilinos_LIBRARIES})
endif()

# DEAL_II_TRILINOS_WITH_MUELU is no guide: it tells whether MueLu works on Epetra, and faultnet gives
# it Tpetra matrices. Ifpack2 has its smoother and Amesos2 its coarse solver.
foreach(package MueLu Tpetra Ifpack2 Amesos2)
  if(FAULTNET_WITH_MUELU AND NOT package IN_LIST Trilinos_PACKAGE_LIST)
    message(STATUS "Trilinos has no ${package}, so faultnet is built without MueLu")
    set(FAULTNET_WITH_MUELU OFF)
  endif()
endforeach()
message(STATUS "Found Trilinos ${Trilinos_VERSION}: ${Trilinos_DIR} (MueLu: ${FAULTNET_WITH_MUELU})")

add_library(faultnet_plugin_dependencies INTERFACE)
target_include_directories(faultnet_plugin_dependencies SYSTEM INTERFACE ${Boost_INCLUDE_DIR})
# The parallel HDF5's header includes MPI's.
target_link_libraries(faultnet_plugin_dependencies INTERFACE HDF5::HDF5 ZLIB::ZLIB MPI::MPI_CXX)
if(FAULTNET_ASSERTIONS)
  target_compile_definitions(faultnet_plugin_dependencies INTERFACE
    FAULTNET_ASSERTIONS _GLIBCXX_ASSERTIONS)
  # This switches on Eigen's and Boost's assertions, whatever the build type.
  target_compile_options(faultnet_plugin_dependencies INTERFACE -UNDEBUG)
endif()

# deal.II's target may bring GSL, whose slow CBLAS has the same C names as the real BLAS. Call BLAS
# by its Fortran names, which GSL does not define.
add_library(faultnet_dependencies INTERFACE)
target_link_libraries(faultnet_dependencies INTERFACE
  faultnet_deal_ii faultnet_trilinos faultnet_CHOLMOD faultnet_METIS faultnet_HWY faultnet_MUPARSER
  LAPACK::LAPACK BLAS::BLAS Eigen3::Eigen OpenMP::OpenMP_CXX faultnet_plugin_dependencies
  ${CMAKE_DL_LIBS})
if(FAULTNET_WITH_MUELU)
  target_compile_definitions(faultnet_dependencies INTERFACE FAULTNET_WITH_MUELU)
endif()
