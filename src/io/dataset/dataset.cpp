#include "io/dataset/dataset.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/boundary_points.hpp"
#include "io/dataset/foreign_formats.hpp"
#include "io/dataset/geometry.hpp"
#include "io/dataset/levels.hpp"
#include "io/dataset/overrides.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/recent_snapshots.hpp"
#include "io/dataset/series.hpp"
#include "io/dataset/time_step.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

class StoredSnapshot : public Snapshot {
 public:
  StoredSnapshot(std::string source, const Selection& selection, Frame frame)
      : source_(std::move(source)),
        grid_(selection.grid),
        time_(frame.time),
        fields_(std::move(frame.fields)) {
    for (StoredField& field : fields_) {
      field.array = cropped_array(field.array, selection.box);
      variables_.push_back({field.meaning.name, field.meaning.si_unit()});
      by_name_[field.meaning.name] = &field;
    }
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }

  void read(const std::string& variable, View out) const override {
    const StoredField& stored = field(variable);
    if (!out.box.empty()) stored.array->read(out);
  }
  void verify(const std::string& variable) const override { field(variable).array->verify(); }
  void prefetch(const std::string& variable, const Box& box) const override {
    try {
      field(variable).array->prefetch(box);
    } catch (const InputError&) {
      return;  // Only a hint: reading reports the damage.
    }
  }
  Index3 grain() const override {
    for (const StoredField& stored : fields_) {
      try {
        Index3 cells = stored.array->grain();
        for (int axis = 0; axis < 3; ++axis) cells[axis] = std::min(cells[axis], grid_[axis].size());
        return cells;
      } catch (const InputError&) {
        continue;  // A damaged field is reported when it is needed.
      }
    }
    return Snapshot::grain();
  }
  Storage storage(const std::string& variable) const override {
    try {
      return field(variable).array->storage();
    } catch (const InputError&) {
      return {};  // A damaged field is reported when it is needed.
    }
  }

  const StoredField& field(const std::string& variable) const {
    const auto found = by_name_.find(variable);
    if (found != by_name_.end()) return *found->second;
    throw InputError(fmt::format("{} has no variable '{}'. Is it complete?", source_, variable));
  }

 private:
  std::string source_;
  Grid grid_;
  double time_;
  std::vector<StoredField> fields_;
  std::vector<Variable> variables_;
  std::map<std::string, const StoredField*> by_name_;
};

bool nearly_equal(const Axis& a, const Axis& b) {
  const auto near = [&](const std::vector<double>& x, const std::vector<double>& y) {
    return std::equal(x.begin(), x.end(), y.begin(), y.end(),
                      [&](double p, double q) { return std::abs(p - q) <= 1e-3 * a.spacing(); });
  };
  return near(a.points(), b.points()) &&
         (!(a.has_own_faces() || b.has_own_faces()) || near(faces_of(a), faces_of(b)));
}

/// Of a frame whose names are resolved. `kept` are its fields that fit the grid.
std::vector<NameDecision> decisions_of(const Frame& frame, const std::vector<StoredField>& kept) {
  std::vector<NameDecision> decisions = frame.convention.coordinates;
  for (const StoredField& field : frame.fields) {
    const Meaning& meaning = field.meaning;
    const bool fits = std::any_of(kept.begin(), kept.end(), [&](const StoredField& other) {
      return other.meaning.name == meaning.name;
    });
    decisions.push_back({field.stored.text(), fits ? meaning.name : "", meaning.unit_text,
                         fits ? meaning.reason : "left out, since it does not fit the grid",
                         meaning.left_in_cgs});
  }
  return decisions;
}

class StoredDataset : public Dataset {
 public:
  StoredDataset(DatasetInfo info, std::vector<Entry> entries, Setting input)
      : info_(std::move(info)), entries_(std::move(entries)), input_(std::move(input)) {
    // The first snapshot that can be read sets the grid, so that damaged ones can be skipped.
    std::exception_ptr first_failure;
    for (const Entry& entry : entries_) {
      Frame frame;
      try {
        frame = entry.frame();
      } catch (const InputError&) {
        if (!first_failure) first_failure = std::current_exception();
        continue;
      }
      resolve_variables(frame, input_, info_.path, true);
      const Frame named = frame;
      selection_ = select_cells(frame, resolve_grid(frame, input_, info_.path), input_);
      for (int axis = 0; axis < 3; ++axis) stored_grid_.axes[axis] = *frame.axes[axis];
      stored_grid_.geometry = frame.geometry;
      selection_.grid.geometry = frame.geometry;
      selection_.grid = with_geometry(selection_.grid, input_, info_.path);
      const bool has_space = frame.n_flow_dimensions != 0;
      if (has_space) info_.bounded_grid = grid_within_seeming_boundaries(frame, selection_, input_);
      info_.refinement = refinement_of(frame, selection_, input_);
      info_.level = frame.level;
      if (frame.levels) ratios_ = frame.levels->ratios;
      info_.periodicity_known = frame.periodicity_known;
      info_.names = decisions_of(named, frame.fields);
      info_.n_flow_dimensions = frame.n_flow_dimensions;
      if (frame.interpolated_share) info_.interpolated_share = frame.interpolated_share(selection_.box);
      if (has_space && (input_["dimensions"] || !info_.n_flow_dimensions))
        info_.n_flow_dimensions = flow_dimensions(stored_grid_, selection_.grid, input_["dimensions"]);
      for (const StoredField& field : frame.fields)
        first_fields_.push_back({.stored = field.stored, .meaning = field.meaning});
      return;
    }
    std::rethrow_exception(first_failure);
  }

