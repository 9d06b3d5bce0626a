set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The kinshape project")
set(CPACK_PACKAGE_DESCRIPTION "Designs IDA-PBC controllers from a model and simulates them in MuJoCo.
Holds the program, its plugins and scenarios, and the SDK for further plugins.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# The libraries are read off the binaries. The SDK's headers include Eigen's.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, make, ffmpeg, libgl1")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, libboost-dev, nlohmann-json3-dev")
include(CPack)
