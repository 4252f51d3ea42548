# What `cmake --install`, a wheel and the Debian package hold. An installation can be moved.

# pipeline/ready.cpp looks for share/flamebrush above the binary, in the build tree too.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/flamebrush)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/pipelines ${PROJECT_BINARY_DIR}/share/flamebrush/pipelines SYMBOLIC)
file(GLOB shared_folders CONFIGURE_DEPENDS pipelines sample_data)

# Dependencies outside the system's folders, as from a cluster's modules, are found again.
set_target_properties(flamebrush flamebrush_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set_target_properties(flamebrush_python PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  set_target_properties(flamebrush_library PROPERTIES EXCLUDE_FROM_ALL ON)
  install(TARGETS flamebrush_python DESTINATION flamebrush)
  install(TARGETS flamebrush DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(DIRECTORY ${shared_folders} DESTINATION ${SKBUILD_DATA_DIR}/share/flamebrush)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
install(TARGETS flamebrush flamebrush_library EXPORT flamebrush INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/flamebrush TYPE INCLUDE)
install(FILES apps/api/flamebrush.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/flamebrush)
install(DIRECTORY ${shared_folders} DESTINATION share/flamebrush)
install(DIRECTORY docs apps/examples TYPE DOC PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/flamebrush)
write_basic_package_version_file(flamebrush-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT flamebrush NAMESPACE flamebrush:: FILE flamebrush-targets.cmake DESTINATION ${package_folder})
install(FILES cmake/flamebrush-config.cmake cmake/FortranModule.cmake
              ${PROJECT_BINARY_DIR}/flamebrush-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH includes_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/flamebrush.pc.in flamebrush.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/flamebrush.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The flamebrush authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "The flamebrush command, its ready pipelines, and the in situ library for C, C++ and Fortran.")
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS gnuplot-nox)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # Which also has dpkg run ldconfig.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
  include(CPack)
endif()
