#include "analysis/fluctuations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/selection.hpp"
#include "core/text.hpp"
#include "numerics/spectrum.hpp"

namespace flamebrush::analysis {
namespace {

/// The mean of one curve from each snapshot. State: their number, their step, and their sums.
class CurveMean final : public statistics::Accumulator {
 public:
  explicit CurveMean(std::size_t max_size) : max_size_(max_size) {}

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<CurveMean>(max_size_); }
  std::string signature() const override { return "curve"; }
  /// The only column holds the step, and then the values.
  void add(const statistics::Samples& samples) override {
    std::vector<double> one{1};
    one.insert(one.end(), samples.columns[0], samples.columns[0] + samples.size);
    merge(one);
  }
  void merge(std::span<const double> other) override {
    state_.resize(std::max(state_.size(), other.size()));
    for (std::size_t i = 0; i < other.size(); ++i)
      state_[i] = i == 1 ? std::max(state_[i], other[i]) : state_[i] + other[i];
  }
  std::span<const double> state() const override { return state_; }
  std::size_t max_state_size() const override { return max_size_ + 2; }

  Curve mean() const {
    Curve curve{state_[1], {state_.begin() + 2, state_.end()}};
    for (double& value : curve.values) value /= state_[0];
    return curve;
  }

 private:
  std::size_t max_size_;
  std::vector<double> state_{0, 0};
};

void check_integral_length(const Study& study, const Curve& covariance, const Axis& axis,
                           const std::string& subject) {
  const std::vector<double>& values = covariance.values;
  const double length = integral_length(covariance);
  if (!(length > 0)) return;
  // Beyond half of an open axis, pairs are few, and the mean that was taken away forces a zero.
  const Index half =
      std::min<Index>(std::llround(axis.length() / covariance.step) / 2, std::ssize(values) - 1);
  const double rest = *std::min_element(values.begin(), values.begin() + half + 1) / values[0];
  if (rest * static_cast<double>(half) * covariance.step > 0.1 * length) {
    study.warn(
        fmt::format("the correlation of {} stays above {:.2g} up to half the box, so the box and not the "
                    "flow sets its integral length.",
                    subject, std::min(rest, 0.99)),
        "Use a longer box or `region`, or take a mean profile away with `plane_mean`.");
  } else if (length < covariance.step) {
    study.warn(
        fmt::format("the integral length of {} is under one cell, so the grid does not resolve it.", subject),
        "Use data on a finer grid, and check that the field is not noise.");
  }
}

void tell_level(const Study& study, int level, const Box& region) {
  const std::string choice =
      fmt::format("spectra and correlations are taken on level {}, the finest that covers the region", level);
  const double finer = study.setup().refinement->stored_share(level + 1, region);
  if (finer == 0) return study.note(choice + ".");
  study.warn(
      fmt::format("{}, so they lack the smaller scales that {:.2g} % of it holds.", choice, 100 * finer),
      "Choose a `region` within a finer level, or accept this one with `input.level`.");
}

}  // namespace

Fluctuations::Fluctuations(const Setting& settings, Study& study)
    : study_(study),
      selection_(parse_selection(settings, study)),
      grid_(selection_.grid(study.grid())),
      weight_(study.lower_internal("cell_volume * fluid_fraction", settings.place()).node()) {
  if (study.grid().is_axisymmetric()) {
    settings["type"].fail(
        fmt::format("`{}` has no meaning on axisymmetric data, whose rings differ in size and hold no "
                    "turbulence. Remove it, or use `plane_average`.",
                    settings["type"].text()));
  }
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> inside(study.grid()[axis].size());
    std::fill_n(inside.begin() + selection_.region[axis].begin, selection_.region[axis].size(), 1);
    weight_ = study.graph().multiply(weight_, study.graph().profile(axis, std::move(inside)));
  }
  if (const auto& refinement = study.setup().refinement)
    level_ = refinement->covering_level(selection_.region);
  if (settings["plane_mean"]) mean_axis_ = static_cast<int>(settings["plane_mean"].choice({"x", "y", "z"}));
}

graph::NodeId Fluctuations::of(graph::NodeId field) const {
  return study_.graph().subtract(field, study_.graph().average(mean_axis_, weight_, field));
}

