cmake_minimum_required(VERSION 3.22)
project(failing CXX)
find_package(faultnet REQUIRED)
faultnet_add_plugin(failing failing.cc)

# As in a release build of many a project. The loader must still find the build stamp.
target_compile_options(failing PRIVATE -ffunction-sections -fdata-sections)
target_link_options(failing PRIVATE LINKER:--gc-sections)
faultnet_add_plugin(pumping pumping.cc)
