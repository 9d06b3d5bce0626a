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
  # conda-forge's own MuJoCo is not one of the versions that are supported.
  - python=3.13
  - pip
  - pip: [mujoco-core==4.2.0]
