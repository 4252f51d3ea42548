#include "io/readers/xdmf_native.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "io/native.hpp"

namespace flamebrush::io {

Format native_format();

namespace xdmf {
namespace {

namespace fs = std::filesystem;

/// The file whose axes a grid takes, if they lie where a native file has them.
std::optional<fs::path> file_of_axes(const Links& links) {
  if (links.axes.size() != 3) return std::nullopt;
  for (int axis = 0; axis < 3; ++axis) {
    if (links.axes[axis] != Link{links.axes[0].file, std::string("/grid/") + axis_names[axis]})
      return std::nullopt;
  }
  return links.axes[0].file;
}

std::optional<Source> open_if_native(const fs::path& file) {
  const Format format = native_format();
  return format.detect(file, "") ? std::optional(format.open(file, {})) : std::nullopt;
}

Link link_to(const fs::path& file, std::size_t snapshot, const std::string& name) {
  return {file, "/" + native::snapshot_path(static_cast<Index>(snapshot)) + "/" + hdf5::link_name(name)};
}

/// The position, in the native file, of the snapshot that a grid shows.
std::optional<std::size_t> snapshot_of(const Links& links, const fs::path& file, std::size_t n_snapshots) {
  for (const auto& [name, link] : links.fields) {
    const std::vector<std::string> parts = split(link.path, '/');
    if (link.file != file || parts.size() < 3) continue;
    const double number = parse_number(parts[parts.size() - 2]).value_or(-1);
    if (number >= 0 && number < static_cast<double>(n_snapshots)) return static_cast<std::size_t>(number);
  }
  return std::nullopt;
}

}  // namespace

NativeFiles::NativeFiles(std::size_t n_grids, const std::function<Links(std::size_t)>& links_of) {
  for (std::size_t grid = 0; grid < n_grids; ++grid) {
    try {
      const std::optional<fs::path> file = file_of_axes(links_of(grid));
      if (!file) return;
      if (std::error_code ignored; !fs::exists(*file, ignored)) continue;
      first_ = open_if_native(*file);
      first_file_ = *file;
      return;
    } catch (const InputError&) {
      continue;  // A damaged snapshot is reported when it is needed.
    }
  }
}

void NativeFiles::add_conditions(Source& source) const {
  if (!first_) return;
  source.chemistry = first_->chemistry;
  source.ambient_pressure = first_->ambient_pressure;
}

Frame NativeFiles::completed(Frame shown, const Links& links, std::size_t position) const {
  const std::optional<fs::path> file = file_of_axes(links);
  if (!file) return shown;
  const std::optional<Source> other = *file == first_file_ ? std::nullopt : open_if_native(*file);
  const std::optional<Source>& source = *file == first_file_ ? first_ : other;
  const auto snapshot = source ? snapshot_of(links, *file, source->labels.size()) : std::nullopt;
  if (!snapshot) return shown;
  Frame frame = source->frame(*snapshot);
  if (frame.shape != shown.shape) return shown;
  // Viewers need a time, so a snapshot without one is listed under its position.
  if (!std::isnan(frame.time) || shown.time != static_cast<double>(position)) frame.time = shown.time;
  for (StoredField& field : shown.fields) {
    const std::string& name = field.stored.name;
    const auto own = std::find_if(frame.fields.begin(), frame.fields.end(),
                                  [&](const StoredField& one) { return one.stored.name == name; });
    if (own != frame.fields.end() && links.fields.at(name) == link_to(*file, *snapshot, name)) {
      field.array = own->array;
    } else {
      frame.convention = shown.convention;  // The user has added or renamed it.
    }
  }
  frame.fields = std::move(shown.fields);
  return frame;
}

}  // namespace xdmf
}  // namespace flamebrush::io