  const DatasetInfo& info() const override { return info_; }
  std::unique_ptr<Snapshot> snapshot(std::size_t index) const override { return load(index); }

  RefinedSnapshot refined_snapshot(std::size_t index) const override {
    const Entry& entry = entries_.at(index);
    const Frame finest = entry.frame();
    const std::vector<Refinement::Level>& levels = info_.refinement->levels;
    if (!finest.levels || finest.levels->ratios != ratios_) {
      throw InputError(
          fmt::format("{} is refined by other ratios than the first snapshot. Analyse them apart, with "
                      "'snapshots', or on one 'level'.",
                      entry.where()));
    }
    RefinedSnapshot snapshot{blocks_of(*finest.levels, finest.shape, selection_.box)};
    const auto arrays = finest.levels->arrays(
        {stored_grid_[0].is_periodic(), stored_grid_[1].is_periodic(), stored_grid_[2].is_periodic()});
    for (int level = 0; level < std::ssize(levels); ++level) {
      Frame frame = finest;
      frame.shape = arrays[level].at(0)->shape();
      for (std::size_t i = 0; i < frame.fields.size(); ++i) frame.fields[i].array = arrays[level][i];
      resolve_variables(frame, input_, info_.path, false);
      const Selection kept{kept_cells(*finest.levels, finest.shape, selection_.box, level),
                           levels[level].grid};
      snapshot.levels.push_back(std::make_unique<StoredSnapshot>(entry.where(), kept, std::move(frame)));
    }
    return snapshot;
  }

  std::string fingerprint(std::size_t index, const std::string& variable) const override {
    return recent_.get(index, [&] { return load(index); })->field(variable).stamp();
  }

 private:
  std::unique_ptr<StoredSnapshot> load(std::size_t index) const {
    const Entry& entry = entries_.at(index);
    Frame frame = entry.frame();
    resolve_variables(frame, input_, info_.path, false);
    resolve_grid(frame, input_, info_.path);
    check_same_meanings(first_fields_, frame, entry.where());
    if (frame.geometry != stored_grid_.geometry && !input_["geometry"]) {
      throw InputError(fmt::format(
          "{} is {}, but the first snapshot is {}. Analyse them apart, or set 'geometry' under 'input'.",
          entry.where(), name_of(frame.geometry), name_of(stored_grid_.geometry)));
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (nearly_equal(stored_grid_[axis], *frame.axes[axis])) continue;
      throw InputError(fmt::format(
          "{} is on another grid ({}) than the first snapshot ({}): {} differs. Analyse them apart, with "
          "'snapshots'.",
          entry.where(), shape_text(frame.shape), shape_text(stored_grid_.shape()), axis_names[axis]));
    }
    return std::make_unique<StoredSnapshot>(entry.where(), selection_, std::move(frame));
  }

  DatasetInfo info_;
  std::vector<Entry> entries_;
  Setting input_;
  Grid stored_grid_;
  Selection selection_;
  std::vector<Index3> ratios_;
  std::vector<StoredField> first_fields_;  ///< Without their arrays.
  RecentSnapshots<StoredSnapshot> recent_;
};

fs::path without_trailing_slash(const fs::path& path) {
  return path.has_filename() || !path.has_relative_path() ? path : path.parent_path();
}

