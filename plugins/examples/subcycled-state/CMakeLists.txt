cmake_minimum_required(VERSION 3.22)
project(subcycled_state CXX)
find_package(faultnet REQUIRED)
faultnet_add_plugin(subcycled_state subcycled_state.cc)
