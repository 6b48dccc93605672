#include "pg/options.hpp"

#include "pg/text.hpp"

namespace xmlrox::pg {
namespace {

std::string text_of_option(const JsonbValue& value) {
  return std::string(
      to_utf8({value.val.string.val, static_cast<std::size_t>(value.val.string.len)}));
}

}  // namespace

void Option::refuse_value(std::string_view expected) const {
  fail(ErrorKind::InvalidArgument,
       std::string(family) + " option \"" + name + "\" must be " + std::string(expected));
}

void Option::refuse_name(std::string_view known) const {
  fail(ErrorKind::InvalidArgument, "unknown " + std::string(family) + " option \"" + name + "\"",
       "The options are " + std::string(known) + ".");
}

bool Option::boolean() const {
  if (value.type != jbvBool) {
    refuse_value("true or false");
  }
  return value.val.boolean;
}

std::string Option::string() const {
  if (value.type != jbvString) {
    refuse_value("a string");
  }
  return text_of_option(value);
}

std::vector<std::string> Option::strings() const {
  constexpr std::size_t kMostStrings = 1000;
  const std::string expected =
      "a string, or an array of at most " + std::to_string(kMostStrings) + " strings";
  if (value.type == jbvString) {
    return {text_of_option(value)};
  }
  if (value.type != jbvBinary || !JsonContainerIsArray(value.val.binary.data)) {
    refuse_value(expected);
  }
  std::vector<std::string> texts;
  JsonReader elements(value.val.binary.data);
  while (const std::optional<JsonbValue> element = elements.take()) {
    if (element->type != jbvString || texts.size() == kMostStrings) {
      refuse_value(expected);
    }
    texts.push_back(text_of_option(*element));
  }
  return texts;
}

std::size_t Option::choice(std::initializer_list<std::string_view> choices) const {
  const auto* chosen = std::ranges::find(choices, string());
  if (chosen == choices.end()) {
    std::string expected;
    for (const std::string_view& each : choices) {
      const char* separator = &each + 1 == choices.end() ? " or \"" : ", \"";
      expected.append(expected.empty() ? "\"" : separator).append(each).append("\"");
    }
    refuse_value(expected);
  }
  return chosen - choices.begin();
}

void for_each_option(Datum options, std::string_view family,
                     const std::function<void(const Option&)>& visit) {
  JsonbContainer* object = call_pg([&] { return &DatumGetJsonbP(options)->root; });
  if (!JsonContainerIsObject(object)) {
    fail(ErrorKind::InvalidArgument, std::string(family) + " options must be a JSON object");
  }
  JsonReader members(object);
  while (const std::optional<JsonbValue> key = members.take()) {
    visit({family, text_of_option(*key), members.take().value_or(JsonbValue{})});
  }
}

}  // namespace xmlrox::pg
