// Functions that compare strings, or look for one in another, under a collation.
#include <array>
#include <optional>

#include "eval/functions/arguments.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// The first two arguments, and the collation that the third names.
class SubstringSearch {
 public:
  SubstringSearch(CallContext& context, Arguments arguments)
      : text_(string_or_empty(arguments[0])),
        part_(string_or_empty(arguments[1])),
        rules_(context, arguments, 2) {}

  std::optional<Collation::Match> first() const {
    if (rules_.collation() != nullptr) {
      return is_blank(part_) ? Collation::Match{0, 0}
                             : rules_.collation()->find(text_, part_, false);
    }
    const std::size_t begin = find_bytes(text_, part_);
    return begin == std::string_view::npos
               ? std::nullopt
               : std::optional(Collation::Match{begin, begin + part_.size()});
  }

  bool is_at_start() const {
    if (rules_.collation() == nullptr) {
      return text_.starts_with(part_);
    }
    const std::optional<Collation::Match> match = first();
    return match && is_blank(text_.substr(0, match->begin));
  }

  bool is_at_end() const {
    if (rules_.collation() == nullptr) {
      return text_.ends_with(part_);
    }
    if (is_blank(part_)) {
      return true;
    }
    const std::optional<Collation::Match> match = rules_.collation()->find(text_, part_, true);
    return match && is_blank(text_.substr(match->end));
  }

  std::string_view text() const { return text_; }

 private:
  // A collation may ignore some characters.
  bool is_blank(std::string_view text) const { return rules_.collation()->compare(text, "") == 0; }

  std::string_view text_;
  std::string_view part_;
  CollationArgument rules_;
};

Sequence fn_contains(CallContext& context, Arguments arguments) {
  return Item::from_boolean(SubstringSearch(context, arguments).first().has_value());
}

Sequence fn_starts_with(CallContext& context, Arguments arguments) {
  return Item::from_boolean(SubstringSearch(context, arguments).is_at_start());
}

Sequence fn_ends_with(CallContext& context, Arguments arguments) {
  return Item::from_boolean(SubstringSearch(context, arguments).is_at_end());
}

Sequence fn_substring_before(CallContext& context, Arguments arguments) {
  const SubstringSearch search(context, arguments);
  const std::optional<Collation::Match> match = search.first();
  return Item::from_string(match ? search.text().substr(0, match->begin) : "");
}

Sequence fn_substring_after(CallContext& context, Arguments arguments) {
  const SubstringSearch search(context, arguments);
  const std::optional<Collation::Match> match = search.first();
  return Item::from_string(match ? search.text().substr(match->end) : "");
}

Sequence fn_compare(CallContext& context, Arguments arguments) {
  const CollationArgument order(context, arguments, 2);
  if (arguments[0].empty() || arguments[1].empty()) {
    return {};
  }
  return Item::from_integer(
      compare_for_order(arguments[0].front(), arguments[1].front(), order.rules()));
}

Sequence fn_codepoint_equal(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty() || arguments[1].empty()) {
    return {};
  }
  return Item::from_boolean(arguments[0].front().string() == arguments[1].front().string());
}

Sequence fn_contains_token(CallContext& context, Arguments arguments) {
  const CollationArgument equality(context, arguments, 2);
  const Item token = Item::from_string(trim_space(arguments[1].front().string()));
  for (const Item& item : arguments[0]) {
    std::string_view rest = item.string();
    for (std::string_view word = take_word(rest); !word.empty(); word = take_word(rest)) {
      if (!token.string().empty() &&
          atomic_equal(Item::from_string(word), token, equality.rules())) {
        return Item::from_boolean(true);
      }
    }
  }
  return Item::from_boolean(false);
}

Sequence fn_collation_key(CallContext& context, Arguments arguments) {
  const CollationArgument order(context, arguments, 1);
  const Item& text = arguments[0].front();
  return order.collation() == nullptr
             ? text.relabelled(AtomicType::Base64Binary)
             : Item::from_string(order.collation()->key(text.string()), AtomicType::Base64Binary);
}

constexpr auto kSubstringFunctions = std::to_array<Definition>({
    {"fn:compare(string?, string?) integer?", fn_compare},
    {"fn:compare(string?, string?, string) integer?", fn_compare},
    {"fn:contains(string?, string?) boolean", fn_contains},
    {"fn:contains(string?, string?, string) boolean", fn_contains},
    {"fn:starts-with(string?, string?) boolean", fn_starts_with},
    {"fn:starts-with(string?, string?, string) boolean", fn_starts_with},
    {"fn:ends-with(string?, string?) boolean", fn_ends_with},
    {"fn:ends-with(string?, string?, string) boolean", fn_ends_with},
    {"fn:substring-before(string?, string?) string", fn_substring_before},
    {"fn:substring-before(string?, string?, string) string", fn_substring_before},
    {"fn:substring-after(string?, string?) string", fn_substring_after},
    {"fn:substring-after(string?, string?, string) string", fn_substring_after},
    {"fn:codepoint-equal(string?, string?) boolean?", fn_codepoint_equal},
    {"fn:contains-token(string*, string) boolean", fn_contains_token},
    {"fn:contains-token(string*, string, string) boolean", fn_contains_token},
    {"fn:collation-key(string) base64Binary", fn_collation_key},
    {"fn:collation-key(string, string) base64Binary", fn_collation_key},
});

}  // namespace

Definitions substring_functions() {
  return kSubstringFunctions;
}

}  // namespace xmlrox