int Fluctuations::axis_of(const Setting& along) const {
  const auto axis = static_cast<int>(along.choice({"x", "y", "z"}));
  if (grid_[axis].size() == 1 || !grid_[axis].is_uniform()) {
    along.fail(fmt::format("this needs evenly spaced points, but {} {}. Choose another axis.",
                           axis_names[axis], grid_[axis].size() == 1 ? "has only one" : "is stretched"));
  }
  return axis;
}

std::optional<Curve> Fluctuations::gather(graph::NodeId field, std::string_view name,
                                          const std::string& purpose,
                                          const std::function<Curve(const graph::Captured&)>& compute) const {
  const Index3 shape = grid_.shape();
  graph::Sink sink{{of(field)}, std::make_shared<CurveMean>(shape[0] + shape[1] + shape[2])};
  sink.selection = selection_;
  sink.level = level_;
  sink.min_work_bytes = numerics::min_spectrum_work_bytes(grid_);
  sink.consume = [compute](const graph::Captured& captured, statistics::Accumulator* mean) {
    Curve curve = compute(captured);
    curve.values.insert(curve.values.begin(), curve.step);
    const double* column = curve.values.data();
    if (captured.partition.comm.is_root()) mean->add({curve.values.size(), &column});
  };
  const auto gathered =
      study_.capture(std::move(sink), level_ ? fmt::format("{} on {}", purpose, *level_) : purpose);
  if (!gathered || !study_.reports()) return std::nullopt;
  Curve curve = static_cast<const CurveMean*>(*gathered)->mean();
  if (level_ && study_.width().metres == 0) tell_level(study_, *level_, selection_.region);
  if (std::isnan(curve.values.at(0)))
    study_.warn(fmt::format("{} is not finite everywhere, or some cells hold no data, so its spectra and "
                            "correlations are empty.",
                            name),
                "Choose a `region` without those cells.");
  return curve;
}

std::optional<Curve> Fluctuations::power(graph::NodeId field, std::optional<int> axis,
                                         std::string_view name) const {
  std::vector<std::string> periodic;
  std::vector<std::string> open;
  for (int other = 0; other < 3; ++other) {
    if (grid_[other].size() > 1)
      (grid_[other].is_periodic() ? periodic : open).emplace_back(axis_names[other]);
  }
  if (axis && !grid_[*axis].is_periodic()) {
    study_.note(
        fmt::format("{} is not periodic here, so this is the spectrum of the field and its mirror image, "
                    "in which a slope at the ends adds a tail that falls as k^-4.",
                    axis_names[*axis]));
  } else if (!axis && !open.empty()) {
    study_.note(fmt::format("the shells span only {}, since {} is not periodic here.",
                            join(periodic, " and "), join(open, " or ")));
  }
  return gather(field, name, fmt::format("power {}", axis.value_or(-1)), [axis](const graph::Captured& all) {
    numerics::Spectrum spectrum =
        axis ? numerics::line_spectrum(all.grid, *axis, all.partition, all.fields[0], all.work_bytes).spectrum
             : numerics::shell_spectrum(all.grid, all.partition, all.fields[0], all.work_bytes);
    return Curve{spectrum.step, std::move(spectrum.power)};
  });
}

std::optional<Curve> Fluctuations::covariance(graph::NodeId field, int axis, std::string_view name) const {
  auto curve = gather(field, name, fmt::format("covariance {}", axis), [axis](const graph::Captured& all) {
    return Curve{
        all.grid[axis].spacing(),
        numerics::line_spectrum(all.grid, axis, all.partition, all.fields[0], all.work_bytes).correlation};
  });
  if (curve)
    check_integral_length(study_, *curve, grid_[axis], fmt::format("{} along {}", name, axis_names[axis]));
  return curve;
}

double integral_length(const Curve& covariance) {
  const std::vector<double>& values = covariance.values;
  double sum = 0;
  for (std::size_t i = 1; i < values.size() && values[i - 1] > 0; ++i) {
    const double before = values[i - 1];
    sum += values[i] > 0 ? (before + values[i]) / 2 : before * before / (before - values[i]) / 2;
  }
  return sum * covariance.step / values[0];
}

}  // namespace flamebrush::analysis
