cmake_minimum_required(VERSION 3.22)
project(frictional_heat CXX)
find_package(faultnet REQUIRED)
faultnet_add_plugin(frictional_heat frictional_heat.cc)

# The model that input.prm includes.
file(COPY "${faultnet_EXAMPLES_DIR}/shear-rig.prm" DESTINATION .)
