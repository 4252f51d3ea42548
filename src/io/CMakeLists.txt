pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5-mpich hdf5)
find_package(pugixml REQUIRED)
# HDF5 and VTK load the last three anyway.
pkg_check_modules(Codecs REQUIRED IMPORTED_TARGET blosc liblzf libzstd liblz4 zlib)
# Every VTK library adds to each run's start-up time.
find_package(VTK 9 REQUIRED COMPONENTS CommonMisc IOXML IOXMLParser IOLegacy)

flamebrush_module(io FLOOR 1 USES core LIBRARIES PkgConfig::HDF5 PkgConfig::Codecs MPI::MPI_CXX nlohmann_json::nlohmann_json
                  pugixml::pugixml VTK::CommonMisc VTK::IOXML VTK::IOXMLParser VTK::IOLegacy)
flamebrush_light(*.cpp)
flamebrush_hot(arrays/transfer.cpp arrays/checksum.cpp)
target_link_libraries(flamebrush_io PRIVATE)
foreach(file cell_map face_list field_values lattice list mesh scanner)
  flamebrush_hot(readers/openfoam/${file}.cpp)
endforeach()
