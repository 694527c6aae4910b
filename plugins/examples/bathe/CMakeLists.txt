cmake_minimum_required(VERSION 3.22)
project(bathe CXX)
find_package(faultnet REQUIRED)
faultnet_add_plugin(bathe bathe.cc)
