# The newest compilers and libraries of conda-forge, for a system without apt.
# It builds every command but view and render. See docs/install.md.
name: kinshape
channels: [conda-forge]
dependencies:
  - gxx
  - gcc
  - clangxx
  - cmake
  - ninja
  - pkg-config
  - libmujoco
  - eigen
  - libboost-devel
  - fmt
  - spdlog>=1.17
  - yaml-cpp
  - cli11
  - nlohmann_json
  - muparser
  - nlopt
  - tinyxml2
  - gtest
  - gmock
