# What `cmake --install` installs, and the Debian packages of the same files. The component `runtime`
# is the package afar, and `development` is libafar-dev.

include(GNUInstallDirs)
include(ClientPackage)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME runtime)
install(TARGETS afar afar-client)
install(DIRECTORY proto/afar DESTINATION "${CMAKE_INSTALL_DATADIR}/afar/proto")
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)
# An image is built without them.
install(DIRECTORY examples TYPE DOC OPTIONAL PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
# Installing starts no service: docs/deployment.md says how to. systemd reads lib, never lib64.
install(FILES deploy/systemd/afar.service DESTINATION lib/systemd/system)
install(FILES deploy/systemd/afar.sysusers DESTINATION lib/sysusers.d RENAME afar.conf)
install(FILES deploy/systemd/afar.conf DESTINATION "${CMAKE_INSTALL_DATADIR}/afar")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}/package")
set(CPACK_PACKAGE_CONTACT "The Afar project")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_RUNTIME_PACKAGE_NAME afar)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_RUNTIME_DESCRIPTION
    "Afar compiles 3D scenes into compressed packs, renders them on a server,
and streams the pictures to browsers and scripts.")
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SHLIBDEPS ON)
# libepoxy opens these at run time, so dpkg-shlibdeps cannot see them.
set(CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS "libegl1, libopengl0 | libgl1")
set(CPACK_DEBIAN_RUNTIME_PACKAGE_RECOMMENDS libgl1-mesa-dri)

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libafar-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION
    "The C++ client library of Afar, with its headers and its CMake package.")
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS "libabsl-dev, libavcodec-dev, libavformat-dev, \
libavutil-dev, libgrpc++-dev, libprotobuf-dev, libswscale-dev, pkg-config")
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_RECOMMENDS "cmake, g++, make")
include(CPack)
