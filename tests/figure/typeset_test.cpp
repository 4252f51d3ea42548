#include "figure/typeset.hpp"

#include <rapidcheck.h>

#include <pugixml.hpp>

#include "support/support.hpp"

namespace flamebrush::figure {
namespace {

/// What a reader sees, with *italics* and {subscripts}.
std::string seen(const std::string& text, std::size_t max_letters = 100) {
  pugi::xml_document document;
  const std::string svg = "<text>" + typeset_label(text, max_letters).svg + "</text>";
  if (!document.load_string(svg.c_str(), pugi::parse_default | pugi::parse_ws_pcdata)) return "not XML";
  std::string all;
  for (const pugi::xml_node part : document.first_child()) {
    const std::string letters = part.text().get();
    all += !part.attribute("font-style").empty()  ? "*" + letters + "*"
           : !part.attribute("font-size").empty() ? "{" + letters + "}"
                                                  : letters;
  }
  return all;
}

TEST(Labels, HaveGreekLettersSubscriptsAndAccents) {
  EXPECT_EQ(seen("rho * S_d / (rho_u * S_L)"), "*ρ*·*S*{d}/(*ρ*{u}·*S*{L})");
  EXPECT_EQ(seen("⟨bar(omega_H2O) | tilde(c)⟩"), "⟨*ω\u0304*{H₂O} | *c\u0303*⟩");
  EXPECT_EQ(seen("Y_CH2(S) - 2*Pe_Q^2"), "*Y*{CH₂(S)} − 2·Pe{Q}²");
  EXPECT_EQ(seen("0.5/Delta >= 1e-3"), "0.5/Δ ≥ 1e-3");
}

TEST(Labels, KeepWordsUnitsAndCallsOnMoreThanASymbol) {
  EXPECT_EQ(seen("heat_release [10⁹ W/m³]"), "heat release [10⁹ W/m³]");
  EXPECT_EQ(seen("T = 1200 K, t = 2×10⁶ s"), "*T* = 1200 K, *t* = 2×10⁶ s");
  EXPECT_EQ(seen("tilde(c * T) + bar(fsd) + x^0.5"), "tilde(*c*·*T*) + bar(fsd) + *x*^0.5");
  EXPECT_EQ(seen("Größe"), "Größe");
}

TEST(Labels, ShowMarkupAsItIs) {
  for (const char* text : {"<b>rho_u</b>", "field(\"T_K\")", "a_{b}^2", "&amp;"}) EXPECT_EQ(seen(text), text);
}

TEST(Labels, LoseTheirMiddleOnlyIfWhatIsSeenIsTooLong) {
  EXPECT_EQ(seen("tilde(epsilon)", 1), "*ε\u0303*");
  EXPECT_EQ(seen("compressive alignment [1/s]", 14), "compres… [1/s]");
}

TEST(Labels, AreWellFormedAndShortWhateverTheText) {
  const std::vector<std::string> pieces{"_", "a", "rho", "2", " ", "tilde(", ")",
                                        "[", "^", "<",   ">", "é", "(S)",    "H"};
  EXPECT_TRUE(rc::check([&] {
    std::string text;
    for (const std::string& piece : *rc::gen::container<std::vector<std::string>>(rc::gen::elementOf(pieces)))
      text += piece;
    RC_ASSERT(seen(text, 20) != "not XML");
    RC_ASSERT(typeset_label(text, 20).n_letters <= 20U);
  }));
}

}  // namespace
}  // namespace flamebrush::figure
