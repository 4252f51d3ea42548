// AMReX plotfiles, with the names and units of PeleLMeX (SI) and PeleC (CGS).
#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/plotfile_levels.hpp"

namespace flamebrush::io {
namespace plotfile {
namespace {

namespace fs = std::filesystem;

/// A stored name, in which * stands for a species.
struct PeleName {
  std::string_view stored;
  std::string_view name;    ///< Ours, to which the species is added. Empty if the variable keeps its own.
  std::string_view unit;    ///< In SI. PeleC stores the same dimension in CGS.
  bool per_volume = false;  ///< Holds the density times our variable.
};

// The first match counts. What `interpret` already knows is not listed.
constexpr PeleName pele_names[] = {{"RhoRT", "p", "Pa"},
                                   {"vfrac", "fluid_fraction", "1"},
                                   {"volFrac", "fluid_fraction", "1"},
                                   {"I_R(*)", "omega_", "kg/m^3/s"},
                                   {"rho_omega_*", "omega_", "kg/m^3/s"},
                                   {"D_*", "rho_D_", "kg/m/s"},
                                   {"D(*)", "rho_D_", "kg/m/s"},
                                   {"xmom", "u_x", "kg/m^2/s", true},
                                   {"ymom", "u_y", "kg/m^2/s", true},
                                   {"zmom", "u_z", "kg/m^2/s", true},
                                   {"rho_E", "", "J/m^3"},
                                   {"rho_e", "", "J/m^3"},
                                   {"rho_adv_*", "", ""},
                                   {"rho_aux_*", "", ""},
                                   {"rho.Y(*)", "Y_", "kg/m^3", true},
                                   {"rho_*", "Y_", "kg/m^3", true},
                                   {"rhoh", "", "J/m^3"},
                                   {"eint_E", "", "J/kg"},
                                   {"eint_e", "", "J/kg"},
                                   {"avg_pressure", "", "Pa"},
                                   {"gradpx", "", "Pa/m"},
                                   {"gradpy", "", "Pa/m"},
                                   {"gradpz", "", "Pa/m"},
                                   {"divu", "", "1/s"},
                                   {"mag_vort", "", "1/s"},
                                   {"magvort", "", "1/s"},
                                   {"magvel", "", "m/s"},
                                   {"soundspeed", "", "m/s"},
                                   {"cv", "", "J/kg/K"},
                                   {"bulk_viscosity", "", "Pa*s"},
                                   {"mixture_fraction", "", "1"},
                                   {"progress_variable", "", "1"}};

/// What * stands for, if the name fits.
std::optional<std::string> match(std::string_view pattern, std::string_view name) {
  const std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == name ? std::optional<std::string>("") : std::nullopt;
  if (name.size() < pattern.size() || !name.starts_with(pattern.substr(0, star)) ||
      !name.ends_with(pattern.substr(star + 1)))
    return std::nullopt;
  return std::string(name.substr(star, name.size() - pattern.size() + 1));
}

std::optional<Index> position_of(const Header& header, std::initializer_list<std::string_view> names) {
  const auto found =
      std::find_first_of(header.variables.begin(), header.variables.end(), names.begin(), names.end());
  return found == header.variables.end() ? std::nullopt
                                         : std::optional<Index>(found - header.variables.begin());
}

UnitSystem find_units(const Header& header, const Setting& input) {
  if (input["units"].is_scalar())
    return input["units"].choice({"SI", "CGS"}) == 0 ? UnitSystem::si : UnitSystem::cgs;
  if (position_of(header, {"Temp", "xmom", "rho_E", "heatRelease"})) {
    log::note(
        "the plotfile has PeleC's variables, so it is converted from CGS. If it is in SI, add 'units: SI' "
        "under 'input'.");
    return UnitSystem::cgs;
  }
  return position_of(header, {"temp", "RhoRT", "rhoh", "HeatRelease"}) ? UnitSystem::si
                                                                       : UnitSystem::unstated;
}

/// Gives a field its meaning. A conserved variable becomes ours only where the plotfile lacks ours.
void apply_pele_name(StoredField& field, const Frame& frame, const ArrayPtr& density) {
  for (const PeleName& known : pele_names) {
    const std::optional<std::string> species = match(known.stored, field.stored_name);
    if (!species) continue;
    const std::string name = std::string(known.name) + *species;
    const auto taken = [&](const StoredField& other) { return other.meaning.name == name; };
    const bool derive =
        known.per_volume && density && std::none_of(frame.fields.begin(), frame.fields.end(), taken);
    if (derive) field.array = quotient_array(field.array, density);
    if (derive || (!known.per_volume && !known.name.empty())) {
      field.meaning = {name};
    } else if (!known.unit.empty()) {
      const Unit si = parse_unit(known.unit);
      field.unit_text = known.unit;
      field.meaning = {field.stored_name, frame.units == UnitSystem::cgs ? cgs_unit(si.dimension) : si};
    }
    return;
  }
}

int choose_level(const Header& header, const Setting& level, const fs::path& folder) {
  const int finest = static_cast<int>(header.levels.size()) - 1;
  if (!level && finest > 0) {
    log::note(fmt::format(
        "analysing the finest level, {}, as a uniform {} grid. Choose another with 'level' under 'input'.",
        finest, shape_text(header.levels[finest].domain.shape())));
  }
  const int chosen = level ? static_cast<int>(level.integer(0, 30)) : finest;
  if (chosen > finest)
    level.fail(fmt::format("{} has the levels 0 to {}. Choose one of them.", folder.string(), finest));
  return chosen;
}

Frame read_frame(const fs::path& folder, const Setting& input) {
  const fs::path header_file = folder / "Header";
  const Header header = parse_header(read_text(header_file), header_file);
  const int level = choose_level(header, input["level"], folder);
  Frame frame{header.levels[level].domain.shape()};
  frame.time = header.time;
  frame.order = {2, 1, 0};
  frame.units = find_units(header, input);

  std::optional<std::array<bool, 3>> periodic;
  for (const char* name : {"job_info", "PeleLMeX_job_info"}) {
    if (!periodic && fs::is_regular_file(folder / name))
      periodic = parse_periodicity(read_text(folder / name));
  }
  frame.periodicity_known = periodic.has_value();
  for (int axis = 0; axis < header.n_dimensions; ++axis) {
    const double spacing = (header.upper[axis] - header.lower[axis]) / static_cast<double>(frame.shape[axis]);
    frame.axes[axis] = Axis::uniform(frame.shape[axis], header.lower[axis] + spacing / 2, spacing,
                                     periodic && (*periodic)[axis]);
  }

  const std::vector<ArrayPtr> arrays =
      level_arrays(folder, header, level, position_of(header, {"vfrac", "volFrac"}));
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const auto stamp = [header_file, array = arrays[i]] {
      return file_stamp(header_file) + ", " + sample_stamp(*array);
    };
    frame.fields.push_back({header.variables[i], interpret(header.variables[i]), arrays[i], stamp});
  }
  const std::optional<Index> density = position_of(header, {"density"});
  for (StoredField& field : frame.fields) apply_pele_name(field, frame, density ? arrays[*density] : nullptr);
  return frame;
}

fs::path folder_of(const fs::path& path) { return path.filename() == "Header" ? path.parent_path() : path; }

bool detect(const fs::path& path, std::string_view /*head*/) {
  return fs::exists(folder_of(path) / "Header");
}

Source open(const fs::path& path, const Setting& input) {
  return {.frame = [=](std::size_t) { return read_frame(folder_of(path), input); }};
}

}  // namespace
}  // namespace plotfile

Format plotfile_format() {
  return {"plotfile",
          "AMReX plotfiles, such as those of PeleLMeX and PeleC",
          {"level"},
          plotfile::detect,
          plotfile::open};
}

}  // namespace flamebrush::io
