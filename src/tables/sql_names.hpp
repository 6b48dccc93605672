// Names for tables and columns, from whatever a document calls things.
#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

inline constexpr std::size_t kMaxSqlNameBytes = 63;

// Letters and digits, with one underscore between words: LineExtensionAmount, line-no, IBANCode.
std::string snake_case(std::string_view xml_name);

// The last `count` words, or as many of them as a name can hold, joined by underscores.
std::string name_from_words(const std::vector<std::string>& words, std::size_t count);

class UniqueNames {
 public:
  // `wanted`, or else that with a number.
  std::string take(const std::string& wanted);

 private:
  std::set<std::string> taken_;
  std::map<std::string, std::size_t> last_numbers_;
};

}  // namespace xmlrox
