// BLASTNet: info.json, and a raw float32 file for each variable and snapshot. The files that exist are
// trusted over what info.json lists.
#include <fmt/core.h>

#include <set>

#include "core/log.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/paths.hpp"
#include "io/readers/blastnet_info.hpp"

namespace flamebrush::io {
namespace blastnet {
namespace {

namespace fs = std::filesystem;

/// The parts of <variable>[_id<id>][_z<part>].dat.
struct FileName {
  std::string variable;
  std::optional<Index> id;
  Index part = 0;
};

std::optional<Index> take_suffix(std::string& stem, std::string_view mark) {
  const std::size_t digits = stem.find_last_not_of("0123456789") + 1;
  if (digits == stem.size() || stem.size() - digits > 15 || !to_lower(stem.substr(0, digits)).ends_with(mark))
    return std::nullopt;
  const Index number = std::stoll(stem.substr(digits));
  stem.resize(digits - mark.size());
  return number;
}

FileName parse_name(const fs::path& file) {
  FileName name{file.stem()};
  name.part = take_suffix(name.variable, "_z").value_or(0);
  name.id = take_suffix(name.variable, "_id");
  return name;
}

bool is_coordinate(const std::string& variable) {
  const std::string stem = to_lower(variable.substr(0, variable.find('.')));
  return stem == "x_m" || stem == "y_m" || stem == "z_m";
}

/// Whether a listed name is a field. Particle data is listed with its folder, as "spray/T_K".
bool is_field(const std::string& variable) {
  return !variable.empty() && !is_coordinate(variable) && variable.find('/') == std::string::npos;
}

struct SnapshotFiles {
  const ListedSnapshot* listed = nullptr;
  std::map<std::string, std::map<Index, fs::path>> parts;  ///< By variable, then along z.
};

/// The files of a dataset, matched with its info.json.
class Catalogue {
 public:
  Catalogue(const fs::path& info_file, const Setting& input)
      : info_file_(info_file),
        folder_(info_file.parent_path()),
        info_(parse_info(read_text(info_file), info_file)) {
    find_files();
    compare_with_lists();
    blank_.shape = input["shape"] ? read_shape(input["shape"]) : (info_.shape ? *info_.shape : infer_shape());
    blank_.convention = {Dialect::compact, UnitSystem::si};
    blank_.length_to_si = 1;
    read_grid(info_, folder_, blank_);
  }

  const Info& info() const { return info_; }

  std::vector<std::string> labels() const {
    std::vector<std::string> labels;
    for (const auto& [key, snapshot] : snapshots_) {
      const fs::path below_data = key.first.lexically_relative((folder_ / "data").lexically_normal());
      labels.push_back((below_data / fmt::format("id{:03}", key.second)).lexically_normal());
    }
    return labels;
  }

  Frame frame(std::size_t index) const {
    const auto& [key, snapshot] = *std::next(snapshots_.begin(), static_cast<std::ptrdiff_t>(index));
    Frame frame = blank_;
    if (snapshot.listed != nullptr && snapshot.listed->time) {
      frame.time = *snapshot.listed->time;
    } else if (info_.snapshot_interval) {
      frame.time = *info_.snapshot_interval * static_cast<double>(key.second);
    }
    for (const std::string& variable : variables_) {
      const auto found = snapshot.parts.find(variable);
      if (found != snapshot.parts.end()) {
        frame.fields.push_back(stored_field(variable, found->second));
      } else if (listed_.contains(to_lower(variable))) {
        const fs::path file = key.first / fmt::format("{}_id{:03}.dat", variable, key.second);
        const std::string problem = fmt::format("{} is missing. Is the download complete?", file.string());
        frame.fields.push_back(field_in_file({variable}, damaged_array(frame.shape, problem), file));
      }
    }
    if (snapshot.listed != nullptr) add_uniform_fields(*snapshot.listed, frame);
    return frame;
  }

 private:
  using Key = std::pair<fs::path, Index>;  ///< The case's folder and the id.

