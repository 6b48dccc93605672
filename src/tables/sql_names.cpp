#include "tables/sql_names.hpp"

#include <unicode/uchar.h>

#include <algorithm>

#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::string cut_name(std::string name, std::size_t bytes) {
  while (bytes < name.size() && (name[bytes] & 0xC0) == 0x80) {
    --bytes;
  }
  name.resize(std::min(bytes, name.size()));
  return name;
}

// A capital after capitals begins a word if small letters follow, but not the s of a plural.
bool begins_word(std::u32string_view letters, std::size_t index) {
  const auto is_small = [&](std::size_t at) {
    return at < letters.size() && u_islower(static_cast<UChar32>(letters[at])) != 0;
  };
  const auto is_capital = [&](std::size_t at) {
    return u_isupper(static_cast<UChar32>(letters[at])) != 0;
  };
  return index > 0 && is_capital(index) &&
         (!is_capital(index - 1) ||
          (is_small(index + 1) && (letters[index + 1] != 's' || is_small(index + 2))));
}

}  // namespace

std::string snake_case(std::string_view xml_name) {
  std::u32string letters;
  for (std::size_t position = 0; position < xml_name.size();) {
    letters += next_codepoint(xml_name, position);
  }
  std::string name;
  bool is_after_break = false;
  for (std::size_t index = 0; index < letters.size(); ++index) {
    const auto letter = static_cast<UChar32>(letters[index]);
    if ((U_GET_GC_MASK(letter) & (U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK)) == 0) {
      is_after_break = true;
      continue;
    }
    if (!name.empty() && (is_after_break || begins_word(letters, index))) {
      name += '_';
    }
    is_after_break = false;
    append_codepoint(static_cast<char32_t>(u_tolower(letter)), name);
  }
  return name.empty() ? "unnamed" : cut_name(name, kMaxSqlNameBytes);
}

std::string name_from_words(const std::vector<std::string>& words, std::size_t count) {
  std::string name = words.back();
  for (std::size_t used = 1; used < std::min(count, words.size()); ++used) {
    const std::string& word = words[words.size() - 1 - used];
    if (word.size() + 1 + name.size() > kMaxSqlNameBytes) {
      break;
    }
    name.insert(0, word + '_');
  }
  return cut_name(name, kMaxSqlNameBytes);
}

std::string UniqueNames::take(const std::string& wanted) {
  std::string name = wanted;
  while (!taken_.insert(name).second) {
    const std::string suffix = '_' + std::to_string(++last_numbers_[wanted] + 1);
    name = cut_name(wanted, kMaxSqlNameBytes - suffix.size()) + suffix;
  }
  return name;
}

}  // namespace xmlrox
