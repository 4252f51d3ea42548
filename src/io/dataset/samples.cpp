#include "io/dataset/samples.hpp"

#include <fmt/core.h>

#include "core/log.hpp"

namespace flamebrush::io {
namespace {

bool is_bare_line(const Frame& frame) {
  for (int axis = 0; axis < 3; ++axis) {
    if (frame.shape[axis] > 1 && frame.axes[axis]) return false;
  }
  return frame.grid_problem.empty() && std::count(frame.shape.begin(), frame.shape.end(), 1) == 2;
}

}  // namespace

bool asks_for_samples(const Setting& input) {
  return input["dimensions"] && input["dimensions"].integer(0, 3) == 0;
}

void number_samples(Frame& frame, const Setting& input, const std::string& source) {
  if (!asks_for_samples(input) && frame.n_flow_dimensions != 0) {
    if (input["grid"] || input["dimensions"] || !is_bare_line(frame)) return;
    log::note(
        fmt::format("{} has no coordinate, so it is read as a table of samples, which all count alike. If "
                    "it is a profile, name its coordinate x with 'names' under 'input', or add 'grid'.",
                    source));
  } else {
    log::note("the data is a table of samples, which all count alike, whatever volume each stands for.");
  }
  for (const char* key : {"grid", "periodic", "boundary_points", "staggered", "region"}) {
    if (input[key] && !(input[key].is_list() && input[key].items().empty()))
      input[key].key_place().fail(fmt::format("'{}' does not apply to a table of samples. Remove it.", key));
  }
  for (int axis = 0; axis < 3; ++axis) frame.axes[axis] = Axis::uniform(frame.shape[axis], 0, 1);
  frame.length_to_si = 1;
  frame.n_flow_dimensions = 0;
  frame.periodicity_known = true;
}

}  // namespace flamebrush::io
