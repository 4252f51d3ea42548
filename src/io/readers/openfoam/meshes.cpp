#include "io/readers/openfoam/meshes.hpp"

#include <fmt/core.h>

#include <mutex>

#include "core/hash.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;

constexpr std::pair<const char*, std::vector<Extent> MeshFiles::*> mesh_files[] = {
    {"boundary", &MeshFiles::boundary},
    {"points", &MeshFiles::points},
    {"faces", &MeshFiles::faces},
    {"owner", &MeshFiles::owner},
    {"neighbour", &MeshFiles::neighbour}};

Mesh read_at(const Time& time) {
  MeshFiles files;
  for (const auto& [name, member] : mesh_files) {
    const std::vector<Extent>& ranks = files.*member =
                                           time.form->read(time.form->mesh_folder(time.value, name) / name);
    if (ranks.size() != files.boundary.size()) {
      ranks[0].fail(fmt::format("it holds {} ranks, but {} holds {}. Is it complete?", ranks.size(),
                                files.boundary[0].name, files.boundary.size()));
    }
  }
  return read_mesh(files);
}

}  // namespace

Meshes::Known Meshes::at(const Time& time) {
  constexpr std::size_t n_kept = 2;  // The whole mesh and the decomposed one.
  std::string stamps;
  std::string key = fs::absolute(time.form->folders()[0].path);
  for (const auto& [name, member] : mesh_files) {
    const fs::path file = time.form->mesh_folder(time.value, name) / name;
    stamps += time.form->stamp(file);
    key += file;
  }
  key += stamps;

  // A pattern of times opens the case once for each.
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const Mesh>> in_use;
  const std::scoped_lock lock(mutex);
  if (const auto failed = failures_.find(key); failed != failures_.end()) throw InputError(failed->second);
  std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<const Mesh> mesh = in_use[key].lock();
  try {
    if (!mesh) in_use[key] = mesh = std::make_shared<const Mesh>(read_at(time));
  } catch (const InputError& error) {
    failures_[key] = error.what();
    throw;
  }
  std::erase(recent_, mesh);
  recent_.push_back(mesh);
  if (recent_.size() > n_kept) recent_.pop_front();
  return {mesh, fmt::format("mesh {:016x}", stable_hash(stamps))};
}

}  // namespace flamebrush::io::openfoam
