// What depends on the language of a text: stems and stop words.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "fulltext/words.hpp"

struct sb_stemmer;

namespace xmlrox {

inline constexpr std::string_view kDefaultLanguage = "en";

// Has neither stems nor stop words.
inline constexpr std::string_view kNoLanguage = "none";

// "de" for "de-CH". Nothing unless the tag begins with a code of ISO 639, or is kNoLanguage.
std::optional<std::string> language_of_tag(std::string_view tag);

// In their plain spelling.
using WordSet = std::set<std::string, std::less<>>;
void add_words(std::string_view text, WordSet& words);

// Those of the host.
const WordSet& default_stop_words(std::string_view language);

// Snowball's algorithm for a language.
class Stemmer {
 public:
  // Null when it has none. It lives as long as the process.
  static const Stemmer* of(std::string_view language);

  // Snowball has no version number, so this is a hash of its code.
  static std::uint64_t version();

  Stemmer(sb_stemmer* algorithm, bool keeps_first_letter);

  std::string stem(std::string_view accented, bool keeps_diacritics) const;

  // Then so does the plain spelling of a word with this plain stem.
  std::string_view fixed_start(std::string_view stem) const {
    return stem.substr(0, keeps_first_letter_ ? 1 : 0);
  }

 private:
  std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> algorithm_;
  bool keeps_first_letter_;
};

}  // namespace xmlrox
