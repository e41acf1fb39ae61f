// A decimal number as tables print it: correctly rounded, and with the place of its last digit.
//
// std::from_chars gives no such place, takes no decimal comma or Fortran exponent, and is missing
// for doubles from Apple's library.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace apsides::io {

struct Decimal {
  bool negative = false;
  std::uint64_t digits = 0;  // meaningless if there are more than kMostDigits
  int significant = 0;
  int exponent = 0;  // of the last digit
  char mark = 0;     // '.', ',' or none
  std::string_view mantissa;
};

inline constexpr int kMostDigits = 19;
inline constexpr int kMostFives = 27;  // 5^27 < 2^63

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Removes a sign, and says whether it was a minus.
inline bool take_sign(std::string_view& text) {
  constexpr std::string_view kMinusSign = "\xe2\x88\x92";
  const bool typeset = text.starts_with(kMinusSign), negative = typeset || text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(typeset ? kMinusSign.size() : 1);
  return negative;
}

[[gnu::always_inline]] inline std::optional<Decimal> decimal_of(std::string_view text) {
  if (text.size() > 1000) return {};
  if (text.starts_with('\'')) text.remove_prefix(1);  // a spreadsheet's mark of text
  Decimal number;
  number.negative = take_sign(text);
  std::size_t at = 0;
  const auto take_digits = [&] {
    const std::size_t first = at;
    while (number.significant == 0 && at < text.size() && text[at] == '0') ++at;
    const std::size_t first_significant = at;
    for (; at < text.size() && is_digit(text[at]); ++at) {
      number.digits = 10 * number.digits + static_cast<std::uint64_t>(text[at] - '0');
    }
    number.significant += static_cast<int>(at - first_significant);
    return static_cast<int>(at - first);
  };
  take_digits();
  if (at < text.size() && (text[at] == '.' || text[at] == ',')) {
    number.mark = text[at++];
    number.exponent = -take_digits();
  }
  if (at == (number.mark ? 1u : 0u)) return {};
  number.mantissa = text.substr(0, at);
  if (at == text.size()) return number;
  if (const char c = text[at]; c != 'e' && c != 'E' && c != 'd' && c != 'D') return {};
  text.remove_prefix(at + 1);
  const bool shrinks = take_sign(text);
  if (text.empty() || !std::all_of(text.begin(), text.end(), is_digit)) return {};
  int power = 0;
  for (const char c : text) power = std::min(10 * power + (c - '0'), 100'000);
  number.exponent += shrinks ? -power : power;
  return number;
}

// The magnitude, if integer arithmetic gives it exactly. That holds for nearly all printed numbers.
inline std::optional<double> quick_magnitude(const Decimal& number) {
  static constexpr auto kFives = [] {
    std::array<std::uint64_t, kMostFives + 1> fives{1};
    for (int i = 1; i <= kMostFives; ++i) fives[i] = 5 * fives[i - 1];
    return fives;
  }();
  const int power = std::abs(number.exponent);
  if (number.significant == 0) return 0.0;
  if (number.significant > kMostDigits || power > kMostFives) return {};
  if (number.digits < (std::uint64_t{1} << 53) && power <= 22) {  // both operands are exact
    const double ten = static_cast<double>(kFives[power]) * static_cast<double>(1 << power);
    const auto digits = static_cast<double>(number.digits);
    return number.exponent < 0 ? digits / ten : digits * ten;
  }
  if (number.exponent > 0) return {};
  // The quotient has 63 bits or 64. Its last records any remainder, so that it is rounded once.
  const int up = std::countl_zero(number.digits), down = std::countl_zero(kFives[power]);
  const __uint128_t dividend = static_cast<__uint128_t>(number.digits << up) << 63;
  const std::uint64_t divisor = kFives[power] << down;
  const auto quotient = static_cast<std::uint64_t>(dividend / divisor);
  const bool inexact = static_cast<__uint128_t>(quotient) * divisor != dividend;
  return std::ldexp(static_cast<double>(quotient | inexact), down - up - 63 - power);
}

// The magnitude as digits and an exponent, which any general parser takes.
inline std::string plain_magnitude(const Decimal& number) {
  std::string text;
  for (const char c : number.mantissa) {
    if (is_digit(c)) text += c;
  }
  return text.append("e").append(std::to_string(number.exponent));
}

// Half a unit of the last digit.
inline double rounding_of(const Decimal& number) {
  constexpr int kReach = 300;
  static const auto kHalves = [] {
    std::array<double, 2 * kReach + 1> halves;
    for (int i = 0; i <= 2 * kReach; ++i) halves[i] = 0.5 * std::pow(10.0, i - kReach);
    return halves;
  }();
  return kHalves[std::clamp(number.exponent, -kReach, kReach) + kReach];
}

// The ways in which programs write that there is no value.
inline bool means_missing(std::string_view text) {
  static constexpr std::string_view kWords[] = {"",     "nan",  "NaN",  "NAN",  "NA",   "N/A",
                                                "n/a",  "n.a.", "null", "NULL", "None", "NaT",
                                                "<NA>", "-",    "--",   "#N/A"};
  return std::find(std::begin(kWords), std::end(kWords), text) != std::end(kWords);
}

}  // namespace apsides::io
