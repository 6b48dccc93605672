#include "fulltext/selection.hpp"

namespace xmlrox {

MatchOptions MatchOptions::within(const MatchOptions& outer) const {
  const auto either = [&](auto option) { return this->*option ? this->*option : outer.*option; };
  return {either(&MatchOptions::language),    either(&MatchOptions::uses_wildcards),
          either(&MatchOptions::uses_stems),  either(&MatchOptions::minds_diacritics),
          either(&MatchOptions::letter_case), either(&MatchOptions::thesauri),
          either(&MatchOptions::stop_words)};
}

TextSelection selection_around(TextOp op, TextSelection part) {
  TextSelection outer = {op};
  outer.parts.push_back(std::move(part));
  return outer;
}

}  // namespace xmlrox
