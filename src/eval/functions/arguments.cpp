#include "eval/functions/arguments.hpp"

#include <algorithm>
#include <limits>

#include "xdm/arithmetic.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {

CollationArgument::CollationArgument(CallContext& context, Arguments arguments, std::size_t index)
    : rules_(context.compare_rules()) {
  if (index >= arguments.size() || arguments[index].empty()) {
    return;
  }
  const std::string_view uri = arguments[index].front().string();
  auto found = find_collation(uri);
  if (!found && !is_absolute_uri(uri)) {
    found = find_collation(resolve_uri(uri, context.static_base_uri()));
  }
  if (!found) {
    fail_query("FOCH0002", "the collation " + quoted_excerpt(uri) + " is not supported");
  }
  named_ = std::move(*found);
  rules_.collation = named_.get();
}

Sequence argument_or_context(CallContext& context, Arguments arguments) {
  return arguments.empty() ? context.context_item() : std::move(arguments[0]);
}

Item node_argument(CallContext& context, Arguments arguments, std::size_t index) {
  if (index < arguments.size()) {
    return arguments[index].empty() ? Item() : arguments[index].front();
  }
  Item item = context.context_item();
  if (!item.is_node()) {
    fail_query("XPTY0004", "the context item must be a node, not " + describe_type(item));
  }
  return item;
}

Window window_argument(Arguments arguments, std::size_t size) {
  const double start = round_half_up(arguments[1].front().number());
  const double end = arguments.size() > 2 ? start + round_half_up(arguments[2].front().number())
                                          : std::numeric_limits<double>::infinity();
  if (!(start < end)) {
    return {0, 0};
  }
  const auto offset_of = [size](double position) {
    return std::min(static_cast<std::size_t>(std::clamp(position - 1, 0.0, 0x1p63)), size);
  };
  return {offset_of(start), offset_of(end) - offset_of(start)};
}

}  // namespace xmlrox
