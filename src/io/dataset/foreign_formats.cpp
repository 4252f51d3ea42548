#include "io/dataset/foreign_formats.hpp"

#include <fmt/core.h>

#include <sstream>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/dataset/source.hpp"
#include "io/wrappers/hdf5.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

struct Suspect {
  fs::path path;
  std::string extension;
  std::string_view head;
  std::optional<hdf5::Group> root;  ///< If it is HDF5.

  bool has_extension(std::string_view among) const {
    return !extension.empty() && among.find(" " + extension + " ") != std::string_view::npos;
  }
};

/// Nek5000 and nekRS start a field file with "#std", its word size and the points of an element.
bool is_nek(const Suspect& file) {
  return file.head.starts_with("#std 4 ") || file.head.starts_with("#std 8 ") ||
         file.has_extension(" .nek5000 .re2 ");
}

/// As cgio_check_file of the CGNS library tells its older container; every tree has a node for its version.
bool is_cgns(const Suspect& file) {
  return file.head.find("ADF Database Version") == 4 || (file.root && file.root->has("CGNSLibraryVersion"));
}

/// BP4 and BP5 are folders with an index, whose header BP4Serializer::MakeHeader writes. BP3 has it last.
bool is_adios(const Suspect& file) {
  std::error_code ignored;
  if (file.head.empty()) return fs::exists(file.path / "md.idx", ignored);
  return file.head.starts_with("ADIOS-BP v") || file.has_extension(" .bp .bp4 .bp5 ");
}

/// How many counts a line holds; 0 if it holds anything else.
std::size_t n_counts(const std::string& line) {
  std::istringstream words(line);
  std::size_t n = 0;
  for (std::string word; words >> word; ++n) {
    if (word.find_first_not_of("0123456789,") != std::string::npos || word[0] == '0') return 0;
  }
  return n;
}

/// It has no signature, but starts with the number of blocks, or with the points of its only block.
bool is_plot3d(const Suspect& file) {
  if (file.has_extension(" .p3d .p2d .p3dfmt .p2dfmt ")) return true;
  if (!file.has_extension(" .xyz .x .g .q .f .fun ") || file.head.size() < 4) return false;
  // In binary, that or the marker of its record is a small integer.
  if ((file.head[0] == 0 && file.head[1] == 0) != (file.head[2] == 0 && file.head[3] == 0)) return true;
  const std::vector<std::string> lines = split(file.head, '\n');
  if (lines.size() < 3) return false;
  const std::size_t first = n_counts(lines[0]);
  return first == 1 ? n_counts(lines[1]) > 1 : first > 1 && first <= 4 && n_counts(lines[1]) == 0;
}

/// VTK's own reader refuses its other unstructured files.
bool is_unstructured_vtkhdf(const Suspect& file) { return file.root && file.root->has("VTKHDF/Points"); }

bool is_binary_tecplot(const Suspect& file) { return file.head.starts_with("#!TDV"); }

bool is_zipped_zarr(const Suspect& file) {
  return file.head.starts_with("PK\3\4") && (extension_of(file.path.stem()) == ".zarr" ||
                                             file.head.find("zarr.json") != std::string_view::npos ||
                                             file.head.find(".zgroup") != std::string_view::npos);
}

struct ForeignFormat {
  const char* name;
  bool (*detect)(const Suspect&);
  const char* remedy;
};

constexpr const char* by_paraview =
    "Open it in ParaView, apply Resample To Image at the finest spacing, and save that as .vti.";

constexpr ForeignFormat foreign_formats[] = {
    {"Nek5000", is_nek,
     "Open the .nek5000 file that visnek writes in ParaView, apply Resample To Image at the finest spacing, "
     "and "
     "save that as .vti."},
    {"CGNS", is_cgns, by_paraview},
    {"ADIOS2", is_adios,
     "Read each variable with Python's adios2.FileReader, and save them with numpy.save in one folder."},
    {"Plot3D", is_plot3d,
     "Open the grid and its solution in ParaView, and save them as .vts if the grid is rectilinear. If not, "
     "apply Resample To Image and save that as .vti."},
    {"unstructured VTKHDF", is_unstructured_vtkhdf, by_paraview},
    {"binary Tecplot", is_binary_tecplot, by_paraview},
    {"zipped Zarr", is_zipped_zarr, "Unzip it, and give the folder."}};

}  // namespace

void refuse_foreign_format(const fs::path& path, std::string_view head) {
  Suspect file{path, extension_of(path), head};
  try {
    if (head.starts_with("\x89HDF")) file.root = hdf5::open_file(path);
  } catch (const InputError&) {
    return;  // Its reader reports the damage.
  }
  for (const ForeignFormat& format : foreign_formats) {
    if (!format.detect(file)) continue;
    throw InputError(
        fmt::format("{} is in the {} format, which is not read. {} If it is not, set 'format' under 'input'.",
                    path.string(), format.name, format.remedy));
  }
}

}  // namespace flamebrush::io
