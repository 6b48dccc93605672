// Functions that make, measure and transform strings.
#include <algorithm>
#include <array>
#include <unordered_map>

#include "eval/functions/arguments.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

Sequence fn_string(CallContext& context, Arguments arguments) {
  const Sequence value = argument_or_context(context, arguments);
  if (value.empty()) {
    return Item::from_string({});
  }
  if (is_textual(value.front().type())) {
    return value.front().relabelled(AtomicType::String);
  }
  std::string scratch;
  return Item::from_string(string_value(value.front(), scratch));
}

Sequence fn_string_length(CallContext& context, Arguments arguments) {
  const Sequence value = argument_or_context(context, arguments);
  std::string scratch;
  return Item::from_size(value.empty() ? 0
                                       : count_codepoints(string_value(value.front(), scratch)));
}

Sequence fn_normalize_space(CallContext& context, Arguments arguments) {
  const Sequence value = argument_or_context(context, arguments);
  std::string scratch;
  return Item::from_string(value.empty() ? ""
                                         : collapse_space(string_value(value.front(), scratch)));
}

Sequence fn_concat(CallContext& /*context*/, Arguments arguments) {
  std::string text;
  for (const Sequence& argument : arguments) {
    if (!argument.empty()) {
      append_canonical(argument.front(), text);
    }
  }
  return Item::from_string(text);
}

Sequence fn_string_join(CallContext& /*context*/, Arguments arguments) {
  const std::string_view separator = arguments.size() > 1 ? arguments[1].front().string() : "";
  std::string text;
  bool is_first = true;
  for (const Item& item : arguments[0]) {
    text += std::exchange(is_first, false) ? "" : separator;
    append_canonical(item, text);
  }
  return Item::from_string(text);
}

Sequence fn_codepoints_to_string(CallContext& /*context*/, Arguments arguments) {
  std::string text;
  for (const Item& item : arguments[0]) {
    const std::int64_t codepoint = item.integer();
    if (!std::in_range<std::uint32_t>(codepoint) ||
        !is_xml_char(static_cast<char32_t>(codepoint))) {
      fail_query("FOCH0001", string_value(item) + " is not the codepoint of an XML character");
    }
    append_codepoint(static_cast<char32_t>(codepoint), text);
  }
  return Item::from_string(text);
}

Sequence fn_string_to_codepoints(CallContext& /*context*/, Arguments arguments) {
  const std::string_view text = string_or_empty(arguments[0]);
  Sequence codepoints;
  for (std::size_t position = 0; position < text.size();) {
    check_interrupts();
    codepoints.push_back(Item::from_size(next_codepoint(text, position)));
  }
  return codepoints;
}

Sequence fn_substring(CallContext& /*context*/, Arguments arguments) {
  std::string_view text = string_or_empty(arguments[0]);
  const Window window = window_argument(arguments, text.size());
  text.remove_prefix(skip_codepoints(text, window.offset));
  return Item::from_string(text.substr(0, skip_codepoints(text, window.count)));
}

template <std::string (*kTransform)(std::string_view)>
Sequence fn_change_case(CallContext& /*context*/, Arguments arguments) {
  return Item::from_string(kTransform(string_or_empty(arguments[0])));
}

Sequence fn_normalize_unicode(CallContext& /*context*/, Arguments arguments) {
  const std::string form =
      arguments.size() > 1 ? to_upper_case(trim_space(arguments[1].front().string())) : "NFC";
  if (form.empty() || arguments[0].empty()) {
    return Item::from_string(string_or_empty(arguments[0]));
  }
  const std::optional<std::string> text = normalize_unicode(arguments[0].front().string(), form);
  if (!text) {
    fail_query("FOCH0003", "the normalization form " + quoted_excerpt(form) + " is not supported");
  }
  return Item::from_string(*text);
}

class Translation {
 public:
  static constexpr char32_t kRemoved = 0xFFFFFFFF;

  Translation(std::string_view from, std::string_view to) {
    std::size_t to_position = 0;
    for (std::size_t position = 0; position < from.size();) {
      check_interrupts();
      const char32_t source = next_codepoint(from, position);
      const char32_t target = to_position < to.size() ? next_codepoint(to, to_position) : kRemoved;
      if (source >= ascii_.size()) {
        others_.emplace(source, target);
      } else if (ascii_[source] == 0) {
        ascii_[source] = target;
      }
    }
  }

  char32_t operator()(char32_t source) const {
    if (source < ascii_.size()) {
      return ascii_[source] == 0 ? source : ascii_[source];
    }
    const auto found = others_.find(source);
    return found == others_.end() ? source : found->second;
  }

 private:
  std::array<char32_t, 128> ascii_ = {};  // zero for a character that stays
  std::unordered_map<char32_t, char32_t> others_;
};

Sequence fn_translate(CallContext& /*context*/, Arguments arguments) {
  const std::string_view text = string_or_empty(arguments[0]);
  const Translation translation(arguments[1].front().string(), arguments[2].front().string());
  std::string out;
  out.reserve(text.size());
  for (std::size_t position = 0; position < text.size();) {
    check_interrupts();
    const char32_t codepoint = translation(next_codepoint(text, position));
    if (codepoint != Translation::kRemoved) {
      append_codepoint(codepoint, out);
    }
  }
  return Item::from_string(out);
}

constexpr auto kStringFunctions = std::to_array<Definition>({
    {"fn:string() string", fn_string, kUsesContextItem},
    {"fn:string(item()?) string", fn_string},
    {"fn:string-length() integer", fn_string_length, kUsesContextItem},
    {"fn:string-length(string?) integer", fn_string_length},
    {"fn:normalize-space() string", fn_normalize_space, kUsesContextItem},
    {"fn:normalize-space(string?) string", fn_normalize_space},
    {"fn:concat(anyAtomicType?, anyAtomicType?...) string", fn_concat},
    {"fn:string-join(anyAtomicType*) string", fn_string_join},
    {"fn:string-join(anyAtomicType*, string) string", fn_string_join},
    {"fn:codepoints-to-string(integer*) string", fn_codepoints_to_string},
    {"fn:string-to-codepoints(string?) integer*", fn_string_to_codepoints},
    {"fn:substring(string?, double) string", fn_substring},
    {"fn:substring(string?, double, double) string", fn_substring},
    {"fn:upper-case(string?) string", fn_change_case<to_upper_case>},
    {"fn:lower-case(string?) string", fn_change_case<to_lower_case>},
    {"fn:normalize-unicode(string?) string", fn_normalize_unicode},
    {"fn:normalize-unicode(string?, string) string", fn_normalize_unicode},
    {"fn:translate(string?, string, string) string", fn_translate},
});

}  // namespace

Definitions string_functions() {
  return kStringFunctions;
}

}  // namespace xmlrox
