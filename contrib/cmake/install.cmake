# Installation, the CMake package and the Debian package.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/faultnet)
set(data_dir ${CMAKE_INSTALL_DATADIR}/faultnet)

file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(faultnet_program PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
set_target_properties(faultnet PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS faultnet EXPORT faultnetTargets)
install(TARGETS faultnet_program)
install(DIRECTORY include/faultnet ${PROJECT_BINARY_DIR}/include/faultnet TYPE INCLUDE
        FILES_MATCHING PATTERN *.h)
install(EXPORT faultnetTargets NAMESPACE faultnet:: DESTINATION ${package_dir})
write_basic_package_version_file(faultnetConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
# The path is relative, so that an installation can be moved.
file(RELATIVE_PATH examples_dir ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/faultnet
     ${CMAKE_INSTALL_FULL_DATADIR}/faultnet/examples)
configure_file(contrib/cmake/faultnetConfig.cmake.in CMakeFiles/faultnetConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/CMakeFiles/faultnetConfig.cmake
              ${PROJECT_BINARY_DIR}/faultnetConfigVersion.cmake DESTINATION ${package_dir})

# Lets find_package(faultnet) use the build directory too.
export(EXPORT faultnetTargets NAMESPACE faultnet::)
set(examples_dir ${PROJECT_SOURCE_DIR}/plugins/examples)
configure_file(contrib/cmake/faultnetConfig.cmake.in faultnetConfig.cmake @ONLY)

install(PROGRAMS contrib/plot TYPE BIN RENAME faultnet-plot)
install(DIRECTORY contrib/python prm plugins/examples DESTINATION ${data_dir}
        PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE PATTERN output EXCLUDE PATTERN *.egg-info EXCLUDE)
# Where Debian's Python looks, if the prefix is /usr.
install(DIRECTORY contrib/python/faultnet contrib/python/faultnet_report DESTINATION lib/python3/dist-packages
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY benchmarks DESTINATION ${data_dir} FILES_MATCHING PATTERN *.prm PATTERN *.msh PATTERN *.geo
        PATTERN harness EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The faultnet developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libopenblas0-serial | libopenblas0, openmpi-bin, python3-numpy, python3-matplotlib, python3-h5py")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gmsh, paraview")
include(CPack)