std::vector<PathMatch> find_paths(const Setting& paths) {
  std::vector<PathMatch> found;
  const std::vector<Setting> items = paths.items();
  for (const Setting& item : items) {
    const fs::path path = without_trailing_slash(item.path());
    std::error_code ignored;
    if (is_pattern(path)) {
      std::vector<PathMatch> matches = expand(path);
      for (PathMatch& match : matches) match.item = &item - items.data();
      if (matches.empty()) item.fail(fmt::format("nothing matches {}. Check the pattern.", path.string()));
      found.insert(found.end(), matches.begin(), matches.end());
    } else if (fs::exists(path, ignored)) {
      found.push_back({path, paths.is_list() ? item.text() : ""});
    } else {
      std::vector<std::string> beside;
      for (const fs::path& other : list_folder(path.parent_path())) beside.push_back(other.filename());
      const std::string hint = did_you_mean(path.filename().string(), beside);
      item.fail(fmt::format("{} does not exist.{}", path.string(), hint.empty() ? " Check the path." : hint));
    }
  }
  if (found.empty()) paths.fail("'path' needs a file, a folder or a pattern.");
  return found;
}

const Format& find_format(const std::vector<PathMatch>& matches, const Setting& input) {
  std::vector<std::string> names;
  for (const Format& format : registry()) names.push_back(format.name);
  if (input["format"]) return registry()[input["format"].choice(names)];
  // Nothing marks a raw file, but only it needs its numbers described.
  if (input["precision"]) return registry()[std::find(names.begin(), names.end(), "raw") - names.begin()];
  constexpr Index head_bytes = 4096;
  for (const PathMatch& match : matches) {
    const std::string head = fs::is_directory(match.path) ? "" : head_of(match.path, head_bytes);
    refuse_foreign_format(match.path, head);
    for (const Format& format : registry()) {
      if (format.detect(match.path, head)) return format;
    }
  }
  const fs::path& path = matches[0].path;
  if (!fs::is_directory(path) && file_size_of(path) == 0) {
    throw InputError(fmt::format("{} is empty. Is the download complete?", path.string()));
  }
  throw InputError(fmt::format(
      "cannot tell the format of {}. {} Otherwise set 'format' under 'input' to one of: {}.", path.string(),
      fs::is_directory(path) ? "For a folder of snapshots, give a pattern such as 'plt*' or '*.h5'."
                             : "For raw binary, give 'shape', 'precision' and 'axis_order'.",
      join(names)));
}

Setting keys_for(const PathMatch& file, Setting input) {
  input.set("variables", Setting::parse(quoted_string(file.variable), file.path));
  return input;
}

/// One snapshot from files that each hold one variable.
Frame merge_variables(const Format& format, const std::vector<PathMatch>& files, const Setting& input,
                      std::size_t index, std::size_t n_snapshots) {
  std::optional<Frame> merged;
  for (const PathMatch& file : files) {
    const Source source = format.open(file.path, keys_for(file, input));
    if (source.labels.size() != n_snapshots) {
      throw InputError(fmt::format("{} holds {} snapshots, but {} holds {}. Is it complete?",
                                   file.path.string(), source.labels.size(), files[0].path.string(),
                                   n_snapshots));
    }
    Frame frame = source.frame(index);
    if (frame.fields.size() != 1) {
      throw InputError(
          fmt::format("{} holds {} variables, but {{variable}} in 'path' needs one in each file.",
                      file.path.string(), frame.fields.size()));
    }
    frame.fields[0].stored = {file.variable, frame.fields[0].stored.unit};
    if (frame.convention.dialect == Dialect::exact) frame.convention.dialect = Dialect::general;
    if (!merged) {
      merged = std::move(frame);
    } else {
      merged->fields.push_back(std::move(frame.fields[0]));
    }
  }
  return *merged;
}

/// The files of the snapshot that `first` belongs to. Those of another pattern join it unless they would
/// repeat a variable.
std::vector<PathMatch> files_of_snapshot(std::vector<PathMatch>::const_iterator first,
                                         std::vector<PathMatch>::const_iterator last) {
  std::vector<PathMatch> files;
  std::set<std::string> variables;
  for (auto match = first; match != last && match->label == first->label; ++match) {
    if (!variables.insert(match->variable).second) {
      while (files.back().item == match->item && match->item != first->item) files.pop_back();
      break;
    }
    files.push_back(*match);
  }
  return files;
}

/// With several paths, one that cannot be opened is a damaged snapshot.
Source open_path(const Format& format, const fs::path& path, const Setting& input, bool alone) {
  try {
    return format.open(path, input);
  } catch (const InputError& error) {
    if (alone) throw;
    return {.frame = [error](std::size_t) -> Frame { throw error; }};
  }
}

/// `delay` is in seconds.
void adjust_times(Source& source, double to_si, double delay) {
  source.frame = [stored = source.frame, to_si, delay](std::size_t index) {
    Frame frame = stored(index);
    frame.time = frame.time * to_si + delay;
    return frame;
  };
  if (source.time)
    source.time = [stored = source.time, to_si, delay](std::size_t index) {
      return stored(index) * to_si + delay;
    };
}

