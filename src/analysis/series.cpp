#include "analysis/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/markup.hpp"
#include "io/dataset/source.hpp"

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
    // Listing the folder would take longer with each snapshot.
    for (const char* ending :
         {".pvti", ".pvtr", ".vti", ".vtr", ".vthb", "_pieces", ".pvtp", ".vtp", ".pieces", ".h5", ".xdmf"})
      remove_tree(fs::path(stem) += ending);
  }
  comm.barrier();
  return stem;
}

void Series::write_index(const Study& study, const std::string& extension,
                         const std::vector<std::string>& extensions,
                         void (*write)(const fs::path&, const std::vector<io::SeriesEntry>&)) const {
  const auto write_list = [=, name = relative_stem_.filename()](const fs::path& index,
                                                                const std::vector<SnapshotInfo>& snapshots) {
    const bool timed = std::none_of(snapshots.begin(), snapshots.end(),
                                    [](const SnapshotInfo& snapshot) { return std::isnan(snapshot.time); });
    std::vector<io::SeriesEntry> entries;
    std::vector<std::string> gone;
    for (const SnapshotInfo& snapshot : snapshots) {
      const auto file = [&](const std::string& ending) {
        return stem_of(index.parent_path() / name, snapshot) += ending;
      };
      const auto found = std::find_if(extensions.begin(), extensions.end(),
                                      [&](const std::string& ending) { return fs::exists(file(ending)); });
      const double time = timed ? snapshot.time : static_cast<double>(entries.size() + gone.size());
      if (found == extensions.end()) {
        gone.push_back(snapshot.label);
      } else {
        entries.push_back({time, file(*found)});
      }
    }
    if (!gone.empty()) {
      log::warning(fmt::format("{} leaves out the snapshots whose files are gone: {}.", index.string(),
                               io::brief_list(gone)),
                   "Put them back and resume. From stored data, a run without --resume writes them again.");
    }
    write(index, entries);
  };
  study.write_later(fs::path(relative_stem_) += extension, write_list);
}

}  // namespace flamebrush::analysis
