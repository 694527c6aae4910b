cmake_minimum_required(VERSION 3.22)
project(dilatancy CXX)
find_package(faultnet REQUIRED)
faultnet_add_plugin(dilatancy dilatancy.cc)

# The model that input.prm includes.
file(COPY "${faultnet_EXAMPLES_DIR}/shear-rig.prm" DESTINATION .)
