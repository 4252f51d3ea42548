#include "io/dataset/dataset.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/overrides.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/recent_snapshots.hpp"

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
      const Meaning& meaning = field.meaning;
      // A stored SI unit keeps its spelling.
      const std::optional<Unit> spelled = try_unit(field.unit_text);
      const bool keep =
          !meaning.unit || (spelled && spelled->to_si == 1 && spelled->dimension == meaning.unit->dimension);
      variables_.push_back({meaning.name, keep ? field.unit_text : meaning.unit->dimension.to_string()});
      by_name_[meaning.name] = &field;
    }
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }

  void read(const std::string& variable, View out) const override {
    const StoredField& stored = field(variable);
    if (out.box.empty()) return;
    stored.array->read(out);
    if (stored.meaning.unit && stored.meaning.unit->to_si != 1) scale(out, stored.meaning.unit->to_si);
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

/// A snapshot of one of the dataset's sources.
struct Entry {
  std::string label;
  std::string source;  ///< Names it in messages.
  std::function<Frame()> frame;
};

bool nearly_equal(const Axis& a, const Axis& b) {
  const auto near = [&](double x, double y) { return std::abs(x - y) <= 1e-3 * a.spacing(); };
  return std::equal(a.points().begin(), a.points().end(), b.points().begin(), b.points().end(), near);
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
      selection_ = select_cells(frame, resolve_grid(frame, input_, info_.path), input_);
      for (int axis = 0; axis < 3; ++axis) stored_grid_.axes[axis] = *frame.axes[axis];
      info_.periodicity_known = frame.periodicity_known;
      return;
    }
    std::rethrow_exception(first_failure);
  }

  const DatasetInfo& info() const override { return info_; }
  std::unique_ptr<Snapshot> snapshot(std::size_t index) const override { return load(index); }

  std::string fingerprint(std::size_t index, const std::string& variable) const override {
    return recent_.get(index, [&] { return load(index); })->field(variable).stamp();
  }

 private:
  std::unique_ptr<StoredSnapshot> load(std::size_t index) const {
    const Entry& entry = entries_.at(index);
    Frame frame = entry.frame();
    resolve_variables(frame, input_, info_.path, false);
    resolve_grid(frame, input_, info_.path);
    for (int axis = 0; axis < 3; ++axis) {
      if (nearly_equal(stored_grid_[axis], *frame.axes[axis])) continue;
      throw InputError(fmt::format(
          "{} is on another grid ({}) than the first snapshot ({}): {} differs. Analyse them apart, with "
          "'snapshots'.",
          entry.source, shape_text(frame.shape), shape_text(stored_grid_.shape()), axis_names[axis]));
    }
    return std::make_unique<StoredSnapshot>(entry.source, selection_, std::move(frame));
  }

  DatasetInfo info_;
  std::vector<Entry> entries_;
  Setting input_;
  Grid stored_grid_;
  Selection selection_;
  RecentSnapshots<StoredSnapshot> recent_;
};

fs::path without_trailing_slash(const fs::path& path) {
  return path.has_filename() || !path.has_relative_path() ? path : path.parent_path();
}

std::vector<PathMatch> find_paths(const Setting& paths) {
  std::vector<PathMatch> found;
  for (const Setting& item : paths.items()) {
    const fs::path path = without_trailing_slash(item.path());
    std::error_code ignored;
    if (is_pattern(path)) {
      const std::vector<PathMatch> matches = expand(path);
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

/// One snapshot from files that each hold one variable.
Frame merge_variables(const Format& format, const std::vector<PathMatch>& files, const Setting& input) {
  std::optional<Frame> merged;
  for (const PathMatch& file : files) {
    Setting named = input;
    named.set("variables", Setting::parse(quoted_string(file.variable), file.path));
    Frame frame = format.open(file.path, named).frame(0);
    if (frame.fields.size() != 1) {
      throw InputError(
          fmt::format("{} holds {} variables, but {{variable}} in 'path' needs one in each file.",
                      file.path.string(), frame.fields.size()));
    }
    frame.fields[0].stored_name = file.variable;
    frame.fields[0].meaning = interpret(file.variable);
    if (!merged) {
      merged = std::move(frame);
    } else {
      merged->fields.push_back(std::move(frame.fields[0]));
    }
  }
  return *merged;
}

/// Adds the snapshots of one path, and what it says of the chemistry.
void add_source(const Format& format, const PathMatch& match, const Setting& input, bool alone,
                std::vector<Entry>& entries, DatasetInfo& info) {
  auto source = std::make_shared<Source>();
  try {
    *source = format.open(match.path, input);
  } catch (const InputError& error) {
    if (alone) throw;
    source->frame = [error](std::size_t) -> Frame { throw error; };
  }
  if (info.chemistry.empty()) info.chemistry = source->chemistry;
  if (!info.ambient_pressure) info.ambient_pressure = source->ambient_pressure;
  for (std::size_t index = 0; index < source->labels.size(); ++index) {
    const std::string& own = source->labels[index];
    const std::string label = !own.empty()          ? (fs::path(match.label) / own).string()
                              : match.label.empty() ? fs::weakly_canonical(match.path).filename().string()
                                                    : match.label;
    entries.push_back({label,
                       own.empty() ? match.path.string() : fmt::format("{} ({})", match.path.string(), own),
                       [source, index] { return source->frame(index); }});
  }
}

std::vector<std::string> common_keys() {
  return {"path", "format", "mechanism", "periodic",  "names",     "units",
          "grid", "region", "snapshots", "staggered", "axis_order"};
}

std::unique_ptr<Dataset> select_entries(const std::vector<Entry>& all, DatasetInfo info,
                                        const Setting& input) {
  if (all.empty()) throw InputError(fmt::format("{} holds no snapshot.", info.path.string()));

  std::vector<std::string> labels;
  for (const Entry& entry : all) labels.push_back(entry.label);
  std::vector<Entry> selected;
  for (const std::size_t position : select_snapshots(labels, input["snapshots"])) {
    selected.push_back(all[position]);
    info.labels.push_back(labels[position]);
  }
  return std::make_unique<StoredDataset>(std::move(info), std::move(selected), input);
}

}  // namespace

std::unique_ptr<Dataset> open_dataset(const Setting& input) {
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
      add_source(format, *match++, input, matches.size() == 1, all, info);
      continue;
    }
    const auto end = std::find_if(match, matches.end(),
                                  [&](const PathMatch& other) { return other.label != match->label; });
    all.push_back({match->label, match->label, [&format, files = std::vector(match, end), input] {
                     return merge_variables(format, files, input);
                   }});
    match = end;
  }
  return select_entries(all, std::move(info), input);
}

std::unique_ptr<Dataset> open_source(const std::string& name, const Source& source, const Setting& input) {
  input.allow_only(common_keys());
  DatasetInfo info{name, name};
  std::vector<Entry> all;
  add_source({.open = [&](const fs::path&, const Setting&) { return source; }}, {name}, input, true, all,
             info);
  return select_entries(all, std::move(info), input);
}

}  // namespace flamebrush::io
