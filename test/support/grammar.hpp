// Random sentences of a grammar.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "support/random_xml.hpp"

namespace xmlrox::test {

// In a production, `%name%` stands for one of the productions of that name, and `§` for the
// subject. `%name:$x%` changes the subject. Below `depth` only the first three productions of a
// name are taken, so those must end soon.
using Grammar = std::map<std::string, std::vector<std::string>, std::less<>>;

inline std::string random_sentence(const Grammar& grammar, Random& random, std::string_view name,
                                   std::string_view subject, int depth) {
  constexpr std::string_view kSubject = "§";
  const std::vector<std::string>& productions = grammar.find(name)->second;
  std::string_view rest = productions[random.below(depth < 0 ? 3 : productions.size())];
  std::string sentence;
  while (!rest.empty()) {
    std::size_t length = 1;
    if (rest.starts_with(kSubject)) {
      sentence += subject;
      length = kSubject.size();
    } else if (rest[0] == '%') {
      length = rest.find('%', 1) + 1;
      const std::string_view inner = rest.substr(1, length - 2);
      const std::size_t colon = inner.find(':');
      sentence += random_sentence(
          grammar, random, inner.substr(0, colon),
          colon == std::string_view::npos ? subject : inner.substr(colon + 1), depth - 1);
    } else {
      sentence += rest[0];
    }
    rest.remove_prefix(length);
  }
  return sentence;
}

}  // namespace xmlrox::test
