# A package of Catch2 answers only for its own major version, so none is asked for.
find_package(Catch2 QUIET)
if(Catch2_FOUND AND Catch2_VERSION VERSION_GREATER_EQUAL 2.13)
  file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc unit/support/*.cc)
  add_executable(faultnet_tests ${unit_sources})
  target_include_directories(faultnet_tests PRIVATE ${PROJECT_SOURCE_DIR}/source)
  target_compile_definitions(faultnet_tests PRIVATE FAULTNET_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                    FAULTNET_CATCH2_MAJOR=${Catch2_VERSION_MAJOR})
  target_compile_options(faultnet_tests PRIVATE -O1)
  target_link_libraries(faultnet_tests PRIVATE faultnet faultnet_dependencies Catch2::Catch2)
  target_link_options(faultnet_tests PRIVATE LINKER:--as-needed)

  # A filter that matches no test case must fail. Catch2 3 sees to that without being asked.
  if(Catch2_VERSION_MAJOR EQUAL 2)
    set(fail_if_empty --warn NoTests)
  endif()
  # One ctest for each file, since starting the libraries takes longer than most test cases.
  file(GLOB unit_files CONFIGURE_DEPENDS unit/*.cc)
  foreach(file IN LISTS unit_files)
    cmake_path(GET file STEM name)
    add_test(NAME unit.${name}
             COMMAND faultnet_tests --filenames-as-tags "[#${name}]" ${fail_if_empty})
  endforeach()
  set_tests_properties(unit.threads PROPERTIES PROCESSORS 2)
  set_tests_properties(unit.solvers PROPERTIES COST 100)
else()
  # The program builds without Catch2, but ctest must not report success without the unit tests.
  set(advice "The unit tests need Catch2 2.13 or 3. Install it (on Debian: catch2) and run cmake again.")
  message(STATUS ${advice})
  add_test(NAME unit.catch2_is_missing COMMAND ${CMAKE_COMMAND} -E echo ${advice})
  set_tests_properties(unit.catch2_is_missing PROPERTIES WILL_FAIL ON)
endif()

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

add_executable(fork_server program/fork_server/fork_server.cc)
target_include_directories(fork_server PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(fork_server PRIVATE faultnet)
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file IN LISTS program_tests)
  cmake_path(GET file STEM name)
  string(REPLACE test_ program. name ${name})
  add_test(NAME ${name} COMMAND ${FAULTNET_PYTHON} -B ${file})
  set_property(TEST ${name} PROPERTY ENVIRONMENT FAULTNET_BUILD_DIR=${PROJECT_BINARY_DIR}
                                                 FAULTNET_WITH_MUELU=$<BOOL:${FAULTNET_WITH_MUELU}>)
endforeach()
# The longest start first, so that no core idles at the end.
set_tests_properties(program.ranks program.install program.static_methods program.resume program.output
                     program.process program.static_set_up PROPERTIES COST 100)

file(GLOB cases CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/benchmarks/*/reference.csv)
foreach(file IN LISTS cases)
  cmake_path(GET file PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_test(NAME benchmark.${name}
           COMMAND ${FAULTNET_PYTHON} ${PROJECT_SOURCE_DIR}/benchmarks/run --quick ${name}
                   --program $<TARGET_FILE:faultnet_program> --output ${PROJECT_BINARY_DIR}/benchmarks)
endforeach()
