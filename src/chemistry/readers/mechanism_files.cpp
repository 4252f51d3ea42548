#include "chemistry/readers/mechanism_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "chemistry/model.hpp"
#include "chemistry/readers/cantera_python.hpp"
#include "chemistry/reverse_halves.hpp"
#include "core/file.hpp"
#include "core/log.hpp"
#include "core/process.hpp"
#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

namespace fs = std::filesystem;

std::atomic<bool> cti_is_trusted = false;

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

/// A private folder that is removed with its contents.
class WorkFolder {
 public:
  WorkFolder() {
    std::error_code error;
    std::string name = fs::temp_directory_path(error) / "flamebrush-XXXXXX";
    if (error || ::mkdtemp(name.data()) == nullptr)
      throw RunError(
          "cannot make a temporary folder for the converted mechanism. Set TMPDIR to a writable folder.");
    path_ = fs::absolute(name);
  }
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

/// The first word of each line of a Chemkin file, in lower case and without comments.
std::vector<std::string> first_words(const std::string& text) {
  std::vector<std::string> words;
  for (const std::string& line : split(to_lower(text), '\n')) {
    const std::string_view start = trim(line);
    words.emplace_back(start.substr(0, start.find_first_of(" \t!")));
  }
  return words;
}

/// Chemkin reads only the start of a keyword. A colon marks a key of YAML.
auto is_keyword(std::string_view start) {
  return [start](const std::string& word) { return word.starts_with(start) && !word.ends_with(':'); };
}

/// The Cantera module that converts this file; empty for YAML. Chemkin files have no settled extension.
std::string converter_for(const fs::path& file, const std::string& text) {
  const std::string extension = to_lower(file.extension().string());
  if (extension == ".yaml" || extension == ".yml") return "";
  if (extension == ".cti") return "cti2yaml";
  if (extension == ".xml" || extension == ".ctml") return "ctml2yaml";
  const std::vector<std::string> words = first_words(text);
  return std::any_of(words.begin(), words.end(), is_keyword("elem")) ? "ck2yaml" : "";
}

/// The converter takes a file that was cut off among its reactions for a smaller mechanism.
void require_end_of_reactions(const fs::path& file, const std::string& text) {
  const std::vector<std::string> words = first_words(text);
  const auto heading = std::find_if(words.begin(), words.end(), is_keyword("reac"));
  if (heading == words.end() || std::any_of(heading, words.end(), is_keyword("end"))) return;
  Place{file.string(), static_cast<int>(heading - words.begin() + 1), 1}.fail(
      "these reactions have no END, so the file may be cut short. If it is whole, add a last line END.");
}

/// The last lines of a converter's output, which hold the cause.
std::string last_lines(std::string_view output) {
  constexpr std::size_t n_shown = 20;
  std::vector<std::string> lines = split(trim(output), '\n');
  std::erase_if(lines,
                [](const std::string& line) { return line.find_first_not_of('*') == std::string::npos; });
  if (lines.size() > n_shown) lines.erase(lines.begin(), lines.end() - n_shown);
  return "  " + join(lines, "\n  ");
}

/// PelePhysics heads the transport section of a Chemkin file with words that the converter does not know.
std::string with_standard_headings(const std::string& text) {
  std::vector<std::string> lines = split(text, '\n');
  for (std::string& line : lines) {
    if (to_lower(trim(line)) == "trans all") line = "TRANSPORT";
  }
  return join(lines, "\n");
}

/// What a converter said of entries that it passed over, such as repeated thermodynamic data.
std::string remarks(const std::string& output) {
  const std::string_view before_summary = trim(std::string_view(output).substr(0, output.find("Wrote YAML")));
  return before_summary.empty() ? "" : " It says:\n" + last_lines(before_summary);
}

std::string convert(const MechanismFiles& files, const std::string& converter) {
  const Place place{files.mechanism.string()};
  if (converter == "cti2yaml" && !cti_is_trusted) {
    place.fail(
        "converting a .cti file runs it as a Python program. If you trust its author, pass --trust-cti; "
        "otherwise use a YAML, Chemkin or XML form of the mechanism.");
  }
  const auto cantera = find_cantera();
  if (!cantera)
    place.fail(fmt::format("reading this format needs Cantera for Python. {}", how_to_get_cantera));

  // The converter gets decoded copies, so that it sees plain UTF-8 and can leave nothing beside the input.
  const WorkFolder folder;
  const auto copy_of = [&](const fs::path& file, const char* role) {
    const fs::path copy = folder.path() / role / file.filename();
    create_folder(copy.parent_path());
    const std::string text = with_standard_headings(read_text(file));
    refuse_nul_bytes(text, file.string());
    File::create(copy).write(0, text.data(), text.size());
    return copy.string();
  };
  const fs::path output = folder.path() / "converted.yaml";
  // Unlike -m, this imports nothing from the working folder.
  std::vector<std::string> command{
      cantera->program, "-X", "utf8", "-c",
      fmt::format("import sys; sys.path = [p for p in sys.path if p]; from cantera.{} import main; main()",
                  converter)};
  if (converter == "ck2yaml") {
    command.insert(command.end(), {"--permissive", "--no-validate", "--output=" + output.string(),
                                   "--input=" + copy_of(files.mechanism, "mechanism")});
    if (!files.thermo.empty()) command.push_back("--thermo=" + copy_of(files.thermo, "thermo"));
    if (!files.transport.empty()) command.push_back("--transport=" + copy_of(files.transport, "transport"));
  } else {
    command.insert(command.end(), {copy_of(files.mechanism, "mechanism"), output.string()});
    if (converter == "cti2yaml") command.emplace_back("--no-validate");
  }
  const Finished finished = run_process(command);
  if (!finished.succeeded || !is_file(output)) {
    std::vector<std::string> others;
    for (const fs::path& file : {files.thermo, files.transport}) {
      if (!file.empty()) others.push_back(file.string());
    }
    place.fail(fmt::format("Cantera's {} cannot convert it{}. {}It says:\n{}", converter,
                           others.empty() ? "" : " with " + join(others, " and "),
                           converter == "ck2yaml" && files.thermo.empty()
                               ? "If the thermodynamic data are in another file, name that with 'thermo'. "
                               : "",
                           last_lines(finished.output)));
  }
  log::note(fmt::format("converted {} with Cantera's {}.{}", files.mechanism.filename().string(), converter,
                        remarks(finished.output)));
  // Without its date and our folder's name, the text is the same on every rank and in every run.
  std::string text = read_text(output);
  const std::string name = folder.path().filename().string();
  if (const std::size_t at = text.find(name); at != std::string::npos) text.replace(at, name.size(), "copy");
  std::vector<std::string> lines = split(text, '\n');
  std::erase_if(lines, [](const std::string& line) { return line.starts_with("date: "); });
  return join(lines, "\n");
}

}  // namespace

