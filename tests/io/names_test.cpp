#include "io/dataset/names.hpp"

#include "io/dataset/paths.hpp"
#include "support/support.hpp"

namespace flamebrush::io {
namespace {

TEST(Names, HaveTheirStandardMeaningInAnySpelling) {
  const std::pair<const char*, const char*> cases[] = {
      {"TEMP", "T"},        {"Y Ch4", "Y_CH4"},       {"Y_Ar", "Y_Ar"},        {"rho （kg/m³）", "rho"},
      {"t_k", "T"},         {"X Velocity", "u_x"},    {"Uy_ms-1", "u_y"},      {"y(ch2(s))", "Y_CH2(S)"},
      {"YH2O", "Y_H2O"},    {"X_nC7H16", "X_nC7H16"}, {"RRTE_OH", "omega_OH"}, {"Y(N)", "Y_N"},
      {"Y_H2 [-]", "Y_H2"}, {"rho_D_H2", "rho_D_H2"}, {"cp (J/(kg K))", "cp"}};
  for (const auto& [stored, ours] : cases) {
    EXPECT_EQ(interpret(stored).name, ours);
    EXPECT_NE(standard_unit(ours), "") << ours;
  }
}

TEST(Names, KeepTheirOwnWhereTheyOnlyLookStandard) {
  for (const char* name : {"Y", "Y1", "omega_x", "D_t", "kappa", "yield", "T_s", "CH2(S)", "u_m", "p [K]"}) {
    EXPECT_EQ(interpret(name).name, name);
    EXPECT_EQ(standard_unit(name), "") << name;
  }
}

TEST(Names, OfSpeciesAreToldFromOthers) {
  for (const char* name : {"H", "AR", "nC7H16", "i-C4H8", "CH2(S)", "OH*", "C4H8-1"})
    EXPECT_TRUE(is_formula(name)) << name;
  for (const char* name : {"Y_CH4", "YCH4", "X_CO2", "rho", "T", "2", ""})
    EXPECT_FALSE(is_formula(name)) << name;
}

TEST(Names, CarryUnits) {
  EXPECT_DOUBLE_EQ(interpret("Rho [g/cm3]").unit->to_si, 1000);
  EXPECT_DOUBLE_EQ(interpret_compact("x_mm").unit->to_si, 1e-3);
  EXPECT_EQ(interpret_compact("speed_ms-1").unit->dimension.to_string(), "m/s");
  EXPECT_EQ(interpret_compact("C_grad_X_m-1").name, "C_grad_X");
  EXPECT_DOUBLE_EQ(cgs_unit(parse_unit("W/m/K").dimension).to_si, 1e-5);
}

TEST(NaturalOrder, ComparesNumbersByValue) {
  const std::vector<std::string> sorted{"a", "t1.5e-3", "t0.25", "t0.5", "t02", "t2", "t10", "t10b", "u1"};
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    for (std::size_t j = 0; j < sorted.size(); ++j)
      EXPECT_EQ(natural_less(sorted[i], sorted[j]), i < j) << i << " " << j;
  }
}

}  // namespace
}  // namespace flamebrush::io
