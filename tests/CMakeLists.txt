find_package(Catch2 2.13 REQUIRED)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc unit/support/*.cc)
add_executable(faultnet_tests ${unit_sources})
target_include_directories(faultnet_tests PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(faultnet_tests PRIVATE FAULTNET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(faultnet_tests PRIVATE -O1)
target_link_libraries(faultnet_tests PRIVATE faultnet faultnet_dependencies Catch2::Catch2)
target_link_options(faultnet_tests PRIVATE LINKER:--as-needed)

# One ctest for each file, since starting the libraries takes longer than most test cases.
file(GLOB unit_files CONFIGURE_DEPENDS unit/*.cc)
foreach(file IN LISTS unit_files)
  cmake_path(GET file STEM name)
  add_test(NAME unit.${name} COMMAND faultnet_tests --filenames-as-tags "[#${name}]" --warn NoTests)
endforeach()

function(has_numerics result python)
  execute_process(COMMAND ${python} -c "import numpy, matplotlib, h5py"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(FAULTNET_PYTHON python3 VALIDATOR has_numerics)
if(NOT FAULTNET_PYTHON)
  message(WARNING "No python3 has numpy, matplotlib and h5py, so the program's tests will fail.")
endif()

file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file IN LISTS program_tests)
  cmake_path(GET file STEM name)
  string(REPLACE test_ program. name ${name})
  add_test(NAME ${name} COMMAND ${FAULTNET_PYTHON} -B ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT FAULTNET_BUILD_DIR=${PROJECT_BINARY_DIR})
endforeach()
set_tests_properties(unit.threads program.ranks program.gmsh PROPERTIES PROCESSORS 2)
# The longest start first, so that no core idles at the end.
set_tests_properties(program.bad_input program.resume program.output program.install
                     PROPERTIES COST 100)

file(GLOB cases CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/benchmarks/*/reference.csv)
foreach(file IN LISTS cases)
  cmake_path(GET file PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_test(NAME benchmark.${name}
           COMMAND ${FAULTNET_PYTHON} ${PROJECT_SOURCE_DIR}/benchmarks/run --quick ${name}
                   --program $<TARGET_FILE:faultnet_program> --output ${PROJECT_BINARY_DIR}/benchmarks)
endforeach()
