#include "graph/projection.hpp"

#include "core/resampling.hpp"

namespace flamebrush::graph {
namespace {

bool holds(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

Projection::Projection(const Leaves& leaves, int level, const Selection& selection,
                       const std::vector<std::vector<NodeId>>& sets, bool has_gaps)
    : leaves_(leaves),
      level_(level),
      selection_(selection),
      has_gaps_(has_gaps),
      grid_(selection.grid(leaves.refinement.levels[level].grid)) {
  for (const std::vector<NodeId>& nodes : sets) {
    Set& set = sets_.emplace_back();
    for (const NodeId id : nodes) {
      const Variable variable{set.names.emplace_back(given_name(id)), ""};
      if (std::find(variables_.begin(), variables_.end(), variable) == variables_.end())
        variables_.push_back(variable);
    }
    for (int each = 0; each <= leaves.refinement.finest(); ++each)
      set.programs.push_back(leaves.program({field_sink(nodes)}, each));
  }
  std::stable_sort(sets_.begin(), sets_.end(),
                   [](const Set& a, const Set& b) { return a.names.size() < b.names.size(); });
}

Index3 Projection::grain() const {
  // Cubes, which have the least margin.
  const Index3 n = grid_.shape();
  const Index edge = std::count(n.begin(), n.end(), 1) == 0 ? 32 : 128;
  return {edge, edge, edge};
}

void Projection::read(const std::string& variable, View out) const {
  if (out.box.empty()) return;
  std::unique_lock lock(mutex_);
  Recent& recent = recent_[std::this_thread::get_id()];
  lock.unlock();
  if (recent.box != out.box || holds(recent.asked, variable))
    recent = {out.box, nullptr, {}, std::move(recent.values)};
  recent.asked.push_back(variable);
  if (recent.set == nullptr || !holds(recent.set->names, variable)) renew(recent);
  const std::vector<std::string>& names = recent.set->names;
  const Index position = std::find(names.begin(), names.end(), variable) - names.begin();
  copy(ConstView(&recent.values[position * out.box.n_cells()], out.box), out);
}

void Projection::renew(Recent& recent) const {
  const auto has_all = [&](const Set& set) {
    return std::all_of(recent.asked.begin(), recent.asked.end(),
                       [&](const std::string& name) { return holds(set.names, name); });
  };
  if (std::none_of(sets_.begin(), sets_.end(), has_all)) recent.asked = {recent.asked.back()};
  recent.set = &*std::find_if(sets_.begin(), sets_.end(), has_all);
  const std::size_t n_fields = recent.set->names.size();
  const Index3& stride = selection_.stride;
  recent.values.resize(n_fields * recent.box.n_cells());
  // With strides, the cells in between are computed too, so the box is taken in parts.
  const Tiling parts = Tiling::of_at_most(
      recent.box, std::max<Index>(recent.box.n_cells() / Box::of_shape(stride).n_cells(), 512), {8, 8, 8});
  for (Index part = 0; part < parts.size(); ++part) {
    Box cells = shift(refined(parts[part], stride), corner_of(selection_.region));
    for (int axis = 0; axis < 3; ++axis) cells[axis].end -= stride[axis] - 1;
    const bool is_direct = parts.size() == 1 && cells.shape() == recent.box.shape();
    std::vector<double> between(is_direct ? 0 : n_fields * cells.n_cells());
    std::vector<View> views;
    for (std::size_t i = 0; i < n_fields; ++i)
      views.emplace_back(&(is_direct ? recent.values : between)[i * cells.n_cells()], cells);
    compute(*recent.set, views);
    for (std::size_t i = 0; !is_direct && i < n_fields; ++i) {
      const Index3& steps = views[i].strides;
      copy(ConstView(views[i].data, parts[part],
                     {steps[0] * stride[0], steps[1] * stride[1], steps[2] * stride[2]}),
           View(&recent.values[i * recent.box.n_cells()], recent.box).part(parts[part]));
    }
  }
}

void Projection::compute(const Set& set, const std::vector<View>& out) const {
  for (const View& view : out) std::fill_n(view.data, view.box.n_cells(), 0.0);
  for (int level = 0; level <= leaves_.refinement.finest(); ++level)
    level < level_ ? take_coarser(set, level, out) : add_finer(set, level, out);
}

void Projection::add_finer(const Set& set, int level, const std::vector<View>& out) const {
  const Patches& patches = leaves_.patches[level];
  const Index3 ratio = leaves_.refinement.ratio(level_, level);
  const Box wanted = refined(out[0].box, ratio);
  // A cell that the region cuts is the mean of its part inside.
  const auto share = [&](int axis, Index cell) {
    return static_cast<double>(leaves_.refinement.study_cells(level, axis, cell).size()) /
           static_cast<double>(leaves_.refinement.study_cells(level_, axis, cell / ratio[axis]).size());
  };
  PatchProgram::Lane lane = set.programs[level].make_lane();
  for (const std::size_t patch : patches.boxes().meeting(wanted)) {
    const Box cells = intersect(patches.boxes().boxes()[patch], wanted);
    const std::vector<Field> fields = set.programs[level].run(cells, *leaves_.snapshot.levels[level], patches,
                                                              leaves_.size.work_bytes, lane);
    for (const std::size_t piece : patches.owned().meeting(cells)) {
      const Box owned = intersect(patches.owned().boxes()[piece], cells);
      std::vector<double> shares;
      std::vector<Index> parents;
      for (Index k = owned[2].begin; k < owned[2].end; ++k) {
        shares.push_back(share(2, k));
        parents.push_back(k / ratio[2] - out[0].box[2].begin);
      }
      for_each_cell(owned.with(2, {0, 1}), [&](Index i, Index j, Index) {
        const double weight = share(0, i) * share(1, j);
        for (std::size_t field = 0; field < fields.size(); ++field) {
          const double* from = &fields[field].view()(i, j, owned[2].begin);
          double* to = &out[field](i / ratio[0], j / ratio[1], out[0].box[2].begin);
          for (std::size_t k = 0; k < shares.size(); ++k) to[parents[k]] += weight * shares[k] * from[k];
        }
      });
    }
  }
}

void Projection::take_coarser(const Set& set, int level, const std::vector<View>& out) const {
  const Patches& patches = leaves_.patches[level];
  const Index3 ratio = leaves_.refinement.ratio(level, level_);
  const Box wanted = coarsened(out[0].box, ratio);
  PatchProgram::Lane lane = set.programs[level].make_lane();
  for (const std::size_t patch : patches.boxes().meeting(wanted)) {
    const Box cells = intersect(patches.boxes().boxes()[patch], wanted);
    // At a boundary the polynomials move inwards, and reach twice as far.
    Box window = leaves_.with_margin(cells, has_gaps_ ? 0 : resampling_reach, level);
    const Box wider = leaves_.with_margin(cells, has_gaps_ ? 0 : 2 * resampling_reach, level);
    for (int axis = 0; axis < 3; ++axis) {
      if (window[axis].size() <= 2 * resampling_reach) window[axis] = wider[axis];
    }
    const std::vector<Field> fields = set.programs[level].run(window, *leaves_.snapshot.levels[level],
                                                              patches, leaves_.size.work_bytes, lane);
    for (const std::size_t piece : patches.owned().meeting(cells)) {
      const Box children =
          intersect(refined(intersect(patches.owned().boxes()[piece], cells), ratio), out[0].box);
      for (std::size_t field = 0; field < fields.size(); ++field) {
        const View from = fields[field].view();
        if (!has_gaps_) {
          interpolate_up(from, out[field].part(children), ratio, CellValue::point_values, Overshoot::none);
          continue;
        }
        for_each_cell(children, [&](Index i, Index j, Index k) {
          out[field](i, j, k) = from(i / ratio[0], j / ratio[1], k / ratio[2]);
        });
      }
    }
  }
}

}  // namespace flamebrush::graph
