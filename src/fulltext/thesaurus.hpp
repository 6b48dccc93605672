#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

// Terms with the terms that are related to each, in the XML of the W3C's test suite:
// entry(term, synonym(term, relationship?)*)*
class Thesaurus {
 public:
  explicit Thesaurus(std::string_view xml);

  // Those that are from `least` to `most` steps away, without the term itself. Any relationship
  // will do if none is given.
  std::vector<std::string> related(std::string_view term,
                                   const std::optional<std::string>& relationship,
                                   std::int64_t least, std::int64_t most) const;

 private:
  struct Synonym {
    std::string term;
    std::string relationship;
  };

  std::map<std::string, std::vector<Synonym>> entries_;  // by the plain words of their terms
};

}  // namespace xmlrox
