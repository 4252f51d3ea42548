#include "graph/sweep.hpp"

#include <atomic>

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "graph/bricks.hpp"

namespace flamebrush::graph {
namespace {

using Action = Program::Action;

constexpr Index n_bricks_ahead = 4;

/// One thread's registers and brick buffers, and the interpreter that works on them.
class Lane {
 public:
  Lane(const Program& program, Workspace& workspace, std::size_t lane, Index tile_size)
      : program_(program),
        space_(workspace),
        lane_(lane),
        tile_size_(tile_size),
        register_size_(divide_up(tile_size, 8) * 8 + 8),
        registers_(program.n_registers * register_size_),
        values_(program.n_registers),
        buffers_(program.sources.size() + program.targets.size()),
        sources_(program.sources.size()),
        targets_(program.targets.size()) {
    for (const Program::Instruction& fill : program.prologue) {
      const Node& node = space_.graph[fill.node];
      const double value = node.as<nodes::Constant>() ? node.as<nodes::Constant>()->value
                           : node.as<nodes::Time>()   ? space_.snapshot.time()
                                                      : space_.averages.at(fill.node)[0];
      std::fill_n(output(fill, 0), tile_size, value);
    }
    for (const Program::Instruction& instruction : program.instructions) {
      const std::string_view name = activity(instruction);
      clocks_.push_back(&timings_.try_emplace(std::string(name)).first->second);
    }
  }

  void prefetch(const Box& brick) const {
    for (const Program::Source& source : program_.sources) {
      if (source.stored) {
        space_.fields.at(source.node).prefetch(brick);
      } else {
        for_each_period(
            brick, [&](const Box& cells, const Box&) { space_.snapshot.prefetch(variable(source), cells); });
      }
    }
  }

  void run_brick(const Box& brick) {
    Stopwatch watch;
    for (std::size_t i = 0; i < sources_.size(); ++i)
      sources_[i] = open_source(program_.sources[i], brick, buffers_[i]);
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      const Program::Target& target = program_.targets[i];
      const Field& field = field_of(target);
      targets_[i] =
          field.in_memory() ? field.view() : buffered(buffers_[sources_.size() + i], in_field(target, brick));
    }
    timings_["reading"] += watch.lap();
    const Tiling tiles = Tiling::of_at_most(brick, tile_size_);
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      const Box box = tiles[tile];
      for (std::size_t at = 0; at < clocks_.size(); ++at) {
        execute(program_.instructions[at], box);
        // Timing every instruction of every tile would slow the cheap ones, so one tile in a brick stands for
        // all.
        if (tile == tiles.size() / 2) *clocks_[at] += watch.lap() * static_cast<double>(tiles.size());
      }
      if (tile + 1 == tiles.size() / 2) watch.lap();
    }
    watch.lap();
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      if (const Field& field = field_of(program_.targets[i]); !field.in_memory()) field.write(targets_[i]);
    }
    timings_["storing"] += watch.lap();
  }

  const Timings& timings() const { return timings_; }

 private:
  std::string_view activity(const Program::Instruction& instruction) const {
    switch (instruction.action) {
      case Action::kernel:
        return space_.graph[instruction.node].as<nodes::Kernel>()->name;
      case Action::stencil:
        return "stencils";
      case Action::store:
        return "storing";
      case Action::accumulate:
      case Action::average:
        return "statistics";
      default:
        return "arithmetic";
    }
  }

  const std::string& variable(const Program::Source& source) const {
    return space_.graph[source.node].as<nodes::Read>()->variable;
  }

  const Field& field_of(const Program::Target& target) const {
    return target.sink ? space_.captures.at(*target.sink).fields[target.column]
                       : space_.fields.at(target.node);
  }

  /// Cells of the window, in the indices of a target's field.
  Box in_field(const Program::Target& target, const Box& cells) const {
    return target.sink ? space_.sinks[*target.sink].selection.select(shift(cells, {space_.first_plane, 0, 0}))
                       : cells;
  }

  static View buffered(Buffer& buffer, const Box& box) {
    if (static_cast<Index>(buffer.size()) < box.n_cells()) buffer = Buffer(box.n_cells());
    return {buffer.data(), box};
  }

  /// Calls visit(the snapshot's cells, the window's cells) for each part of a brick within one period of x.
  template <class Visit>
  void for_each_period(const Box& brick, const Visit& visit) const {
    const Index n_planes = space_.graph.grid()[0].size();
    for (Index begin = brick[0].begin, count = 0; begin < brick[0].end; begin += count) {
      const Index plane = wrap(begin + space_.first_plane, n_planes);
      count = std::min(brick[0].end - begin, n_planes - plane);
      visit(brick.with(0, {plane, plane + count}), brick.with(0, {begin, begin + count}));
    }
  }

  ConstView open_source(const Program::Source& source, const Box& brick, Buffer& buffer) const {
    if (!source.stored) {
      const View view = buffered(buffer, brick);
      for_each_period(brick, [&](const Box& cells, const Box& part) {
        space_.snapshot.read(variable(source), {view.part(part).data, cells, view.strides});
      });
      return view;
    }
    const Field& field = space_.fields.at(source.node);
    if (field.in_memory()) return field.view();
    // Whole rows make one transfer of each plane, instead of one of each row.
    Box wanted = space_.stencils.padded(brick, source.stencils);
    if (2 * wanted[2].size() > field.box()[2].size()) wanted[2] = field.box()[2];
    const View view = buffered(buffer, wanted);
    field.read(view);
    return view;
  }

  double* output(const Program::Instruction& instruction, std::size_t index) {
    const int held = instruction.outputs[index];
    if (held == Program::unused) return nullptr;
    double* data = registers_.data() + held * register_size_;
    values_[held] = data;
    return data;
  }

  void execute(const Program::Instruction& instruction, const Box& tile) {
    const Node& node = space_.graph[instruction.node];
    const auto size = static_cast<std::size_t>(tile.n_cells());
    inputs_.clear();
    for (const int input : instruction.inputs) inputs_.push_back(values_[input]);
    switch (instruction.action) {
      case Action::pointwise:
        apply(node.as<nodes::Pointwise>()->operation, size, inputs_.data(), output(instruction, 0));
        break;
      case Action::load:
        if (const ConstView part = sources_[instruction.index].part(tile); part.packed()) {
          values_[instruction.outputs[0]] = part.data;
        } else {
          copy(part, {output(instruction, 0), tile});
        }
        break;
      case Action::stencil:
        space_.stencils[instruction.node].apply(node.as<nodes::Stencil>()->axis, sources_[instruction.index],
                                                {output(instruction, 0), tile});
        break;
      case Action::kernel:
        outputs_.clear();
        for (std::size_t i = 0; i < instruction.outputs.size(); ++i)
          outputs_.push_back(output(instruction, i));
        node.as<nodes::Kernel>()->run(size, inputs_.data(), outputs_.data());
        break;
      case Action::profile:
        spread_profile(instruction.node, {output(instruction, 0), tile});
        break;
      case Action::store:
        store(instruction.index, {inputs_[0], tile});
        break;
      case Action::accumulate:
        space_.accumulators[instruction.index][lane_]->add({size, inputs_.data()});
        break;
      case Action::average:
        space_.averaging[instruction.index][lane_]->add({size, inputs_.data()});
        break;
      case Action::fill:
        break;
    }
  }

  void spread_profile(NodeId id, View out) const {
    const auto* profile = space_.graph[id].as<nodes::Profile>();
    const int axis = profile != nullptr ? profile->axis : *space_.graph[id].as<nodes::Average>()->axis;
    const std::vector<double>& values = profile != nullptr ? profile->values : space_.averages.at(id);
    Index3 strides{};
    strides[axis] = 1;
    const Index3 offset{space_.first_plane, 0, 0};
    if (const Box cells = shift(out.box, offset);
        cells[axis].begin >= 0 && cells[axis].end <= std::ssize(values))
      return copy(ConstView(&values[cells[axis].begin], out.box, strides), out);
    for_each_image(shift(out.box, offset), space_.graph.grid().shape(),
                   [&](const Box& moved, const Box& image) {
                     const Box part = shift(moved, {-space_.first_plane, 0, 0});
                     copy(ConstView(&values[image[axis].begin], part, strides), out.part(part));
                   });
  }

  void store(std::size_t index, ConstView values) const {
    const Program::Target& target = program_.targets[index];
    const Box box = in_field(target, values.box);
    if (box.empty()) return;
    if (target.sink) {
      const Selection& selection = space_.sinks[*target.sink].selection;
      const auto first = [&](int axis) {
        return selection.region[axis].begin + box[axis].begin * selection.stride[axis];
      };
      values.data = &values(first(0) - space_.first_plane, first(1), first(2));
      values.box = box;
      for (int axis = 0; axis < 3; ++axis) values.strides[axis] *= selection.stride[axis];
    }
    copy(values, targets_[index].part(box));
  }

  const Program& program_;
  Workspace& space_;
  std::size_t lane_;
  Index tile_size_;
  Index register_size_;  ///< Padded, so that the registers fall in different cache sets.
  Buffer registers_;
  std::vector<const double*> values_;  ///< By register: its own memory, or a source's where that is packed.
  std::vector<Buffer> buffers_;
  std::vector<ConstView> sources_;
  std::vector<View> targets_;
  std::vector<const double*> inputs_;
  std::vector<double*> outputs_;
  Timings timings_;
  std::vector<double*> clocks_;  ///< By instruction, into timings_.
};

}  // namespace