  void find_files() {
    std::vector<std::string> names = info_.variables;
    for (const ListedSnapshot& listed : info_.snapshots) {
      for (const auto& [variable, path] : listed.files) names.push_back(variable);
    }
    for (const std::string& name : names) {
      if (is_field(name) && listed_.insert(to_lower(name)).second) listed_names_.push_back(name);
    }

    const fs::path data = (folder_ / "data").lexically_normal();
    std::map<fs::path, fs::path> case_of_folder;
    std::map<Key, const ListedSnapshot*> entries;
    std::set<fs::path> claimed;
    for (const ListedSnapshot& listed : info_.snapshots) {
      std::optional<Key> key;
      for (const auto& [variable, path] : listed.files) {
        if (!is_field(variable)) continue;
        const fs::path file = (folder_ / path).lexically_normal();
        const FileName name = parse_name(file);
        if (!key) key = {file.parent_path(), name.id.value_or(listed.id)};
        case_of_folder.emplace(file.parent_path(), key->first);
        const bool named_by_file = listed_.contains(to_lower(name.variable));
        if (named_by_file && to_lower(name.variable) != to_lower(variable)) crossed_.insert(variable);
        if ((!named_by_file || !name.id) && fs::is_regular_file(file)) {
          snapshots_[*key].parts[named_by_file ? name.variable : variable][name.part] = file;
          claimed.insert(file);
        }
      }
      entries.emplace(key.value_or(Key{data, listed.id}), &listed);
    }
    case_of_folder.emplace(data, data);
    for (const auto& [folder, case_folder] : case_of_folder) {
      for (const fs::path& file : list_folder(folder)) {
        const FileName name = parse_name(file);
        if (extension_of(file) != ".dat" || !is_field(name.variable) || claimed.contains(file)) continue;
        if (!name.id && entries.size() > 1) continue;
        const Index id = name.id.value_or(entries.empty() ? 0 : entries.begin()->first.second);
        snapshots_[{case_folder, id}].parts[name.variable][name.part] = file;
      }
    }
    if (snapshots_.empty()) {
      throw InputError(
          fmt::format("{} holds none of the field files that {} lists. Is the download complete?",
                      data.string(), info_file_.string()));
    }
    for (auto& [key, snapshot] : snapshots_) snapshot.listed = entries[key];
  }

  void compare_with_lists() {
    std::set<std::string> present;
    for (const auto& [key, snapshot] : snapshots_) {
      for (const auto& [variable, parts] : snapshot.parts) present.insert(variable);
    }
    std::set<std::string> stems;
    for (const std::string& variable : present) {
      stems.insert({to_lower(variable), to_lower(variable.substr(0, variable.rfind('_')))});
    }
    std::vector<std::string> absent;
    for (const std::string& name : listed_names_) {
      const bool uniform = !info_.snapshots.empty() && info_.snapshots[0].numbers.contains(name);
      if (present.erase(name) > 0) variables_.push_back(name);
      if (!stems.contains(to_lower(name)) && !uniform) absent.push_back(name);
    }
    variables_.insert(variables_.end(), present.begin(), present.end());

    const std::string source = info_file_.string();
    if (!absent.empty())
      log::note(fmt::format("{} lists variables that have no file: {}.", source, brief_list(absent)));
    if (snapshots_.size() < info_.snapshots.size()) {
      log::warning(fmt::format("{} lists {} snapshots, but has files for {}.", source, info_.snapshots.size(),
                               snapshots_.size()),
                   "If you need the others, complete the download.");
    }
    if (!crossed_.empty()) {
      log::warning(fmt::format("{} gives another variable's file for {}. The files' own names are trusted.",
                               source, brief_list({crossed_.begin(), crossed_.end()})),
                   "Correct that entry of info.json.");
    }
    if (snapshots_.begin()->first.first != snapshots_.rbegin()->first.first) {
      log::warning(fmt::format("{} lists cases in several folders, which are taken as one series.", source),
                   "Choose among them with 'snapshots' under 'input'.");
    }
  }

  /// From grid files that hold one line each. The size of a field gives the last axis.
  Index3 infer_shape() const {
    Index n_cells = 0;
    for (const auto& [part, file] : snapshots_.begin()->second.parts.begin()->second)
      n_cells += file_size_of(file) / float32.size;
    Index3 shape{1, 1, 1};
    for (int axis = 0; axis < 2; ++axis) {
      const fs::path file = folder_ / info_.grid_files[axis];
      shape[axis] = fs::is_regular_file(file) ? file_size_of(file) / float32.size : 0;
      if (shape[axis] == 0 || n_cells % shape[axis] != 0) {
        throw InputError(
            fmt::format("{} has no 'Nxyz', and its grid files do not give it. "
                        "Add 'shape: [nx, ny, nz]' under 'input'.",
                        info_file_.string()));
      }
      n_cells /= shape[axis];
    }
    shape[2] = n_cells;
    check_shape(shape, info_file_);
    return shape;
  }

  StoredField stored_field(const std::string& variable, const std::map<Index, fs::path>& parts) const {
    const auto open = [parts, shape = blank_.shape] {
      const Index plane_bytes = shape[0] * shape[1] * float32.size;
      std::vector<MosaicPiece> pieces;
      Index n_bytes = 0;
      bool whole_planes = true;
      for (const auto& [part, file] : parts) {
        const Index size = file_size_of(file);
        const Index3 piece{shape[0], shape[1], size / plane_bytes};
        pieces.push_back(
            {{0, 0, n_bytes / plane_bytes},
             binary_array(file_bytes(file), Layout::packed(float32, 0, piece, z_fastest), piece)});
        n_bytes += size;
        whole_planes = whole_planes && size % plane_bytes == 0;
      }
      if (n_bytes != plane_bytes * shape[2] || !whole_planes) {
        throw InputError(
            fmt::format("{}{} holds {} bytes, but a {} float32 field needs {}. Is the download complete?",
                        parts.begin()->second.string(), parts.size() > 1 ? ", with its other parts," : "",
                        n_bytes, shape_text(shape), plane_bytes * shape[2]));
      }
      return mosaic_array(shape, std::move(pieces));
    };
    const auto stamp = [parts] {
      std::vector<std::string> stamps;
      for (const auto& [part, file] : parts) stamps.push_back(file_stamp(file));
      return join(stamps, "; ");
    };
    return {{variable}, lazy_array(blank_.shape, {float32.rounding()}, open), stamp};
  }

