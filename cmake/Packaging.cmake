# What `cmake --install` installs, and the Debian package of the same files.

include(GNUInstallDirs)

install(TARGETS afar afar-client)
install(DIRECTORY proto/afar DESTINATION "${CMAKE_INSTALL_DATADIR}/afar/proto")
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)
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
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Afar compiles 3D scenes into compressed packs, renders them on a server,
and streams the pictures to browsers and scripts.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# libepoxy opens these at run time, so dpkg-shlibdeps cannot see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libegl1, libopengl0 | libgl1")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libgl1-mesa-dri)
include(CPack)
