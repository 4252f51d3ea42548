#include "io/dataset/marks.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/gaps.hpp"

namespace flamebrush::io {
namespace {

struct Mark {
  std::string_view name;  ///< In lower case.
  bool (*is_data)(double);
  const char* rule;
};

bool is_set(double mark) { return std::abs(mark) > 0; }
bool is_clear(double mark) { return mark == 0; }

// As in VTK's vtkDataSetAttributes.h: 1 is a duplicate, 2 a hidden point and 32 a hidden cell.
bool is_no_ghost(double mark) {
  return mark >= 0 && mark < 256 && (static_cast<int>(mark) & (1 | 2 | 32)) == 0;
}

constexpr Mark marks[] = {{"vtkghosttype", is_no_ghost, "marks them as hidden, or as ghosts in every piece"},
                          {"avtghostzones", is_clear, "is not 0"},
                          {"vtkvalidpointmask", is_set, "is 0"},
                          {"iblank", is_set, "is 0"},
                          {"iblank_cell", is_set, "is 0"}};

}  // namespace

std::optional<double> read_fill(const Setting& fill) {
  if (!fill) return std::nullopt;
  const std::optional<double> value = to_lower(fill.text()) == ".nan" ? NAN : parse_number(fill.text());
  if (!value)
    fill.fail("'fill' needs the stored number that marks a cell without data, such as -9999 or nan.");
  return value;
}

void mark_fill_values(Frame& frame, const Setting& fill) {
  const std::optional<double> value = read_fill(fill);
  if (!value) return;
  for (StoredField& field : frame.fields) {
    const auto is_field = [&](const Mark& mark) { return mark.name == to_lower(field.stored.name); };
    if (std::none_of(std::begin(marks), std::end(marks), is_field))
      field.array = filled_array(field.array, {*value});
  }
}

void mark_hidden_cells(Frame& frame) {
  if (frame.convention.dialect == Dialect::exact) return;
  std::vector<StoredField>& fields = frame.fields;
  const auto named = [&](std::string_view name) {
    return std::find_if(fields.begin(), fields.end(), [&](const StoredField& field) {
      return to_lower(field.meaning.name) == name && field.array->shape() == frame.shape;
    });
  };
  for (const Mark& mark : marks) {
    if (named(mark.name) == fields.end()) continue;
    const StoredField marker = *named(mark.name);
    if (mark.name == "vtkghosttype") fields.erase(named(mark.name));
    const std::string reason = fmt::format("0 where '{}' {}", marker.stored.text(), mark.rule);
    if (named("fluid_fraction") == fields.end()) {
      fields.push_back({marker.stored,
                        constant_array(frame.shape, 1),
                        marker.stamp,
                        {"fluid_fraction", StoredUnit{}, "1", reason}});
    } else {
      StoredField& fluid = *named("fluid_fraction");
      fluid.stamp = [own = fluid.stamp, other = marker.stamp] { return own() + "; " + other(); };
      fluid.meaning.reason += ", and " + reason;
    }
    ArrayPtr& fluid = named("fluid_fraction")->array;
    fluid = masked_array(fluid, marker.array, mark.is_data);
    log::note(fmt::format(
        "any cells are left out where '{}' {}. To keep them, rename it with 'names' under 'input'.",
        marker.stored.text(), mark.rule));
  }
}

}  // namespace flamebrush::io
