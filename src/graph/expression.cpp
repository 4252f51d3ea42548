#include "graph/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace flamebrush::graph {
namespace {

constexpr int max_depth = 256;
constexpr std::size_t max_length = 100'000;

using Kind = Expression::Kind;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool starts_name(char letter) {
  return letter == '_' || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}
bool continues_name(char letter) { return starts_name(letter) || is_digit(letter); }

/// Recursive descent, one function for each level of precedence from the loosest.
class Parser {
 public:
  Parser(std::string_view text, const Place& start) : text_(text), start_(start) {}

  Expression parse() {
    if (text_.size() > max_length)
      fail(fmt::format("the expression is over {} characters long. Split it with define.", max_length));
    Expression whole = disjunction();
    if (peek() == ')') fail("this ')' closes nothing. Remove it, or add its '('.");
    if (peek() == '=') fail("'=' is not an operator. To compare, write '=='.");
    if (peek() == ',') fail("a comma only separates a function's arguments. For decimals, use a point.");
    if (at_ < text_.size()) fail(fmt::format("expected an operator before '{}'. Is a '*' missing?", rest()));
    return whole;
  }

 private:
  Place here() {
    peek();
    return {start_.source, start_.line, start_.column + static_cast<int>(at_)};
  }
  [[noreturn]] void fail(std::string_view message) { here().fail(message); }
  std::string_view rest() const { return text_.substr(at_, text_.find(' ', at_) - at_); }

