#include "analysis/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "core/markup.hpp"

namespace flamebrush::analysis {
namespace {

namespace fs = std::filesystem;

fs::path stem_of(fs::path series, const SnapshotInfo& snapshot) {
  return series += "_" + file_name_part(snapshot.label);
}

}  // namespace

Series::Series(const Study& study)
    : staging_(study.staging()), relative_stem_(fs::path(study.name()) / study.name()) {
  std::string width = study.width().label;
  std::erase(width, ' ');
  if (study.n_widths() > 1 && !width.empty()) relative_stem_ += "_" + file_name_part(width);
}

fs::path Series::clear_stem(const Communicator& comm) const {
  fs::path stem = stem_of(staging_->folder / relative_stem_, staging_->snapshot);
  if (comm.is_root()) {
    create_folder(stem.parent_path());
    for (const fs::directory_entry& entry : fs::directory_iterator(stem.parent_path())) {
      if (entry.path().stem() == stem.filename()) fs::remove_all(entry.path());
    }
  }
  comm.barrier();
  return stem;
}

void Series::write_index(const Study& study, const std::string& extension,
                         const std::vector<std::string>& extensions,
                         void (*write)(const fs::path&, const std::vector<io::SeriesEntry>&)) const {
  study.write_later([=, relative_stem = relative_stem_](const fs::path& folder,
                                                        const std::vector<SnapshotInfo>& snapshots) {
    const bool timed = std::none_of(snapshots.begin(), snapshots.end(),
                                    [](const SnapshotInfo& snapshot) { return std::isnan(snapshot.time); });
    std::vector<io::SeriesEntry> entries;
    for (const SnapshotInfo& snapshot : snapshots) {
      const auto file = [&](const std::string& ending) {
        return stem_of(folder / relative_stem, snapshot) += ending;
      };
      const auto found = std::find_if(extensions.begin(), extensions.end(),
                                      [&](const std::string& ending) { return fs::exists(file(ending)); });
      if (found == extensions.end()) {
        throw RunError(
            fmt::format("{}.* is gone, although an earlier run wrote it. Run again without --resume.",
                        file("").string()));
      }
      entries.push_back({timed ? snapshot.time : static_cast<double>(entries.size()), file(*found)});
    }
    write(fs::path(folder / relative_stem) += extension, entries);
  });
}

}  // namespace flamebrush::analysis
