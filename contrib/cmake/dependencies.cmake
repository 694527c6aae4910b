# Defines faultnet_dependencies for the library and faultnet_plugin_dependencies for its plugins.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS HDF5 MUPARSER UMFPACK METIS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "faultnet needs a deal.II that was built with ${feature}.")
  endif()
endforeach()
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

if(FAULTNET_DEBUG_DEAL_II)
  set(build DEBUG)
else()
  set(build RELEASE)
endif()
string(TOLOWER ${build} FAULTNET_DEAL_II_BUILD)

# deal.II's lists also bring the libraries that faultnet calls directly: Trilinos, CHOLMOD, METIS,
# LAPACK, muParser and HDF5.
add_library(faultnet_plugin_dependencies INTERFACE)
target_include_directories(faultnet_plugin_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(faultnet_plugin_dependencies INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

add_library(faultnet_dependencies INTERFACE)
target_compile_definitions(faultnet_dependencies INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build}})
target_link_libraries(faultnet_dependencies INTERFACE
  faultnet_plugin_dependencies ${DEAL_II_LIBRARIES_${build}} Eigen3::Eigen
  OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
