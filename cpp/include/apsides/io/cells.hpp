// The cells of a line of UTF-8 text, as views of it.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace apsides::io {

// In place of a separator: any white space, or two or more characters of it.
inline constexpr char kSpaces = ' ', kWideSpaces = '_';

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

inline std::string_view trimmed_slowly(std::string_view text) {
  // No-break, thin, narrow no-break and ideographic spaces.
  static constexpr std::string_view kOthers[] = {"\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\xaf",
                                                 "\xe3\x80\x80"};
  for (std::size_t before = 0; before != text.size();) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    before = text.size();
    if (text.empty() || !((text.front() | text.back()) & 0x80)) break;
    for (const std::string_view space : kOthers) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

[[gnu::always_inline]] inline std::string_view trimmed(std::string_view text) {
  const auto is_plain = [](char c) { return static_cast<signed char>(c) > ' '; };
  return text.empty() || (is_plain(text.front()) && is_plain(text.back())) ? text
                                                                           : trimmed_slowly(text);
}

// Just past the quote that closes the one at `at`, or the line's end.
inline std::size_t past_quotes(std::string_view line, std::size_t at) {
  while (at < line.size() && line[at] == '"') {
    at = std::min(line.find('"', at + 1), line.size() - 1) + 1;
  }
  return at;
}

// The first `byte` from `at` on, or the line's end. Cells are too short to repay a call of memchr.
[[gnu::always_inline]] inline std::size_t next_of(char byte, std::string_view line,
                                                  std::size_t at) {
  constexpr std::uint64_t kEach = 0x0101010101010101;
  for (; std::endian::native == std::endian::little && at + 8 <= line.size(); at += 8) {
    std::uint64_t word;
    std::memcpy(&word, line.data() + at, 8);
    word ^= static_cast<unsigned char>(byte) * kEach;
    const std::uint64_t zeros = (word - kEach) & ~word & 0x80 * kEach;  // the lowest is exact
    if (zeros) return at + static_cast<std::size_t>(std::countr_zero(zeros)) / 8;
  }
  while (at < line.size() && line[at] != byte) ++at;
  return at;
}

// Calls take(cell) for each. A cell keeps its quotes only if there are more inside it.
// A line is split alone, so that a stray quote cannot swallow the rows after it.
template <class Take>
void split(std::string_view line, char separator, Take take) {
  const bool by_spaces = separator == kSpaces || separator == kWideSpaces;
  if (by_spaces) line = trimmed(line);
  const auto is_gap = [&](std::size_t at) {
    // The line is trimmed, so a space is never its last character.
    return is_space(line[at]) && (separator == kSpaces || is_space(line[at + 1]));
  };
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && (by_spaces ? is_space(line[at]) : line[at] == ' ')) ++at;
    const std::size_t first = at;
    at = past_quotes(line, at);
    if (!by_spaces && at < line.size() && line[at] != separator) at = next_of(separator, line, at);
    while (by_spaces && at < line.size() && !is_gap(at)) ++at;
    std::string_view cell = trimmed(line.substr(first, at - first));
    if (cell.size() > 1 && cell.front() == '"' && cell.find('"', 1) == cell.size() - 1) {
      cell = trimmed(cell.substr(1, cell.size() - 2));
    }
    take(cell);
  }
}

// The bytes from `first` up to `end`. A `fenced` field must have a space on each side, and must not
// be cut short; if it fails, it is the whole line, which is neither a number nor blank.
inline std::string_view field(std::string_view line, std::size_t first, std::size_t end,
                              bool fenced) {
  const std::string_view cell = trimmed(line.substr(std::min(first, line.size()), end - first));
  if (!fenced || cell.empty()) return cell;
  const bool fits = line.size() >= end && (first == 0 || line[first - 1] == ' ') &&
                    (line.size() == end || line[end] == ' ');
  return fits ? cell : line;
}

// Calls take(code point) for each character. One that is cut short becomes U+FFFD.
template <class Take>
[[gnu::always_inline]] inline void decode(std::string_view text, bool unquotes, Take take) {
  unquotes = unquotes && text.size() > 1 && text.front() == '"' && text.back() == '"';
  if (unquotes) text = trimmed(text.substr(1, text.size() - 2));
  for (std::size_t at = 0; at < text.size();) {
    std::uint32_t code = static_cast<unsigned char>(text[at++]);
    if (code >= 0x80) [[unlikely]] {
      int more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : code >= 0xc0 ? 1 : -1;
      code &= 0x3fu >> std::max(more, 0);
      for (; more > 0 && at < text.size() && (text[at] & 0xc0) == 0x80; --more) {
        code = code << 6 | (text[at++] & 0x3f);
      }
      if (more != 0 || code > 0x10ffff) code = 0xfffd;
    } else if (unquotes && code == '"' && at < text.size() && text[at] == '"') {
      ++at;
    }
    take(code);
  }
}

}  // namespace apsides::io
