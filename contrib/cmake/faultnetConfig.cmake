include("${CMAKE_CURRENT_LIST_DIR}/faultnetTargets.cmake")

# faultnet_add_plugin(NAME SOURCE...) builds libNAME.so for `Additional shared libraries`.
function(faultnet_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE faultnet::faultnet)
  target_link_options(${name} PRIVATE LINKER:--no-undefined LINKER:--allow-shlib-undefined)
  # A friction law is called at every node in every iteration.
  if(NOT CMAKE_BUILD_TYPE)
    target_compile_options(${name} PRIVATE -O2)
  endif()
endfunction()
