#include "statistics/agreement.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>

namespace flamebrush::statistics {
namespace {

/// Two models of three samples, restored from a state that ends after the pairs' own tallies.
Agreement restored_without_shared_sums(double last_of_second_model) {
  const std::array<double, 3> weights{1, 1, 2}, exact{1, 2, 3}, first{2, 2, 4},
      second{1, 1, last_of_second_model};
  const std::array columns{weights.data(), exact.data(), first.data(), exact.data(), second.data()};
  Agreement gathered(2);
  gathered.add({3, columns.data()});
  Agreement restored(2);
  restored.merge(gathered.state().first(Rejected::size + 2 * 17));
  return restored;
}

TEST(Agreement, AnOlderStateWithoutGapsSharesAllItsSamples) {
  const Agreement agreement = restored_without_shared_sums(3);
  EXPECT_EQ(agreement.n_shared(), 3);
  EXPECT_NEAR(agreement.scores(std::vector<std::size_t>{0}).shared_error, 3.0 / 9, 1e-15);
  EXPECT_NEAR(agreement.scores(std::vector<std::size_t>{1}).shared_error, 1.0 / 9, 1e-15);
}

TEST(Agreement, AnOlderStateWithGapsHasNoSharedError) {
  const Scores scores = restored_without_shared_sums(NAN).scores(std::vector<std::size_t>{0});
  EXPECT_NEAR(scores.error, 3.0 / 9, 1e-15);
  EXPECT_TRUE(std::isnan(scores.shared_error));
}

}  // namespace
}  // namespace flamebrush::statistics
