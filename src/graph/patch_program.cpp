#include "graph/patch_program.hpp"

#include "core/forwarding_snapshot.hpp"

namespace flamebrush::graph {
namespace {

constexpr const char* owned_name = " owned";

/// A level as one patch sees it.
class PatchSnapshot final : public ForwardingSnapshot {
 public:
  /// `wanted` may pass the ends of periodic axes.
  PatchSnapshot(const Snapshot& level, const Patches& patches, const Box& cells,
                const std::vector<Box>& wanted)
      : ForwardingSnapshot(level), patches_(patches), cells_(cells) {
    for (const Box& box : wanted)
      for_each_image(box, level.grid().shape(),
                     [&](const Box&, const Box& image) { wanted_.push_back(image); });
  }

  void read(const std::string& variable, View out) const override {
    if (variable == owned_name) return patches_.mark(cells_, out);
    for_each_image(out.box, grid().shape(), [&](const Box& part, const Box& image) {
      read_inside(variable, {out.part(part).data, image, out.strides});
    });
  }
  void prefetch(const std::string& /*variable*/, const Box& /*box*/) const override {}
  /// Blocks have x fastest, and a thin read of interpolated cells wastes most of its stencil.
  Index3 grain() const override { return {Index{1} << 10, Index{1} << 10, 16}; }

 private:
  void read_inside(const std::string& variable, View out) const {
    if (std::any_of(wanted_.begin(), wanted_.end(), [&](const Box& box) { return contains(box, out.box); }))
      return ForwardingSnapshot::read(variable, out);
    // Nothing depends on the other cells, but a real state keeps their arithmetic quick.
    const auto [filler, is_new] = fillers_.try_emplace(variable);
    const Index3 first = corner_of(wanted_[0]);
    if (is_new) ForwardingSnapshot::read(variable, {&filler->second, one_cell(first[0], first[1], first[2])});
    copy(ConstView(&filler->second, out.box, {0, 0, 0}), out);
    for (const Box& box : wanted_) {
      if (const Box part = intersect(box, out.box); !part.empty())
        ForwardingSnapshot::read(variable, out.part(part));
    }
  }

  const Patches& patches_;
  Box cells_;
  std::vector<Box> wanted_;  ///< Within the domain.
  mutable std::map<std::string, double> fillers_;
};

std::vector<Sink> of_owned_cells(Graph& graph, std::vector<Sink> sinks) {
  for (Sink& sink : sinks) {
    if (!sink.consume)
      sink.columns[0] =
          graph.pointwise(Operation::where, {graph.read(owned_name), sink.columns[0], graph.constant(0)});
  }
  return sinks;
}

}  // namespace

PatchProgram::PatchProgram(Graph graph, std::vector<Sink> sinks)
    : graph_(std::move(graph)),
      sinks_(of_owned_cells(graph_, std::move(sinks))),
      schedule_(make_schedule(graph_, sinks_, false)),
      stencils_(graph_, schedule_, graph_.grid()) {
  for (const Pass& pass : schedule_.passes) {
    with_sinks_.push_back(compile(graph_, pass, &sinks_));
    without_sinks_.push_back(compile(graph_, pass, nullptr));
  }
}

std::vector<Box> PatchProgram::boxes_for(const Box& cells) const {
  std::vector<Box> boxes(schedule_.passes.size(), cells);
  for (std::size_t pass = boxes.size(); pass-- > 0;) {
    for (const Program::Source& source : with_sinks_[pass].sources) {
      if (!source.stored) continue;
      Box& earlier = boxes[schedule_.stored.at(source.node).first_pass];
      earlier = hull(earlier, stencils_.padded(boxes[pass], source.stencils));
    }
  }
  return boxes;
}

std::vector<Box> PatchProgram::wanted_for(const Box& cells, const Patches& patches,
                                          bool in_every_cell) const {
  const auto reach_of = [&](const Box& owned) {
    Reach reach{owned, owned};
    for (const Box& box : boxes_for(owned)) reach.read = hull(reach.read, box);
    return reach;
  };
  if (in_every_cell) return {reach_of(cells).read};
  std::vector<Reach> pieces;
  for (const std::size_t piece : patches.owned().meeting(cells))
    pieces.push_back(reach_of(intersect(patches.owned().boxes()[piece], cells)));
  return boxes_to_read(pieces);
}

Index3 PatchProgram::margin() const {
  const Index3 n = grid().shape();
  const Box middle = one_cell(n[0] / 2, n[1] / 2, n[2] / 2);
  Index3 margin{};
  for (const Box& box : boxes_for(middle)) {
    for (int axis = 0; axis < 3; ++axis) margin[axis] = std::max(margin[axis], box[axis].size() / 2);
  }
  return margin;
}

Index PatchProgram::n_fields() const {
  auto count = static_cast<Index>(schedule_.n_peak_fields());
  for (const Sink& sink : sinks_) count += sink.consume ? std::ssize(sink.columns) : 0;
  return count;
}

PatchProgram::Lane PatchProgram::make_lane() const {
  Lane lane{std::vector<LaneAccumulators>(sinks_.size())};
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    if (!sinks_[i].consume) lane.accumulators[i].push_back(sinks_[i].prototype->fresh());
  }
  return lane;
}

std::vector<Field> PatchProgram::run(const Box& cells, const Snapshot& level, const Patches& patches,
                                     Index work_bytes, Lane& lane) const {
  std::vector<Sink> sinks(sinks_.size());
  std::map<std::size_t, Captured> captures;
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    sinks[i].selection = {cells};
    for (std::size_t column = 0; sinks_[i].consume && column < sinks_[i].columns.size(); ++column)
      captures[i].fields.emplace_back(Box::of_shape(cells.shape()));
  }
  const PatchSnapshot snapshot(level, patches, cells, wanted_for(cells, patches, !captures.empty()));
  std::map<NodeId, Field> fields;
  Workspace space{graph_, sinks,    snapshot,          stencils_, 0,  work_bytes,
                  fields, captures, lane.accumulators, {},        {}, true};
  const std::vector<Box> boxes = boxes_for(cells);
  for (std::size_t index = 0; index < boxes.size(); ++index) {
    const Pass& pass = schedule_.passes[index];
    const Box& box = boxes[index];
    for (const NodeId id : pass.stores) {
      if (lane.spare_memory.empty()) lane.spare_memory.emplace_back();
      Buffer memory = std::move(lane.spare_memory.back());
      lane.spare_memory.pop_back();
      fields[id] = Field(
          box, static_cast<Index>(memory.size()) < box.n_cells() ? Buffer(box.n_cells()) : std::move(memory));
    }
    const auto ignore = [](double) {};
    if (!pass.sinks.empty()) sweep(with_sinks_[index], space, cells, ignore, lane.timings);
    for (const Box& rest : pass.sinks.empty() ? std::vector{box} : subtract(box, cells))
      sweep(without_sinks_[index], space, rest, ignore, lane.timings);
    for (const auto& [id, field] : schedule_.stored) {
      if (field.last_pass == index)
        lane.spare_memory.push_back(std::move(fields.extract(id).mapped()).take_memory());
    }
  }
  std::vector<Field> columns;
  for (auto& [sink, captured] : captures) {
    for (Field& field : captured.fields) columns.emplace_back(cells, std::move(field).take_memory());
  }
  return columns;
}

}  // namespace flamebrush::graph
