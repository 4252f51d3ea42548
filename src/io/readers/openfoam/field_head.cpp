#include "io/readers/openfoam/field_head.hpp"

#include <fmt/core.h>

#include <set>

#include "core/text.hpp"
#include "io/readers/openfoam/dimensions.hpp"

namespace flamebrush::io::openfoam {
namespace {

constexpr std::string_view internal = "::Internal";

std::vector<double> uniform_value(Tokens value, int n_components, const std::string& key,
                                  const Extent& file) {
  require_plain(value, key, file);
  std::erase_if(value, [](const std::string& token) { return token == "(" || token == ")"; });
  std::vector<double> numbers;
  for (std::size_t i = 1; i < value.size(); ++i) {
    if (const std::optional<double> number = parse_number(value[i])) numbers.push_back(*number);
  }
  if (std::ssize(numbers) != n_components || std::ssize(value) != n_components + 1 || value[0] != "uniform") {
    file.fail(
        fmt::format("'{}' needs 'uniform' and a value of {} numbers, or 'nonuniform' and a list. Is the file "
                    "damaged?",
                    key, n_components));
  }
  return numbers;
}

}  // namespace

int components_of(std::string_view type) {
  if (type.ends_with(internal)) type.remove_suffix(internal.size());
  if (type == "volScalarField" || type == "volSphericalTensorField") return 1;
  if (type == "volVectorField") return 3;
  if (type == "volSymmTensorField") return 6;
  return type == "volTensorField" ? 9 : 0;
}

FieldHead read_field_head(const Extent& contents, const Includes& includes) {
  FieldHead head{.n_components = components_of(contents.type)};
  if (head.n_components == 0)
    contents.fail(
        fmt::format("the class '{}' is no field of the cells. Is the file damaged?", contents.type));
  const std::string key = contents.type.ends_with(internal) ? "value" : "internalField";
  Scanner scanner(contents);
  Dictionary entries(includes);
  constexpr std::string_view listed = "nonuniform";
  if (!entries.read(scanner, key)) {
    if (entries.find(key) == nullptr) scanner.fail_for_want_of(fmt::format("'{}'", key));
    head.uniform = uniform_value(*entries.find(key), head.n_components, key, contents);
  } else if (scanner.peek(); scanner.look(listed.size()) == listed) {
    scanner.skip(listed.size());
    if (scanner.peek() == 'L') scanner.token();  // Such as List<scalar>.
    if (scanner.peek() == '#' || scanner.peek() == '$') require_plain({scanner.token()}, key, contents);
    head.list = scanner.rest();
  } else {
    head.uniform = uniform_value(entries.read_value(scanner), head.n_components, key, contents);
  }
  const Tokens* dimensions = entries.find("dimensions");
  if (dimensions == nullptr) contents.fail(fmt::format("'dimensions' must come before '{}'.", key));
  head.unit = unit_of(*dimensions, contents);
  return head;
}

List FieldHead::open_list(Index n_cells) const {
  List values(list, List::Of::scalars, n_components, n_cells);
  if (values.size() != n_cells) {
    list.fail(fmt::format("it lists {} values for {} cells. Is it of this mesh?", values.size(), n_cells));
  }
  return values;
}

int count_digits(const Extent& list) {
  constexpr std::size_t enough = 12;
  Scanner scanner(list);
  std::set<std::string> seen;
  std::size_t most = 0;
  for (int i = 0; i < 256 && seen.size() < 4 * enough; ++i) {
    std::string digits = scanner.token();
    if (digits == ";") break;
    if (i == 0 || !parse_number(digits)) continue;
    seen.insert(digits);
    digits = digits.substr(0, digits.find_first_of("eE"));
    std::erase_if(digits, [](char letter) { return letter < '0' || letter > '9'; });
    most = std::max(most, digits.size() - std::min(digits.find_first_not_of('0'), digits.size()));
  }
  constexpr std::size_t usual = 6;
  return seen.size() >= enough || most > usual ? static_cast<int>(most) : 0;
}

void check_ending(const Extent& list) {
  if (list.gzipped) return;
  constexpr Index n_last = 4096;
  Extent tail = list;
  tail.begin = std::max(list.begin, std::min(list.end, list.n_bytes) - n_last);
  if (Scanner(tail).look(n_last).find_first_of(";}*") == std::string_view::npos)
    list.fail("the file ends within a list of values. Is it complete?");
}

}  // namespace flamebrush::io::openfoam
