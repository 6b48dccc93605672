// The terminals of both languages. What a word means depends on where it stands, so the parser asks
// for the terminal that it expects instead of reading a stream of tokens.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "syntax/module.hpp"

namespace xmlrox {

// A name as it was written.
struct WrittenName {
  std::optional<std::string> uri;  // of Q{uri}local
  std::string_view prefix;
  std::string_view local;
  std::uint32_t offset = 0;

  bool is_bare() const { return !uri && prefix.empty(); }
};

class Scanner {
 public:
  explicit Scanner(const Module& module) : module_(module), text_(module.text) {}

  // These first pass over white space and comments. A terminal that starts with a letter is a
  // keyword, and matches only a whole name.
  std::uint32_t next_offset();
  char peek();  // zero at the end
  bool at(std::string_view terminal);
  bool at(std::string_view first, std::string_view second);
  bool accept(std::string_view terminal);
  bool accept(std::string_view first, std::string_view second);
  void expect(std::string_view terminal);
  bool at_name();
  bool at_number();
  bool at_string() { return peek() == '"' || peek() == '\''; }
  std::string_view ncname();
  WrittenName name();
  Item number();
  std::string string_literal();

  // These take the text as it stands, as direct constructors need.
  char raw_peek(std::size_t ahead = 0) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
  }
  bool raw_at(std::string_view text) const { return text_.substr(position_).starts_with(text); }
  bool raw_at_name(std::size_t ahead = 0) const;
  bool raw_accept(std::string_view text);
  void raw_expect(std::string_view text);
  char raw_take(std::string_view awaited);  // `awaited` is what the end of the query leaves missing
  bool raw_spaces();
  std::string_view raw_ncname();
  WrittenName raw_qname();
  std::optional<std::string> raw_braced_uri();
  std::string_view raw_until(std::string_view terminator);
  void raw_reference(std::string& out);  // after the ampersand

  std::uint32_t position() const { return position_; }
  void seek(std::uint32_t position) { position_ = position; }

  [[noreturn]] void fail_syntax(std::string_view message) const;
  [[noreturn]] void fail_expected(std::string_view what) const;

 private:
  void skip_comment();
  bool skip_digits();
  std::size_t end_of_name(std::size_t begin) const;
  void append_character_reference(std::string_view digits, std::string& out) const;

  const Module& module_;
  std::string_view text_;
  std::uint32_t position_ = 0;
};

}  // namespace xmlrox