void trust_cti_files() { cti_is_trusted = true; }

fs::path find_mechanism_file(const fs::path& name, const fs::path& folder, const Place& place) {
  if (is_file(folder / name)) return folder / name;
  const auto elsewhere = [&](const fs::path& other) {
    if (!is_file(other / name)) return false;
    log::note(fmt::format("using {}.", (other / name).string()));
    return true;
  };
  if (name.is_absolute()) place.fail(fmt::format("cannot find the file {}. Check the path.", name.string()));
  const char* listed = std::getenv("CANTERA_DATA");
  for (const std::string& other : split(listed != nullptr ? listed : "", ':')) {
    if (!other.empty() && elsewhere(other)) return other / name;
  }
  const auto cantera = find_cantera();
  if (cantera && elsewhere(cantera->package / "data")) return cantera->package / "data" / name;
  place.fail(fmt::format(
      "cannot find the file '{}' in {}, in CANTERA_DATA or in an installed Cantera. Check the path.{}",
      name.string(), folder.empty() ? "the working folder" : folder.string(),
      cantera ? "" : fmt::format(" Cantera was not found. {}", how_to_get_cantera)));
}

MechanismYaml mechanism_yaml(const MechanismFiles& files) {
  std::string text = read_text(files.mechanism);
  const Place place{files.mechanism.string()};
  if (trim(text).empty()) place.fail("this mechanism file is empty. Copy or download it again.");
  const std::string converter = converter_for(files.mechanism, text);
  if (converter == "ck2yaml") {
    require_end_of_reactions(files.mechanism, text);
  } else if (!files.thermo.empty() || !files.transport.empty()) {
    place.fail(
        "'thermo' and 'transport_data' go with Chemkin mechanisms, which have an ELEMENTS line and "
        "do not end in .yaml, .xml or .cti. Name such a file, or remove those keys.");
  }
  if (converter.empty()) return {std::move(text), files.mechanism};
  return {convert(files, converter) + (converter == "ck2yaml" ? reverse_halves_comment(text) : ""),
          files.mechanism.string() + " (as YAML)"};
}

}  // namespace flamebrush::chemistry
