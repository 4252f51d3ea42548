#include "core/settings.hpp"

#include "core/file.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "support/support.hpp"

namespace flamebrush {
namespace {

using testing::refuses;

TEST(Settings, NameThePlaceOfAnUnknownKeyAndSuggestAnother) {
  const Setting root = Setting::parse("filter:\n  widht: 3\n", "study.yaml");
  EXPECT_TRUE(refuses(
      [&] {
        root["filter"].allow_only({"kernel", "width"});
      },
      "study.yaml:2:3: unknown key 'widht'. Did you mean 'width'?"));
}

TEST(Settings, RefuseDuplicateKeysInAnyCase) {
  EXPECT_TRUE(refuses([] { Setting::parse("a: 1\na: 2", "f"); }, "f:2:1: the key 'a' appears twice"));
  EXPECT_TRUE(refuses([] { Setting::parse("a: 1\nA: 2", "f").allow_only({"a"}); }, "appears twice"));
}

TEST(Settings, RefuseNulBytesWhichTheParserTakesForEscapes) {
  using namespace std::string_literals;
  EXPECT_TRUE(refuses([] { Setting::parse("a: 1\nb: x\0n"s, "f"); }, "f:2:5: here is a NUL byte"));
  EXPECT_TRUE(refuses([] { Setting::parse("\0"s, "f"); }, "f:1:1: here is a NUL byte"));
}

TEST(Settings, RefuseAliasesThatMultiply) {
  std::string yaml = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 12; ++i) {
    const std::string below = "*a" + std::to_string(i - 1);
    yaml += "a" + std::to_string(i) + ": &a" + std::to_string(i) + " [" + join(std::vector(8, below)) + "]\n";
  }
  EXPECT_TRUE(refuses([&] { Setting::parse(yaml, "f"); }, "aliases expand"));
}

TEST(Settings, KeepNOAsTextAndTakeOverrides) {
  Setting root = Setting::parse("species: [NO, 1.5]\nfile: a.h5", "f", "folder");
  root.set("filter.kernel", Setting::parse("box", "--set"));
  EXPECT_EQ(root.to_json(), R"({"species": ["NO", 1.5], "file": "a.h5", "filter": {"kernel": "box"}})");
  EXPECT_EQ(root["FILE"].path(), "folder/a.h5");
}

TEST(Units, ConvertToSI) {
  EXPECT_DOUBLE_EQ(parse_quantity("0.5 mm", "m"), 5e-4);
  EXPECT_DOUBLE_EQ(parse_quantity("20µm", "m"), 2e-5);
  EXPECT_DOUBLE_EQ(parse_quantity("2 ATM", "Pa"), 202650);
  EXPECT_DOUBLE_EQ(parse_quantity("1.0D-3 g/cm^3", "kg m-3"), 1);
  EXPECT_DOUBLE_EQ(parse_quantity("1e5 erg/(s*cm*K)", "W/m/K"), 1);
  EXPECT_EQ(parse_unit("g/cm^3/s").dimension.to_string(), "kg/m^3/s");
  EXPECT_EQ(parse_bytes("128MiB"), 134217728);
}

TEST(Units, RefuseWhatTheyWouldHaveToGuess) {
  EXPECT_TRUE(refuses([] { parse_quantity("3 s", "m"); }, "cannot be converted to m"));
  EXPECT_TRUE(refuses([] { parse_quantity("0,5 mm", "m"); }, "decimal point"));
  EXPECT_TRUE(refuses([] { parse_quantity("1 mPa", "Pa"); }, "cannot read the unit"));
  EXPECT_TRUE(refuses([] { parse_bytes("4"); }, "4GiB"));
}

TEST(Text, ReadsTheSameInEveryEncoding) {
  using namespace std::string_literals;
  const testing::TemporaryFolder folder;
  for (const std::string& bytes :
       {"µ\r\nb"s, "\xEF\xBB\xBFµ\rb"s, "\xB5\nb"s, "\xFF\xFE\xB5\0\n\0b\0"s, "\xFE\xFF\0\xB5\0\n\0b"s}) {
    replace_file(folder.path() / "text", bytes);
    EXPECT_EQ(read_text(folder.path() / "text"), "µ\nb");
  }
}

TEST(Text, SuggestsTheLookAlikeFirst) {
  EXPECT_EQ(did_you_mean("omega_H20", {"omega_H2", "omega_H2O"}), " Did you mean 'omega_H2O'?");
  EXPECT_EQ(did_you_mean("vorticity", {"rho", "T"}), "");
  EXPECT_EQ(split("a,,b,", ','), (std::vector<std::string>{"a", "", "b", ""}));
}

}  // namespace
}  // namespace flamebrush