void add_entries(const PathMatch& match, Source opened, const Setting& input, std::vector<Entry>& entries) {
  if (const Setting& unit = time_key(input)) adjust_times(opened, read_unit(unit, "s").to_si, 0);
  // All times count from the first date that the series states.
  for (auto entry = entries.begin(); opened.epoch && entry != entries.end(); ++entry) {
    if (!entry->source->epoch) continue;
    adjust_times(opened, 1, opened.epoch->seconds_after(*entry->source->epoch));
    break;
  }
  const auto source = std::make_shared<const Source>(std::move(opened));
  for (std::size_t index = 0; index < source->labels.size(); ++index) {
    const std::string& own = source->labels[index];
    const std::string label = !own.empty()          ? (fs::path(match.label) / own).string()
                              : match.label.empty() ? fs::weakly_canonical(match.path).filename().string()
                                                    : match.label;
    entries.push_back({label, match.path, source, index});
  }
}

std::vector<std::string> common_keys() {
  return {"path",       "format",    "mechanism", "periodic",        "names",      "units",
          "grid",       "region",    "snapshots", "staggered",       "axis_order", "fill",
          "dimensions", "fractions", "time_step", "boundary_points", "geometry"};
}

std::unique_ptr<Dataset> select_entries(std::vector<Entry> all, DatasetInfo info, const Setting& input) {
  if (all.empty()) throw InputError(fmt::format("{} holds no snapshot.", info.path.string()));
  make_labels_unique(all);
  std::vector<std::string> labels;
  for (const Entry& entry : all) labels.push_back(entry.label);
  const std::vector<std::size_t> positions = select_snapshots(labels, input["snapshots"]);
  if (input["time_step"]) space_in_time(all, positions, input["time_step"]);
  std::vector<Entry> selected;
  for (const std::size_t position : positions) selected.push_back(all[position]);
  drop_repeated_files(selected);
  agree_on_levels(selected);
  agree_on_conditions(selected, input, info);
  info.times = settle_repeated_times(selected, input["snapshots"]);
  for (const Entry& entry : selected) info.labels.push_back(entry.label);
  return std::make_unique<StoredDataset>(std::move(info), std::move(selected), input);
}

}  // namespace

std::unique_ptr<Dataset> open_dataset(const Setting& input, const Communicator& comm) {
  std::vector<std::string> keys = common_keys();
  std::vector<std::string> every_key = keys;
  for (const Format& format : registry()) {
    for (const std::string& key : format.keys) {
      if (std::find(every_key.begin(), every_key.end(), key) == every_key.end()) every_key.push_back(key);
    }
  }
  input.allow_only(every_key);
  const std::vector<PathMatch> matches = find_paths(input.at("path"));
  const Format& format = find_format(matches, input);
  keys.insert(keys.end(), format.keys.begin(), format.keys.end());
  for (const std::string& key : every_key) {
    if (!input[key] || std::find(keys.begin(), keys.end(), key) != keys.end()) continue;
    input[key].key_place().fail(
        fmt::format("'{}' does not apply to the format {}. Remove it.", key, format.name));
  }

  DatasetInfo info{format.name, input["path"].items()[0].path()};
  std::vector<Entry> all;
  for (auto match = matches.begin(); match != matches.end();) {
    if (match->variable.empty()) {
      add_entries(*match, open_path(format, match->path, input, matches.size() == 1), input, all);
      ++match;
      continue;
    }
    const std::vector<PathMatch> files = files_of_snapshot(match, matches.end());
    const Source first = open_path(format, match->path, keys_for(*match, input), false);
    Source merged{.frame = [&format, files, input, n = first.labels.size()](
                               std::size_t index) { return merge_variables(format, files, input, index, n); },
                  .epoch = first.epoch};
    if (first.labels.size() > 1) merged.labels = first.labels;
    add_entries(*match, std::move(merged), input, all);
    match += std::ssize(files);
  }
  keep_shared_entries(all, comm);
  return select_entries(std::move(all), std::move(info), input);
}

std::unique_ptr<Dataset> open_source(const std::string& name, const Source& source, const Setting& input) {
  input.allow_only(common_keys());
  DatasetInfo info{name, name};
  std::vector<Entry> all;
  Source in_memory = source;
  in_memory.lies_in_files = false;
  add_entries({name}, std::move(in_memory), input, all);
  return select_entries(std::move(all), std::move(info), input);
}

}  // namespace flamebrush::io