void sweep(const Program& program, Workspace& workspace, const Box& box,
           const std::function<void(double)>& progress, Timings& timings) {
  if (box.empty() || program.instructions.empty()) return;
  const Tiling bricks = cut_bricks(program, workspace, box);
  const Index tile_size = std::min(tile_cells(program), Box::of_shape(bricks.piece_shape()).n_cells());
  const Index read_size = cells_per_read(program, workspace);
  const Index3 grain = workspace.snapshot.grain();
  const Index n_lanes = std::min<Index>(workspace.n_lanes(), bricks.size());
  std::vector<Timings> spent(n_lanes);
  std::atomic<bool> failed = false;
  const Stopwatch watch;
  parallel_for(n_lanes, [&](Index index) {
    try {
      Lane lane(program, workspace, index, tile_size);
      for (Index brick = index; brick < bricks.size() && !failed; brick += n_lanes) {
        if (const Index ahead = brick + n_bricks_ahead * n_lanes; ahead < bricks.size())
          lane.prefetch(bricks[ahead]);
        const Tiling parts = Tiling::of_at_most(bricks[brick], read_size, grain);
        for (Index part = 0; part < parts.size(); ++part) lane.run_brick(parts[part]);
        if (index == 0) progress(static_cast<double>(brick + 1) / static_cast<double>(bricks.size()));
      }
      spent[index] = lane.timings();
    } catch (...) {
      failed = true;
      throw;
    }
  });

  // The threads' samples share out the sweep's wall time.
  double sampled = 0;
  for (const Timings& lane : spent) {
    for (const auto& [activity, seconds] : lane) sampled += seconds;
  }
  const double scale = sampled > 0 ? watch.elapsed() / sampled : 0;
  for (const Timings& lane : spent) {
    for (const auto& [activity, seconds] : lane) timings[activity] += seconds * scale;
  }
}

}  // namespace flamebrush::graph
