# Finds deal.II and defines the target faultnet_deal_ii. Also lists what deal.II was built against,
# in deal_ii_include_dirs and deal_ii_libraries, so that other searches can prefer the same copies.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
require(deal.II_FOUND "deal.II 9.4 or newer" libdeal.ii-dev DEAL_II_DIR)
message(STATUS "Found deal.II ${DEAL_II_VERSION}: ${DEAL_II_PATH}")
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8)
  message(WARNING "faultnet is written for deal.II 9.4 to 9.7, and may not compile with this one.")
endif()
foreach(feature MPI P4EST TRILINOS METIS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "faultnet needs a deal.II that was built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

if(FAULTNET_ASSERTIONS)
  set(build DEBUG)
else()
  set(build RELEASE)
endif()
string(TOLOWER ${build} FAULTNET_DEAL_II_BUILD)
if(NOT build IN_LIST DEAL_II_BUILD_TYPES)
  message(FATAL_ERROR "This build needs deal.II's ${FAULTNET_DEAL_II_BUILD} library. Build deal.II "
                      "with CMAKE_BUILD_TYPE=DebugRelease, or change FAULTNET_ASSERTIONS.")
endif()

# deal_ii_setup_target() is not used, since it would impose deal.II's optimization and warnings.
if(NOT TARGET ${DEAL_II_TARGET_${build}})
  include(${DEAL_II_TARGET_CONFIG})
endif()
add_library(faultnet_deal_ii INTERFACE)
target_link_libraries(faultnet_deal_ii INTERFACE ${DEAL_II_TARGET_${build}})
# From 9.5 on, the imported target carries the include directories and definitions itself.
if(DEAL_II_VERSION VERSION_LESS 9.5)
  target_include_directories(faultnet_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(faultnet_deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build}})
endif()

# deal.II's headers insist on the instruction set and the C++ standard that it was compiled with.
separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${build}}")
if(DEAL_II_WITH_CXX20 OR flags MATCHES "-std=(c|gnu)\\+\\+2")
  target_compile_features(faultnet_deal_ii INTERFACE cxx_std_20)
endif()
list(FILTER flags INCLUDE REGEX "^-(m(arch|cpu)=|m(no-)?(avx|sse|fma|altivec|vsx)|[fq]openmp-simd)")
target_compile_options(faultnet_deal_ii INTERFACE ${flags})

# From 9.5 on, each of deal.II's dependencies is a target of its own, so the lists need a walk.
set(deal_ii_include_dirs "")
set(deal_ii_libraries "")
set(pending faultnet_deal_ii)
set(visited "")
while(pending)
  list(POP_FRONT pending item)
  if(TARGET "${item}" AND NOT item IN_LIST visited)
    list(APPEND visited ${item})
    get_property(directories TARGET ${item} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
    get_property(libraries TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
    list(APPEND deal_ii_include_dirs ${directories})
    list(APPEND pending ${libraries})
  elseif(IS_ABSOLUTE "${item}")
    list(APPEND deal_ii_libraries ${item})
  endif()
endwhile()
