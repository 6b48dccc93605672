#include "syntax/scanner.hpp"

#include <array>
#include <charconv>

#include "base/number.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

bool is_ascii_digit(char c) {
  return c >= '0' && c <= '9';
}

std::string in_quotes(std::string_view text) {
  return '"' + std::string(text) + '"';
}

}  // namespace

std::uint32_t Scanner::next_offset() {
  raw_spaces();
  while (raw_peek() == '(' && raw_peek(1) == ':' && !module_.is_xpath1()) {
    skip_comment();
    raw_spaces();
  }
  return position_;
}

void Scanner::skip_comment() {
  std::size_t depth = 0;
  do {
    if (raw_accept("(:")) {
      ++depth;
    } else if (raw_accept(":)")) {
      --depth;
    } else {
      raw_take("\":)\"");
    }
  } while (depth > 0);
}

char Scanner::peek() {
  next_offset();
  return raw_peek();
}

bool Scanner::at(std::string_view terminal) {
  const char first = terminal.front();
  if (peek() != first || !raw_at(terminal)) {
    return false;
  }
  const bool is_keyword = (first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z');
  return !is_keyword || (end_of_name(position_) == position_ + terminal.size() &&
                         !(raw_peek(terminal.size()) == ':' && raw_at_name(terminal.size() + 1)));
}

bool Scanner::at(std::string_view first, std::string_view second) {
  const std::uint32_t start = next_offset();
  const bool found = accept(first) && at(second);
  position_ = start;
  return found;
}

bool Scanner::accept(std::string_view terminal) {
  return at(terminal) && raw_accept(terminal);
}

bool Scanner::accept(std::string_view first, std::string_view second) {
  return at(first, second) && accept(first) && accept(second);
}

void Scanner::expect(std::string_view terminal) {
  if (!accept(terminal)) {
    fail_expected(in_quotes(terminal));
  }
}

bool Scanner::at_name() {
  next_offset();
  return raw_at_name();
}

bool Scanner::at_number() {
  return is_ascii_digit(peek()) || (raw_peek() == '.' && is_ascii_digit(raw_peek(1)));
}

std::string_view Scanner::ncname() {
  next_offset();
  return raw_ncname();
}

WrittenName Scanner::name() {
  const std::uint32_t offset = next_offset();
  if (auto uri = raw_braced_uri()) {
    return {std::move(uri), {}, raw_ncname(), offset};
  }
  return raw_qname();
}

bool Scanner::skip_digits() {
  const std::uint32_t start = position_;
  while (is_ascii_digit(raw_peek())) {
    ++position_;
  }
  return position_ > start;
}

Item Scanner::number() {
  const std::uint32_t start = next_offset();
  AtomicType type = AtomicType::Integer;
  skip_digits();
  if (raw_accept(".")) {
    type = AtomicType::Decimal;
    skip_digits();
  }
  if (module_.is_xpath1()) {
    return Item::from_double(parse_xpath_number(text_.substr(start, position_ - start)));
  }
  if (raw_accept("e") || raw_accept("E")) {
    type = AtomicType::Double;
    position_ += raw_peek() == '+' || raw_peek() == '-' ? 1 : 0;
    if (!skip_digits()) {
      fail_expected("the digits of an exponent");
    }
  }
  if (raw_at_name() || raw_peek() == '.') {
    fail_expected("white space or an operator after a number");
  }
  try {
    return cast_text(text_.substr(start, position_ - start), type);
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {
      throw;
    }
    fail_query("FOAR0002", error.message, module_.position_of(start));
  }
}

std::string Scanner::string_literal() {
  if (!at_string()) {
    fail_expected("a string in quotes");
  }
  const char quote = text_[position_++];
  const bool has_escapes = !module_.is_xpath1();
  std::string value;
  for (;;) {
    const char c = raw_take("the closing quote");
    if (c == '&' && has_escapes) {
      raw_reference(value);
    } else if (c != quote || (has_escapes && raw_accept({&quote, 1}))) {
      value += c;
    } else {
      return value;
    }
  }
}

std::size_t Scanner::end_of_name(std::size_t begin) const {
  std::size_t end = begin;
  for (std::size_t next = begin; next < text_.size(); end = next) {
    const char32_t c = next_codepoint(text_, next);
    if (!(end == begin ? is_name_start_char(c) : is_name_char(c))) {
      break;
    }
  }
  return end;
}

bool Scanner::raw_at_name(std::size_t ahead) const {
  std::size_t next = position_ + ahead;
  return next < text_.size() && is_name_start_char(next_codepoint(text_, next));
}

bool Scanner::raw_accept(std::string_view text) {
  const bool found = raw_at(text);
  position_ += found ? static_cast<std::uint32_t>(text.size()) : 0;
  return found;
}

void Scanner::raw_expect(std::string_view text) {
  if (!raw_accept(text)) {
    fail_expected(in_quotes(text));
  }
}

char Scanner::raw_take(std::string_view awaited) {
  check_interrupts();
  if (position_ >= text_.size()) {
    fail_expected(awaited);
  }
  return text_[position_++];
}

bool Scanner::raw_spaces() {
  const std::uint32_t start = position_;
  while (is_xml_space(raw_peek())) {
    ++position_;
  }
  return position_ > start;
}

std::string_view Scanner::raw_ncname() {
  const std::string_view name = text_.substr(position_, end_of_name(position_) - position_);
  if (name.empty()) {
    fail_expected("a name");
  }
  position_ += static_cast<std::uint32_t>(name.size());
  return name;
}

WrittenName Scanner::raw_qname() {
  WrittenName name;
  name.offset = position_;
  name.local = raw_ncname();
  if (raw_peek() == ':' && raw_at_name(1)) {
    ++position_;
    name.prefix = std::exchange(name.local, raw_ncname());
  }
  return name;
}

std::optional<std::string> Scanner::raw_braced_uri() {
  if (module_.is_xpath1() || !raw_accept("Q{")) {
    return std::nullopt;
  }
  std::string uri;
  while (!raw_accept("}")) {
    if (raw_peek() == '{') {
      fail_expected("\"}\"");
    }
    if (const char c = raw_take("\"}\""); c == '&') {
      raw_reference(uri);
    } else {
      uri += c;
    }
  }
  return collapse_space(uri);
}

std::string_view Scanner::raw_until(std::string_view terminator) {
  const std::uint32_t start = position_;
  position_ = static_cast<std::uint32_t>(std::min(text_.find(terminator, start), text_.size()));
  const std::string_view content = text_.substr(start, position_ - start);
  raw_expect(terminator);
  return content;
}

void Scanner::raw_reference(std::string& out) {
  static constexpr std::array<std::pair<std::string_view, char>, 5> kEntities = {
      {{"lt;", '<'}, {"gt;", '>'}, {"amp;", '&'}, {"quot;", '"'}, {"apos;", '\''}}};
  for (const auto& [name, character] : kEntities) {
    if (raw_accept(name)) {
      out += character;
      return;
    }
  }
  if (!raw_accept("#")) {
    fail_syntax("\"&\" starts a reference; write \"&amp;\" for the character itself");
  }
  append_character_reference(raw_until(";"), out);
}

void Scanner::append_character_reference(std::string_view digits, std::string& out) const {
  const bool is_hex = digits.starts_with('x');
  const char* end = digits.data() + digits.size();
  std::uint32_t code = 0;
  const auto parsed =
      std::from_chars(digits.data() + (is_hex ? 1 : 0), end, code, is_hex ? 16 : 10);
  if (parsed.ptr != end || parsed.ec == std::errc::invalid_argument) {
    fail_syntax("a character reference must be a number");
  }
  if (!is_xml_char(code)) {
    fail_query("XQST0090", "the reference names no XML character", module_.position_of(position_));
  }
  append_codepoint(code, out);
}

void Scanner::fail_syntax(std::string_view message) const {
  fail_query("XPST0003", message, module_.position_of(position_));
}

void Scanner::fail_expected(std::string_view what) const {
  std::string found = "the end of the query";
  if (position_ < text_.size()) {
    std::size_t end = end_of_name(position_);
    if (end == position_) {
      next_codepoint(text_, end);
    }
    found = quoted_excerpt(text_.substr(position_, end - position_));
  }
  fail_syntax("expected " + std::string(what) + " but found " + found);
}

}  // namespace xmlrox
