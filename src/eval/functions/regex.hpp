// The regular expressions of XPath, run by PCRE2.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

struct RegexFlags {
  bool dot_matches_all = false;
  bool multiline = false;
  bool ignores_case = false;
  bool ignores_space = false;
  bool is_literal = false;
};

struct TranslatedRegex {
  std::string pattern;                     // in PCRE2's syntax
  std::vector<std::size_t> parent_groups;  // for group 1 and on; zero is the whole match
};

// Raises FORX0002 for what is not an XPath regular expression.
TranslatedRegex translate_regex(std::string_view pattern, const RegexFlags& flags);

class Regex {
 public:
  // Recent patterns are kept compiled.
  static std::shared_ptr<const Regex> compile(std::string_view pattern, std::string_view flags);

  Regex(std::string_view pattern, const RegexFlags& flags);
  ~Regex();

  bool is_literal() const { return is_literal_; }
  std::string_view plain_text() const { return plain_text_; }
  bool matches_empty() const { return matches_empty_; }
  std::size_t group_count() const { return parent_groups_.size(); }
  std::size_t parent_group(std::size_t group) const { return parent_groups_[group - 1]; }

 private:
  friend class RegexMatcher;
  struct Program;

  std::unique_ptr<Program> program_;
  std::vector<std::size_t> parent_groups_;
  std::string plain_text_;  // the pattern, if it is nothing but that
  bool is_literal_;
  bool matches_empty_ = false;
};

// Finds the matches in a text, left to right. A regex serves one matcher at a time.
class RegexMatcher {
 public:
  RegexMatcher(const Regex& regex, std::string_view text)
      : regex_(regex), text_(text.empty() ? "" : text) {}

  bool next();

  // The text between the last match and the one before, or after them all once `next` is false.
  std::string_view skipped() const { return skipped_; }

  // Of the last match. Nothing for a group that took no part in it, or does not exist.
  std::optional<std::string_view> group(std::size_t number) const;

 private:
  const Regex& regex_;
  std::string_view text_;
  std::string_view skipped_;
  std::string_view matched_;
  std::size_t offset_ = 0;
  bool has_matched_ = false;
};

}  // namespace xmlrox
