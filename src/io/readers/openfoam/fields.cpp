#include "io/readers/openfoam/fields.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "io/readers/openfoam/field_values.hpp"
#include "io/readers/openfoam/header.hpp"
#include "io/readers/openfoam/scrambling.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;

/// One field's file in every rank's folder.
struct FieldFiles {
  std::shared_ptr<const Form> form;
  fs::path file;
  Includes includes;
  std::optional<FieldHead> first;
  std::map<std::size_t, std::vector<Extent>> collated;  ///< Their blocks take a while to find.

  FieldHead operator()(Index rank) {
    const std::size_t folder = form->folder_of(rank);
    const Form::Folder& place = form->folders()[folder];
    std::vector<Extent> own;
    std::vector<Extent>& ranks = place.is_collated ? collated[folder] : own;
    if (ranks.empty()) ranks = form->read(folder, file);
    InputFiles::witness(ranks[0].name);
    if (rank - place.first_rank >= std::ssize(ranks))
      ranks[0].fail(fmt::format("it lacks rank {}. Is it complete?", rank));
    const Extent& contents = ranks[rank - place.first_rank];
    FieldHead head = read_field_head(contents, includes);
    if (!first) first = {head.unit, head.n_components, head.uniform};
    if (head.unit != first->unit || head.n_components != first->n_components)
      contents.fail("its class or its dimensions differ from those on the first rank. Are they of one run?");
    return head;
  }
};

/// What a snapshot must know of a field before it is read.
struct Survey {
  std::string name;
  FieldFiles files;
  std::string problem;
  int n_components = 1;
  std::optional<int> n_digits;  ///< If it is text; 0 if they do not show.
  double rounding = 0;
  bool needs_unpacking = true;
};

/// Judged on the first rank that lists values, among the first few.
void judge_storage(Survey& field, const CellMap& cells) {
  constexpr Index most_ranks = 8;
  for (Index rank = 0; rank < std::min(cells.n_ranks(), most_ranks); ++rank) {
    const FieldHead head = field.files(rank);
    if (!head.uniform.empty() || cells.cells_of(rank).empty()) continue;
    if (const auto type = head.open_list(cells.cells_of(rank).size()).type()) {
      field.rounding = type->rounding();
      field.needs_unpacking = head.list.gzipped;
    } else {
      field.n_digits = count_digits(head.list);
    }
    return;
  }
  field.needs_unpacking = cells.n_ranks() > most_ranks;
}

/// Nothing for a file that holds something else, such as fluxes on faces.
std::optional<Survey> survey(const std::string& name, FieldFiles files, const CellMap& cells) {
  Survey field{name, std::move(files), "", name == "U" ? 3 : 1};
  try {
    const Extent first =
        read_contents(open_file(field.files.form->folders()[0].path / field.files.file), 1)[0];
    if (first.type.empty()) first.fail("its header names no class. Is the file damaged?");
    if (components_of(first.type) == 0) return std::nullopt;
    field.n_components = components_of(first.type);
    if (!first.encoding.binary && cells.n_ranks() > 1) field.n_digits = 0;
    judge_storage(field, cells);
  } catch (const InputError& error) {
    field.problem = error.what();
  }
  field.files.collated.clear();
  return field;
}

void add_components(const Survey& field, const Meshes::Known& mesh, const std::shared_ptr<Unpacked>& unpacked,
                    std::vector<StoredField>& fields) {
  constexpr int of_symmetric[] = {0, 1, 2, 1, 3, 4, 2, 4, 5};
  const bool is_symmetric = field.n_components == 6;
  const auto values =
      std::make_shared<const FieldValues>(mesh.mesh, field.n_components, field.files, unpacked);
  const Storage storage{field.rounding, false, values->cache_bytes(field.needs_unpacking)};
  // A uniform value may come from an included file.
  const std::uint64_t value = field.files.first ? stable_hash(field.files.first->uniform) : 0;
  const auto stamp = [form = field.files.form, file = field.files.file, of_mesh = mesh.stamp, value] {
    return fmt::format("{}, {}, head {:016x}", form->stamp(file), of_mesh, value);
  };
  int component = 0;
  for (const std::string& suffix : component_suffixes(is_symmetric ? 9 : field.n_components)) {
    fields.push_back(
        {{field.name, field.files.first ? field.files.first->unit : "", suffix},
         field.problem.empty()
             ? component_array(values, is_symmetric ? of_symmetric[component] : component, storage)
             : damaged_array(values->shape(), field.problem),
         stamp});
    ++component;
  }
}

}  // namespace

std::vector<StoredField> fields_at(const Time& time, const Meshes::Known& mesh, const Includes& includes,
                                   const std::vector<std::string>& species) {
  InputFiles::witness(time.folder());
  std::map<std::string, std::string> file_of;
  for (const std::string& name : field_files(time.folder())) file_of[name] = name;
  if (file_of.erase("Ydefault") > 0) {
    for (const std::string& name : species) file_of.emplace(name, "Ydefault");
  }
  std::vector<Survey> surveys;
  int usual_digits = 6;
  for (const auto& [name, file] : file_of) {
    std::optional<Survey> field =
        survey(name, {time.form, fs::path(time.name) / file, includes}, mesh.mesh->cells);
    if (!field) continue;
    usual_digits = std::max(usual_digits, field->n_digits.value_or(0));
    surveys.push_back(std::move(*field));
  }
  const auto unpacked = std::make_shared<Unpacked>();
  std::vector<StoredField> fields;
  for (Survey& field : surveys) {
    if (field.n_digits) {
      // Numbers of one or two digits were typed, and are exact. With sixteen, nothing is lost.
      const int digits = *field.n_digits > 0 ? *field.n_digits : usual_digits;
      if (digits > 2 && digits < 16) field.rounding = 5 * std::pow(10.0, -digits);
    }
    add_components(field, mesh, unpacked, fields);
  }
  if (fields.empty())
    throw InputError(fmt::format("{} holds no field of the cells. Is it complete?", time.folder().string()));
  return fields;
}

bool seems_scrambled(const Time& time, const std::shared_ptr<const Mesh>& mesh, const Includes& includes) {
  if (!mesh->cells.has_loose_cells()) return false;
  FieldFiles files{time.form, fs::path(time.name) / (find_file(time.folder() / "T") ? "T" : "U"), includes};
  try {
    const int n_components = files(0).n_components;
    return seems_scrambled(FieldValues(mesh, n_components, files, std::make_shared<Unpacked>()), mesh->cells);
  } catch (const InputError&) {
    return false;  // A damaged field is reported when it is needed.
  }
}

}  // namespace flamebrush::io::openfoam
