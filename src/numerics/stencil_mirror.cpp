// The cells next to an axis of symmetry are computed again, by central stencils that read a mirror image.
#include <cmath>

#include "core/boxes.hpp"
#include "core/geometry.hpp"
#include "numerics/stencil_rule.hpp"

namespace flamebrush::numerics {

struct MirroredTaps {
  Parity parity;
  bool interpolates;
  std::vector<Taps> of_cell;  ///< From the axis outwards. They read no further than the one-sided ones.
};

namespace {

/// Where a value lies [m], and the index under which it, or its mirror image, is held.
struct Sample {
  double position;
  Index index;
  double sign;
};

double face_after(const Axis& radius, Index i) { return (radius[i] + radius[i + 1]) / 2; }

/// The first `count` points or faces, and their images.
std::vector<Sample> samples_across(const Axis& radius, bool at_faces, Parity parity, Index count) {
  std::vector<Sample> samples;
  // The face on the axis is not held, but what is odd vanishes there.
  if (at_faces && radius[0] > 0 && parity == Parity::odd) samples.push_back({0, 0, 0});
  for (Index i = 0; i < count; ++i) {
    const double position = at_faces ? face_after(radius, i) : radius[i];
    samples.push_back({position, i, 1});
    if (position > 0) samples.insert(samples.begin(), {-position, i, parity == Parity::odd ? -1.0 : 1.0});
  }
  return samples;
}

Taps central_taps(const StencilRule& rule, Parity parity, Index cell) {
  const bool to_face = rule.kind == StencilKind::to_face || rule.kind == StencilKind::first_at_face;
  const bool from_faces = rule.kind == StencilKind::first_from_face;
  // Without the face on the axis, the others are not symmetric about the cell, and it takes one more.
  const Index n_beyond = !from_faces || (parity == Parity::even && rule.axis[0] > 0) ? 1 : 0;
  std::vector<Sample> samples =
      samples_across(rule.axis, from_faces, parity, cell + rule.order / 2 + n_beyond);
  const Index n_taps = rule.order + (to_face ? 0 : n_beyond);
  if (std::ssize(samples) > n_taps) samples.erase(samples.begin(), samples.end() - n_taps);
  const double target = to_face ? face_after(rule.axis, cell) : rule.axis[cell];
  std::vector<double> nodes;
  for (const Sample& sample : samples) nodes.push_back(sample.position - target);
  const std::vector<double> weights = fornberg_weights(nodes, derivative_of(rule.kind));
  Taps taps;
  for (std::size_t i = 0; i < samples.size(); ++i)
    taps[samples[i].index - cell] += samples[i].sign * weights[i];
  return taps;
}

/// An even field is summed as differences, so that a constant has no derivative.
double weighted_sum(const MirroredTaps& mirrored, Index cell, const double* own, Index stride) {
  const double pivot = mirrored.parity == Parity::even ? *own : 0;
  double sum = mirrored.interpolates ? pivot : 0;
  for (const auto& [offset, weight] : mirrored.of_cell[cell]) sum += weight * (own[offset * stride] - pivot);
  return sum;
}

}  // namespace

Stencil Stencil::mirrored(Parity parity) const {
  const StencilRule& rule = *rule_;
  if (parity == Parity::unknown || rule.coarse_spacing > 0 || !reaches_axis(rule.axis) ||
      rule.axis.size() <= rule.order)
    return *this;
  MirroredTaps taps{parity, rule.kind == StencilKind::to_face};
  const bool to_face = rule.kind == StencilKind::to_face || rule.kind == StencilKind::first_at_face;
  for (Index cell = 0; cell < rule.order / 2 - (to_face ? 1 : 0); ++cell)
    taps.of_cell.push_back(central_taps(rule, parity, cell));
  Stencil stencil = *this;
  stencil.near_axis_ = std::make_shared<const MirroredTaps>(std::move(taps));
  return stencil;
}

void Stencil::mend_near_axis(int axis, ConstView in, View out) const {
  const Box near = out.box.with(axis, intersect(out.box[axis], {0, std::ssize(near_axis_->of_cell)}));
  for (Index i = near[0].begin; i < near[0].end; ++i) {
    for (Index j = near[1].begin; j < near[1].end; ++j) {
      for (Index k = near[2].begin; k < near[2].end; ++k) {
        const double sum = weighted_sum(*near_axis_, Index3{i, j, k}[axis], &in(i, j, k), in.strides[axis]);
        if (!std::isnan(sum)) out(i, j, k) = sum;  // Beside a gap, the one-sided result stands.
      }
    }
  }
}

}  // namespace flamebrush::numerics
