#pragma once

#include "io/readers/cf/variable.hpp"

namespace flamebrush::io::cf {

/// Whether an HDF5 file follows NetCDF-4.
bool is_netcdf4(const std::filesystem::path& file);
/// The variables at these paths of such a file, with the attributes of the root and of a group, if one is
/// named.
Group read_netcdf4(const std::filesystem::path& file, const std::string& group,
                   const std::vector<std::string>& paths);

}  // namespace flamebrush::io::cf
