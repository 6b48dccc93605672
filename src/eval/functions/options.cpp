#include "eval/functions/options.hpp"

#include "xdm/map.hpp"

namespace xmlrox {

OptionsArgument::OptionsArgument(Arguments arguments)
    : map_(arguments.size() > 1 && !arguments[1].empty() ? &arguments[1].front().map() : nullptr) {}

std::optional<Sequence> OptionsArgument::find(std::string_view name, std::string_view type) const {
  const Sequence* value = map_ == nullptr ? nullptr : map_->find(Item::from_string(name));
  if (value == nullptr) {
    return std::nullopt;
  }
  Sequence converted = *value;
  convert(converted, parse_signature("() " + std::string(type)).result,
          "the option " + std::string(name));
  return converted;
}

bool OptionsArgument::flag(std::string_view name) const {
  const std::optional<Sequence> value = find(name, "boolean");
  return value && value->front().boolean();
}

}  // namespace xmlrox
