#include "io/dataset/source.hpp"

// Each line names a function of src/io/readers that describes a format. The first to detect a path opens it.
#define FLAMEBRUSH_FORMATS(FORMAT) \
  FORMAT(blastnet_format)          \
  FORMAT(native_format)            \
  FORMAT(netcdf_format)            \
  FORMAT(hdf5_format)              \
  FORMAT(zarr_format)              \
  FORMAT(ensight_format)           \
  FORMAT(plotfile_format)          \
  FORMAT(openfoam_format)          \
  FORMAT(xdmf_format) FORMAT(vtk_format) FORMAT(npy_format) FORMAT(raw_format) FORMAT(profile_format)

namespace flamebrush::io {

#define FLAMEBRUSH_DECLARE(function) Format function();
FLAMEBRUSH_FORMATS(FLAMEBRUSH_DECLARE)

static std::vector<Format>& all_formats() {
#define FLAMEBRUSH_CALL(function) function(),
  static std::vector<Format> all{FLAMEBRUSH_FORMATS(FLAMEBRUSH_CALL)};
  return all;
}

const std::vector<Format>& registry() { return all_formats(); }

void add_format(Format format) { all_formats().insert(all_formats().begin(), std::move(format)); }

std::vector<FormatSummary> formats() {
  std::vector<FormatSummary> summaries;
  for (const Format& format : registry()) summaries.push_back({format.name, format.about});
  return summaries;
}

}  // namespace flamebrush::io
