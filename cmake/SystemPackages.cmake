# Finds the system's libraries, and names all that are missing at once, after
# any that kinshape_missing holds already.
get_property(kinshape_languages GLOBAL PROPERTY ENABLED_LANGUAGES)

macro(kinshape_find debian_package name)
  if(CXX IN_LIST kinshape_languages)
    find_package(${name} ${ARGN} QUIET)
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND kinshape_missing ${debian_package})
  endif()
endmacro()

macro(kinshape_find_module debian_package name)
  if(PkgConfig_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${name})
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND kinshape_missing ${debian_package})
  endif()
endmacro()

# Eigen 3.4 takes no range of versions that reaches Eigen 5.
kinshape_find(libeigen3-dev Eigen3 NO_MODULE)
if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
  list(APPEND kinshape_missing libeigen3-dev)
endif()
kinshape_find(libboost-dev Boost 1.74 NO_MODULE)
kinshape_find(libfmt-dev fmt)
kinshape_find(libspdlog-dev spdlog)
kinshape_find(libyaml-cpp-dev yaml-cpp)
kinshape_find(libcli11-dev CLI11)
kinshape_find(nlohmann-json3-dev nlohmann_json)
kinshape_find(pkgconf PkgConfig)
kinshape_find_module(libmuparser-dev muparser)
kinshape_find_module(libnlopt-dev nlopt)
kinshape_find_module(libtinyxml2-dev tinyxml2)

if(kinshape_missing)
  list(JOIN kinshape_missing " " kinshape_missing)
  message(FATAL_ERROR "To build kinshape, install these packages of Debian or Ubuntu, or their "
                      "equivalents:\n  sudo apt-get install ${kinshape_missing}")
endif()
find_package(Threads REQUIRED)
