#include "io/readers/profile.hpp"

#include <random>

#include "io/readers/plotfile_header.hpp"
#include "support/support.hpp"

namespace flamebrush::io {
namespace {

using testing::refuses;

const char* const spellings[] = {
    "x,T,Y_H2\n0,300,0.02\n0.001,1500.5,1e-100\n",
    "Flame 3, run 2\n\nX [MM];temp (k);y(h2);\n0;300;0,02;\n;;;\n1;1500,5;1E-100;\n",
    "# x (cm)  T (K)  YH2\n 0.0D0  3.0D+2  2.0d-2\n 1.0D-1  1.5005D3  1.0-100\n",
    "distance\tT\tY_H2\nµm\tK\t-\n1000\t1500,5\t1e-100\n0\t300\t0,02\nEnd of report\n",
    "\"x\",\"T\",\"Y_H2\"\n\"0\",\"300\",\"0,02\"\n\"0,001\",\"1500,5\",\"1e-100\"",
    "case;x (mm);T;Y H2;remark\n;mm;-;;\na;0,0;300;0.02;fresh\nb;1,0;1500,5;1e-100\n",
    ",x,T,Y_H2\n0,0,300,0.02\n1,0.001,1500.5,1e-100\n",
    "| x | T | Y_H2 |\n|---|---|---|\n| 0 | 300 | 0.02 |\n| 0.001 | 1500.5 | 1e-100 |\n",
    R"(TITLE = "a"
variables = "x", "T"
"Y_H2"
zone T="b", I = 2, DATAPACKING=BLOCK
0 0.001 300
1500.5, 0.02 1e-100
)"};

TEST(Profile, ReadsTheSameFromEverySpelling) {
  for (const char* text : spellings) {
    SCOPED_TRACE(text);
    const Profile profile = parse_profile(text, "a.csv");
    ASSERT_EQ(profile.x.size(), 2);
    EXPECT_DOUBLE_EQ(profile.x[1], 1e-3);
    ASSERT_TRUE(profile.find("T") != nullptr && profile.find("Y_H2") != nullptr);
    EXPECT_EQ(*profile.find("T"), (std::vector{300, 1500.5}));
    EXPECT_EQ(*profile.find("Y_H2"), (std::vector{0.02, 1e-100}));
  }
}

TEST(Profile, TakesTheKindOfFractionsAndTheUnitsFromItsOptions) {
  const Profile profile = parse_profile("x rho H2 O c\n0 1 0.5 0.5 0\n1 1 0.5 0.5 1\n", "a",
                                        Setting::parse("{fractions: mole, units: cgs}", "b"));
  EXPECT_DOUBLE_EQ(profile.x[1], 0.01);
  EXPECT_DOUBLE_EQ(profile.find("rho")->front(), 1000);
  for (const char* name : {"X_H2", "X_O", "c"}) EXPECT_NE(profile.find(name), nullptr) << name;
}

TEST(Profile, RefusesWhatIsDamagedOrAmbiguous) {
  const std::pair<const char*, const char*> cases[] = {
      {"x,T,H2\n0,300,1\n1,400,0\n", "mass or mole"},
      {"x,T,p\n0,3OO,1\n1,400,1\n2,500,1\n", "a.csv:2:1: '3OO'"},
      {"x,T,p\n0,300,1\n1,400,1\n2,50", "a.csv:4:1: this row has 2 values"},
      {"x,T,p\n0,300,1\n1,,1\n2,500,1\n", "a.csv:3:1: an empty cell"},
      {"x,T,p\n#DIV/0!,300,1\n1,400,1\n", "'#DIV/0!' is not"},
      {"x,T\n0,300\n1,nan\n", "not a finite number"},
      {"x;T\n0;300\n1;1,500\n", "thousands separator"},
      {"x;T\n0,5;300\n1;1.500\n", "a point before three digits"},
      {"x,T\n0,300\n2,400\n1,500\n", "a.csv:4:1: 'x' goes from 2 to 1"},
      {"x (inch),T\n0,300\n1,400\n", "cannot read the unit"},
      {"T,p\n300,1\n400,1\n", "no column is a coordinate"},
      {"VARIABLES = x T\nZONE I=3\n0 300\n1 400\n", "Is the file complete?"},
      {"VARIABLES = X temp u rho\nZONE I=2\n0 300 1 1.2\n1 400 1 0.9\n", "looks like SI"},
      {"", "no row of two or more numbers"}};
  for (const auto& [text, message] : cases) {
    const std::string contents = text;
    EXPECT_TRUE(refuses([&] { parse_profile(contents, "a.csv"); }, message)) << text;
  }
}

/// How many of many damaged copies of a text are refused. Any other failure escapes.
int count_refusals(const std::string& text, const std::function<void(const std::string&)>& parse) {
  constexpr std::string_view letters = "0123456789-.,;e()\" \n#";
  std::mt19937 random(1);
  int n_refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string damaged = text;
    damaged.replace(random() % text.size(), random() % 4, random() % 3, letters[random() % letters.size()]);
    if (trial % 8 == 0) damaged.resize(random() % damaged.size());
    try {
      parse(damaged);
    } catch (const InputError& error) {
      n_refused += std::string_view(error.what()).starts_with("damaged");
    }
  }
  return n_refused;
}

TEST(TextParsers, AnswerDamageWithAnErrorThatNamesTheFile) {
  for (const char* text : spellings) {
    EXPECT_GT(count_refusals(text, [](const std::string& damaged) { parse_profile(damaged, "damaged"); }),
              30);
  }
  const std::string header =
      "V1\n1\ntemp\n2\n0.5\n0\n0 0\n1 1\n\n((0,0) (7,7) (0,0))\n3\n0.125 0.125\n0\n0\n0 1 0.5\n3\n0 1\n0 "
      "1\nLevel_0/Cell\n";
  EXPECT_EQ(plotfile::parse_header(header, "Header").levels[0].domain, Box::of_shape({8, 8, 1}));
  EXPECT_GT(
      count_refusals(header, [](const std::string& damaged) { plotfile::parse_header(damaged, "damaged"); }),
      30);
  const std::string level = "1\n1\n1\n(1,2)\n(1 0\n((0,0) (7,7) (0,0))\n)\n1\nFabOnDisk: Cell_D_00000 0\n";
  EXPECT_EQ(plotfile::parse_level_header(level, 2, "Cell_H").n_ghosts, (Index3{1, 2, 0}));
  EXPECT_GT(
      count_refusals(level,
                     [](const std::string& damaged) { plotfile::parse_level_header(damaged, 2, "damaged"); }),
      30);
}

}  // namespace
}  // namespace flamebrush::io
