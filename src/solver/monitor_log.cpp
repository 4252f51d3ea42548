#include "solver/monitor_log.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/writers/table_writer.hpp"

namespace flamebrush::solver {

namespace fs = std::filesystem;

namespace {

/// A file of ours is what a checkpoint holds, or more or less of the same.
void keep_if_edited(const fs::path& file, const std::string& saved) {
  const std::string found = read_text(file);
  if (found.starts_with(saved) || saved.starts_with(found)) return;
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number)
    kept = fs::path(file).replace_extension(fmt::format("edited-{}.csv", number));
  move_file(file, kept);
  log::note(fmt::format("{} is not as this run left it, so it is kept as {}.", file.string(), kept.string()));
}

}  // namespace

MonitorLog::MonitorLog(const fs::path& file, fs::path twin, Extent saved, std::string unsaved)
    : twin_(std::move(twin)), saved_(saved), unsaved_(std::move(unsaved)) {
  std::string text;
  if (saved.n_bytes > 0 && fs::exists(twin_) && fs::file_size(twin_) >= saved.n_bytes) {
    text.resize(saved.n_bytes);
    File::open(twin_).read(0, text.data(), text.size());
  }
  if (stable_hash(text) != saved.hash) {
    throw InputError(fmt::format("{} is damaged or missing. Restore it, or copy {} there.", twin_.string(),
                                 file.string()));
  }
  text += unsaved_;
  if (fs::exists(file)) keep_if_edited(file, text);
  replace_file(file, text);
  file_ = File::edit(file);
}

void MonitorLog::add(const std::vector<Table::Cell>& row) {
  const std::string line = io::csv_line(row);
  file_->write(saved_.n_bytes + unsaved_.size(), line.data(), line.size());
  unsaved_ += line;
}

MonitorLog::Extent MonitorLog::save() {
  if (unsaved_.empty()) return saved_;
  create_folder(twin_.parent_path());
  // So that a backup made of hard links shares it no longer.
  if (fs::exists(twin_) && fs::hard_link_count(twin_) > 1) replace_file(twin_, read_text(twin_));
  const File twin = saved_.n_bytes > 0 ? File::edit(twin_) : File::create(twin_);
  twin.write(saved_.n_bytes, unsaved_.data(), unsaved_.size());
  twin.sync();
  saved_ = {saved_.n_bytes + unsaved_.size(), stable_hash(unsaved_, saved_.hash)};
  unsaved_.clear();
  return saved_;
}

}  // namespace flamebrush::solver