  char peek() {
    // A unit that is pasted from a paper follows a no-break space.
    do {
      at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    } while (take_attached("\u00A0") || take_attached("\u202F"));
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(std::string_view token) {
    peek();
    const std::size_t end = at_ + token.size();
    if (!text_.substr(at_).starts_with(token)) return false;
    if (starts_name(token[0]) && end < text_.size() && continues_name(text_[end])) return false;
    at_ = end;
    return true;
  }

  /// The first of these operators that comes next, as an operation without operands.
  std::optional<Expression> take_operator(std::initializer_list<std::string_view> tokens) {
    const Place place = here();
    for (const std::string_view token : tokens) {
      if (take(token)) return Expression{Kind::operation, std::string(token), 0, {}, place};
    }
    return std::nullopt;
  }

  static Expression with(Expression parent, Expression argument) {
    parent.depth = std::max(parent.depth, argument.depth + 1);
    if (parent.depth > max_depth) parent.fail(too_deep());
    parent.arguments.push_back(std::move(argument));
    return parent;
  }
  static std::string too_deep() {
    return fmt::format("the expression is nested over {} deep. Split it with define.", max_depth);
  }

  using Level = Expression (Parser::*)();

  Expression nested(Level level) {
    if (++n_open_ > max_depth) fail(too_deep());
    Expression inner = (this->*level)();
    --n_open_;
    return inner;
  }

  Expression chain(std::initializer_list<std::string_view> tokens, Level operand) {
    Expression left = (this->*operand)();
    while (auto operation = take_operator(tokens))
      left = with(with(*operation, std::move(left)), (this->*operand)());
    return left;
  }

  Expression disjunction() { return chain({"or"}, &Parser::conjunction); }
  Expression conjunction() { return chain({"and"}, &Parser::negation); }

  Expression negation() {
    const auto operation = take_operator({"not"});
    return operation ? with(*operation, nested(&Parser::negation)) : comparison();
  }

  /// a < b < c means a < b and b < c.
  Expression comparison() {
    const auto next = [&] { return take_operator({"<=", ">=", "==", "!=", "<", ">"}); };
    Expression left = sum();
    const auto first = next();
    if (!first) return left;
    const std::size_t middle_start = at_;
    Expression result = with(with(*first, std::move(left)), sum());
    const std::size_t middle_length = at_ - middle_start;
    const auto second = next();
    if (!second) return result;
    // The middle term is copied, which nesting would make exponential.
    if (text_.substr(middle_start, middle_length).find_first_of("<>=") != std::string_view::npos) {
      second->fail("the middle of a double comparison holds another comparison. Write it with 'and'.");
    }
    Expression upper = with(with(*second, result.arguments[1]), sum());
    return with(with({Kind::operation, "and", 0, {}, second->place}, std::move(result)), std::move(upper));
  }

  Expression sum() { return chain({"+", "-"}, &Parser::product); }
  Expression product() { return chain({"*", "/"}, &Parser::signed_term); }

  /// -a^b is -(a^b), and a^b^c is a^(b^c).
  Expression signed_term() {
    if (const auto sign = take_operator({"-", "+"})) {
      return sign->text == "-" ? with(*sign, nested(&Parser::signed_term)) : nested(&Parser::signed_term);
    }
    Expression base = primary();
    if (at_ < text_.size() && text_[at_] == '_') {
      const Place place = here();
      base = with({Kind::component, identifier().substr(1), 0, {}, place}, std::move(base));
    }
    auto power = take_operator({"^", "**"});
    if (!power) return base;
    power->text = '^';
    return with(with(*power, std::move(base)), nested(&Parser::signed_term));
  }

  void close(const Place& opening) {
    if (take(")")) return;
    if (at_ < text_.size()) fail(fmt::format("expected an operator, ',' or ')' before '{}'.", rest()));
    opening.fail(
        "this '(' is never closed. Add the ')'. In a map in { }, put a key that holds a comma in quotes.");
  }

  Expression primary() {
    const Place place = here();
    if (take("(")) {
      Expression inner = nested(&Parser::disjunction);
      close(place);
      return inner;
    }
    if (is_digit(peek()) || peek() == '.') return number();
    if (at_ == text_.size()) fail("the expression ends where a value should follow. Complete it.");
    if (!starts_name(peek())) fail(fmt::format("expected a number, a name or '(', but found '{}'.", rest()));
    Expression named{Kind::name, identifier(), 0, {}, place};
    const Place opening = here();
    if (!take("(")) return named;
    if (named.text == "field") {
      named.text = quoted();
    } else {
      named.kind = Kind::call;
      for (bool more = peek() != ')'; more; more = take(","))
        named = with(std::move(named), nested(&Parser::argument));
    }
    close(opening);
    return named;
  }

  Expression argument() {
    const Place place = here();
    const std::size_t start = at_;
    const std::string name = starts_name(peek()) ? identifier() : "";
    if (!name.empty() && !take("==") && take("="))
      return with({Kind::keyword, name, 0, {}, place}, disjunction());
    at_ = start;
    return disjunction();
  }

  /// A name may hold the placeholder <k> after an underscore, which stands for a species.
  std::string identifier() {
    const std::size_t start = at_;
    while (at_ < text_.size()) {
      if (text_.substr(at_).starts_with("_<k>")) {
        at_ += 4;
      } else if (continues_name(text_[at_])) {
        ++at_;
      } else {
        break;
      }
    }
    return std::string(text_.substr(start, at_ - start));
  }

  std::string quoted() {
    const char quote = peek();
    const std::size_t end =
        quote == '"' || quote == '\'' ? text_.find(quote, at_ + 1) : std::string_view::npos;
    if (end == std::string_view::npos)
      fail("field needs a name in straight quotes, as in field(\"Y_CH2(S)\").");
    const std::string_view name = text_.substr(at_ + 1, end - at_ - 1);
    at_ = end + 1;
    return std::string(name);
  }

  Expression number() {
    const Place place = here();
    const std::size_t start = at_;
    const auto after_sign_of_exponent = [&] {
      return (text_[at_] == '+' || text_[at_] == '-') &&
             std::string_view("eEdD").find(text_[at_ - 1]) != std::string_view::npos;
    };
    while (at_ < text_.size() &&
           (continues_name(text_[at_]) || text_[at_] == '.' || after_sign_of_exponent()))
      ++at_;
    const std::string_view written = text_.substr(start, at_ - start);
    // A unit may follow without a space, as in 2mm.
    const std::size_t n_letters = written.size() - written.find_last_of(".0123456789") - 1;
    if (!unit_spelling(written.substr(written.size() - n_letters)).empty()) at_ -= n_letters;
    const auto value = parse_number(text_.substr(start, at_ - start));
    if (!value || !std::isfinite(*value)) {
      place.fail(fmt::format(
          "'{}' is not a number. Write numbers like 2, 0.5, 1e-3 or 2 mm, and products with '*'.", written));
    }
    Expression result{Kind::number, std::string(written), *value, {}, place};
    take_unit(result);
    return result;
  }

  /// The unit is the word after the number, as far as that reads as one: m/s in "2 m/s*x".
  void take_unit(Expression& number) {
    peek();
    const std::size_t start = at_;
    const bool per = take_attached("1/");
    if (!take_unit_factor(number.arguments, per)) {
      at_ = start;
      return;
    }
    for (std::size_t end = at_; take_attached("/") || take_attached("*"); end = at_) {
      if (take_unit_factor(number.arguments, true)) continue;
      at_ = end;
      break;
    }
    const Unit unit = at_place(number.place, [&] { return parse_unit(text_.substr(start, at_ - start)); });
    number.number *= unit.to_si;
    if (!std::isfinite(number.number)) number.fail("this number is too large in SI units. Check its unit.");
    number.dimension = unit.dimension;
    number.depth = 1;
  }

  bool take_attached(std::string_view token) {
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  /// A unit's name, or with `may_group` several in brackets, and any power. It leaves `words` alone if it
  /// fails.
  bool take_unit_factor(std::vector<Expression>& words, bool may_group) {
    const std::size_t start = at_;
    std::vector<Expression> found;
    if (may_group && take_attached("(")) {
      do {
        if (!take_unit_factor(found, false)) return false;
      } while (take_attached("*") || take_attached("/"));
      if (!take_attached(")")) return false;
    } else {
      while (at_ < text_.size() && (continues_name(text_[at_]) || (text_[at_] & 0x80) != 0)) ++at_;
      const std::string word(text_.substr(start, at_ - start));
      if (unit_spelling(word).empty() || text_.substr(at_).starts_with('(')) return false;
      found.push_back(
          {Kind::name, word, 0, {}, {start_.source, start_.line, start_.column + static_cast<int>(start)}});
    }
    const std::size_t before_power = at_;
    if (take_attached("^") || take_attached("**")) {
      take_attached("-");
      const std::size_t end = std::min(text_.find_first_not_of(".0123456789", at_), text_.size());
      at_ = end > at_ ? end : before_power;
    }
    words.insert(words.end(), found.begin(), found.end());
    return true;
  }

  std::string_view text_;
  const Place& start_;
  std::size_t at_ = 0;
  int n_open_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const Place& place) { return Parser(text, place).parse(); }

bool is_identifier(std::string_view text) {
  return !text.empty() && starts_name(text[0]) && std::all_of(text.begin(), text.end(), continues_name);
}

}  // namespace flamebrush::graph
