#pragma once

#include <map>

#include "io/readers/openfoam/dictionary.hpp"

namespace flamebrush::io::openfoam {

/// One form in which a case is stored: whole, a folder for each rank, or collated.
class Form {
 public:
  struct Folder {
    std::filesystem::path path;
    Index first_rank = 0;
    Index n_ranks = 1;  ///< 0 if only its files tell.
    bool is_collated = false;
  };

  explicit Form(std::vector<Folder> folders);

  const std::vector<Folder>& folders() const { return folders_; }
  /// The names of its folders of times, by value.
  const std::map<double, std::string>& times() const { return times_; }
  /// The folder of the mesh's file that holds at a time, such as "constant/polyMesh".
  std::filesystem::path mesh_folder(double time, const std::string& file) const;

  std::size_t folder_of(Index rank) const;
  /// The contents of a file in one folder, for each of its ranks.
  std::vector<Extent> read(std::size_t folder, const std::filesystem::path& file) const;
  /// The same for all ranks.
  std::vector<Extent> read(const std::filesystem::path& file) const;
  /// Text that changes when that file does in any folder. Tells InputFiles of them.
  std::string stamp(const std::filesystem::path& file) const;

 private:
  std::vector<Folder> folders_;
  std::map<double, std::string> times_;
  std::map<double, std::string> times_with_mesh_;
};

/// The whole case first.
std::vector<Form> find_forms(const std::filesystem::path& root);

/// The case that a path is, or of which it is the .foam file or one time.
std::optional<std::filesystem::path> case_of(const std::filesystem::path& path);
/// The time that a folder is named after.
std::optional<double> time_in_name(const std::string& name);
/// The files in the folder of a time, without .gz and without spare copies such as T.orig.
std::vector<std::string> field_files(const std::filesystem::path& folder);

/// A path as a case's files spell it, with $FOAM_CASE or <constant>. A relative one starts from `start`.
std::filesystem::path path_in_case(std::string name, const std::filesystem::path& root,
                                   const std::filesystem::path& start);
Includes includes_of(const std::filesystem::path& root);

}  // namespace flamebrush::io::openfoam
