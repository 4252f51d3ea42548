#include "statistics/moments.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <random>

#include "statistics/agreement.hpp"

namespace flamebrush::statistics {
namespace {

void feed(Accumulator& accumulator, const std::vector<std::vector<double>>& columns, std::size_t batch) {
  for (std::size_t at = 0; at < columns[0].size(); at += batch) {
    std::vector<const double*> pointers;
    for (const auto& column : columns) pointers.push_back(column.data() + at);
    const auto part = accumulator.fresh();
    part->add({std::min(batch, columns[0].size() - at), pointers.data()});
    merge_bytes(accumulator, to_bytes(*part));
  }
}

class Batches : public ::testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(OfAnySize, Batches, ::testing::Values(1, 7, 37, 1000));

TEST_P(Batches, GiveTheDeviationOfNoiseOnAHugeMean) {
  std::mt19937 random(1);
  std::vector<double> weights(1000), values(1000);
  long double total = 0, sum = 0, squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    weights[i] = std::uniform_real_distribution(0.1, 1.0)(random);
    values[i] = 1e9 + std::normal_distribution()(random);
    total += weights[i];
    sum += weights[i] * (values[i] - 1e9);
    squares += weights[i] * std::pow(values[i] - 1e9, 2);
  }
  Moments moments({}, 1);
  feed(moments, {weights, values}, GetParam());
  EXPECT_NEAR(moments.summary(0, 0).deviation, std::sqrt(squares / total - std::pow(sum / total, 2)), 1e-6);
  EXPECT_NEAR(moments.summary(0, 0).mean - 1e9, sum / total, 1e-5);
}

TEST_P(Batches, CountWhatTheyLeaveOutAndKeepEmptyBinsEmpty) {
  Moments moments(Binning({{0, 1, 4}}), 1);
  feed(moments,
       {{1, 1, 1, 1, 1, 1, 0, -1, NAN, 3},
        {-1e-17, 1, 1.1, NAN, 0.25, 0.3, NAN, 0, 0, 0.8},
        {5, 2, 9, 9, 7, INFINITY, NAN, 9, 9, 6}},
       GetParam());
  EXPECT_EQ(moments.summary(0, 0).mean, 5);
  EXPECT_EQ(moments.summary(1, 0).mean, 7);
  EXPECT_TRUE(std::isnan(moments.summary(2, 0).mean));
  EXPECT_EQ(moments.summary(3, 0).mean, 5);
  EXPECT_EQ(moments.summary(3, 0).count, 2);
  EXPECT_EQ(moments.n_non_finite(0), 1);
  EXPECT_EQ(moments.rejected().out_of_range, 1);
  EXPECT_EQ(moments.rejected().non_finite, 1);
  EXPECT_EQ(moments.rejected().bad_weight, 2);
}

TEST_P(Batches, LeaveNoTraceOfAWildValueOfTinyWeightOrOfANaN) {
  std::vector<double> weights(50, 1.0), values(50, 0.1);
  weights[0] = 1e-40;
  values[0] = 1e15;
  values[30] = NAN;
  Moments moments({}, 1);
  feed(moments, {weights, values}, GetParam());
  EXPECT_NEAR(moments.summary(0, 0).mean, 0.1, 1e-16);
  EXPECT_EQ(moments.summary(0, 0).count, 49);
}

TEST_P(Batches, ScoreAModelThatIsTwiceTheExactValue) {
  std::vector<double> weights(100, 0.5), exact, model;
  for (int i = 0; i < 100; ++i) {
    exact.push_back(i % 2 == 0 ? 3 : -3);
    model.push_back(i == 41 ? NAN : 2 * exact.back());
  }
  Agreement agreement(1);
  feed(agreement, {weights, exact, model}, GetParam());
  const Scores scores = agreement.scores(std::vector<std::size_t>{0});
  EXPECT_EQ(scores.n_non_finite, 1);
  EXPECT_NEAR(scores.error, 1, 1e-14);
  EXPECT_NEAR(scores.correlation, 1, 1e-14);
  EXPECT_NEAR(scores.scale, 0.5, 1e-14);
  EXPECT_NEAR(scores.rmse, 3, 1e-14);
  EXPECT_NEAR(scores.best_factor, 0.5, 1e-14);
}

/// Feeds one accumulator samples that hop between bins, and compares it with two passes in long double.
void check_hopping_samples(double level, bool with_wild_values) {
  constexpr int n_bins = 7;
  constexpr std::size_t batch = 500;
  std::mt19937 random(2);
  std::uniform_real_distribution uniform(0.0, 1.0);
  std::vector<double> weights, given, values;
  for (std::size_t i = 0; i < 40 * batch; ++i) {
    const bool is_wild = with_wild_values && i < batch;
    weights.push_back(uniform(random) * (is_wild ? 1e-40 : 1));
    given.push_back(1.2 * uniform(random));
    values.push_back(i % 3001 == 3000 ? NAN : level + given.back() + uniform(random) + (is_wild ? 1e15 : 0));
  }
  Moments moments(Binning({{0, 1, n_bins}}), 1);
  for (std::size_t at = 0; at < values.size(); at += batch)
    moments.add({batch, std::array<const double*, 3>{&weights[at], &given[at], &values[at]}.data()});

  for (int bin = 0; bin < n_bins; ++bin) {
    std::vector<std::size_t> members;
    std::int64_t n_left_out = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (static_cast<int>(given[i] * n_bins) != bin) continue;
      std::isnan(values[i]) ? void(++n_left_out) : members.push_back(i);
    }
    long double total = 0, sum = 0, squares = 0;
    double lowest = INFINITY;
    double highest = 0;
    for (const std::size_t i : members) {
      total += weights[i];
      sum += weights[i] * (values[i] - level);
      lowest = std::min(lowest, values[i]);
      highest = std::max(highest, values[i]);
    }
    for (const std::size_t i : members) squares += weights[i] * std::pow(values[i] - level - sum / total, 2);
    const Summary summary = moments.summary(bin, 0);
    EXPECT_EQ(summary.count, std::ssize(members));
    EXPECT_EQ(summary.n_non_finite, n_left_out);
    EXPECT_NEAR(summary.mean - level, sum / total, 1e-14 * (1 + level));
    EXPECT_NEAR(summary.deviation, std::sqrt(squares / total), 1e-14 * (1 + level));
    EXPECT_EQ(summary.min, lowest);
    EXPECT_EQ(summary.max, highest);
  }
}

TEST(Moments, AreExactForSamplesThatHopBetweenBins) { check_hopping_samples(0, false); }
TEST(Moments, KeepTheNoiseOfHoppingSamplesOnAHugeMean) { check_hopping_samples(1e9, false); }
TEST(Moments, ForgetWildValuesOfTinyWeightThatCameFirst) { check_hopping_samples(0, true); }

TEST(Histogram, PutsDecadesInLogarithmicBins) {
  Histogram histogram(Binning({{1, 1000, 3, true}}));
  feed(histogram, {{1, 2, 3, 4, 5, 6}, {1, 10, 100, 1000, 0, -1}}, 6);
  EXPECT_EQ(histogram.weight(0), 1);
  EXPECT_EQ(histogram.weight(1), 2);
  EXPECT_EQ(histogram.weight(2), 7);
  EXPECT_EQ(histogram.rejected().out_of_range, 2);
}

}  // namespace
}  // namespace flamebrush::statistics
