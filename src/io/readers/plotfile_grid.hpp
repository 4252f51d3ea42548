#pragma once

#include <filesystem>

#include "io/readers/plotfile_header.hpp"

namespace flamebrush::io::plotfile {

/// The cells of a level's whole domain, in the plotfile's own unit of length. They are uniform unless the
/// mesh is mapped. Throws InputError for a mapping that is not rectilinear.
Grid level_grid(const std::filesystem::path& folder, const Header& header, int level,
                const std::array<bool, 3>& periodic);

/// PeleLMeX can be told to leave the mapping out of its plotfiles, whose job_info then still names it.
void warn_of_unstored_mapping(std::string_view job_info, const Header& header);

}  // namespace flamebrush::io::plotfile