  static void add_uniform_fields(const ListedSnapshot& listed, Frame& frame) {
    for (const auto& [variable, value] : listed.numbers) {
      const Spelling meaning = interpret_compact(variable);
      const auto same = [&](const StoredField& field) {
        return interpret_compact(field.stored.name).name == meaning.name;
      };
      // Without its unit, "t" may as well be the time.
      if (!meaning.unit || standard_unit(meaning.name).empty() ||
          std::any_of(frame.fields.begin(), frame.fields.end(), same))
        continue;
      const std::string stamp = fmt::format("uniform, {}", value);
      frame.fields.push_back(
          {{variable}, constant_array(frame.shape, value), [stamp] { return std::string(stamp); }});
    }
  }

  fs::path info_file_;
  fs::path folder_;
  Info info_;
  Frame blank_;  ///< What all snapshots share.
  std::map<Key, SnapshotFiles> snapshots_;
  std::vector<std::string> listed_names_;
  std::set<std::string> listed_;   ///< The same names in lower case.
  std::set<std::string> crossed_;  ///< Listed with another variable's file.
  std::vector<std::string> variables_;
};

ChemistrySource find_chemistry(const Info& info, const fs::path& folder) {
  const auto named = [&](const std::string& key) {
    const auto entry = info.chemistry.find(key);
    if (entry == info.chemistry.end() || entry->second.empty()) return fs::path();
    return fs::absolute(folder / entry->second).lexically_normal();
  };
  for (const std::string key : {"cantera_yaml", "cantera_cti", "cantera_xml", "chemkin_input"}) {
    const fs::path file = named(key);
    if (file.empty()) continue;
    const fs::path yaml = fs::path(file).replace_extension(".yaml");
    if (fs::is_regular_file(yaml)) {
      if (yaml != file) {
        log::note(fmt::format("using {}, which lies beside the {} that info.json names.",
                              yaml.filename().string(), file.filename().string()));
      }
      return {"", yaml};
    }
    if (!fs::is_regular_file(file)) {
      log::warning(fmt::format("info.json names the mechanism {}, which is missing.", file.string()),
                   "Complete the download, or give 'mechanism' under 'input'.");
      continue;
    }
    std::vector<std::string> settings;
    for (const auto& [theirs, ours] : {std::pair{"thermo", "thermo"}, {"transport", "transport_data"}}) {
      if (key == "chemkin_input" && fs::is_regular_file(named(theirs))) {
        settings.push_back(fmt::format("{}: {}", ours, quoted_string(named(theirs).string())));
      }
    }
    return {settings.empty() ? "" : "{" + join(settings) + "}", file};
  }
  std::vector<fs::path> found = list_folder(folder / "chem_thermo_tran");
  std::erase_if(found, [](const fs::path& file) { return extension_of(file) != ".yaml"; });
  if (found.size() != 1) return {};
  log::note(
      fmt::format("using {}, the only YAML mechanism in chem_thermo_tran.", found[0].filename().string()));
  return {"", fs::absolute(found[0]).lexically_normal()};
}

/// The path itself, or the folder's info.json in any letter case.
fs::path find_info_file(const fs::path& path) {
  if (!fs::is_directory(path)) return path;
  for (const fs::path& file : list_folder(path)) {
    if (to_lower(file.filename().string()) == "info.json") return file;
  }
  return path / "info.json";
}

bool detect(const fs::path& path, std::string_view /*head*/) {
  const fs::path file = find_info_file(path);
  return extension_of(file) == ".json" && fs::exists(file);
}

Source open(const fs::path& path, const Setting& input) {
  const fs::path file = find_info_file(path);
  const auto catalogue = std::make_shared<const Catalogue>(file, input);
  return {catalogue->labels(), [catalogue](std::size_t index) { return catalogue->frame(index); },
          find_chemistry(catalogue->info(), file.parent_path()), catalogue->info().ambient_pressure};
}

}  // namespace
}  // namespace blastnet

Format blastnet_format() {
  return {"blastnet",
          "BLASTNet: a folder with info.json and raw float32 files",
          {"shape"},
          blastnet::detect,
          blastnet::open};
}

}  // namespace flamebrush::io
