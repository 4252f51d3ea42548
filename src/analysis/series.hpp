#pragma once

#include "analysis/study.hpp"
#include "io/writers/series_writer.hpp"

namespace flamebrush::analysis {

/// The files that an analysis writes for each snapshot at one width: <name>/<name>[_<width>]_<snapshot>.*
class Series {
 public:
  explicit Series(const Study& study);

  /// <name>/<name>[_<width>], within the results folder.
  const std::filesystem::path& relative_stem() const { return relative_stem_; }
  /// The time of the snapshot under way.
  double time() const { return staging_->snapshot.time; }
  /// Its path without an extension, rid of anything that an interrupted run left there. Collective.
  std::filesystem::path clear_stem(const Communicator& comm) const;

  /// Has `write` list the snapshots' files, each of the first of `extensions` that exists, in
  /// <series><extension>. Snapshots of unknown time are numbered instead.
  void write_index(const Study& study, const std::string& extension,
                   const std::vector<std::string>& extensions,
                   void (*write)(const std::filesystem::path&, const std::vector<io::SeriesEntry>&)) const;

 private:
  std::shared_ptr<const Staging> staging_;
  std::filesystem::path relative_stem_;
};

}  // namespace flamebrush::analysis
