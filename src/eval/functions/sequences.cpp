// Functions on booleans and on sequences of any items.
#include <algorithm>
#include <array>
#include <vector>

#include "eval/functions/arguments.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

template <bool kValue>
Sequence fn_boolean_constant(CallContext& /*context*/, Arguments /*arguments*/) {
  return Item::from_boolean(kValue);
}

template <bool kValue>
Sequence fn_boolean_is(CallContext& /*context*/, Arguments arguments) {
  return Item::from_boolean(effective_boolean_value(arguments[0]) == kValue);
}

template <bool kValue>
Sequence fn_empty_is(CallContext& /*context*/, Arguments arguments) {
  return Item::from_boolean(arguments[0].empty() == kValue);
}

Sequence fn_data(CallContext& context, Arguments arguments) {
  return atomize(argument_or_context(context, arguments));
}

Sequence fn_head(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].slice(0, 1);
}

Sequence fn_tail(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].slice(1);
}

Sequence fn_insert_before(CallContext& /*context*/, Arguments arguments) {
  const auto offset =
      static_cast<std::size_t>(std::max<std::int64_t>(arguments[1].front().integer(), 1) - 1);
  Sequence result = arguments[0].slice(0, offset);
  result.append(std::move(arguments[2]));
  result.append(arguments[0].slice(offset));
  return result;
}

Sequence fn_remove(CallContext& /*context*/, Arguments arguments) {
  const std::int64_t position = arguments[1].front().integer();
  if (position < 1) {
    return arguments[0];
  }
  Sequence result = arguments[0].slice(0, static_cast<std::size_t>(position) - 1);
  result.append(arguments[0].slice(static_cast<std::size_t>(position)));
  return result;
}

Sequence fn_reverse(CallContext& /*context*/, Arguments arguments) {
  std::vector<Item> items = std::move(arguments[0]).take_items();
  std::ranges::reverse(items);
  return Sequence(std::move(items));
}

Sequence fn_subsequence(CallContext& /*context*/, Arguments arguments) {
  const Window window = window_argument(arguments, arguments[0].size());
  return arguments[0].slice(window.offset, window.count);
}

Sequence fn_unordered(CallContext& /*context*/, Arguments arguments) {
  return std::move(arguments[0]);
}

Sequence fn_index_of(CallContext& context, Arguments arguments) {
  const CollationArgument equality(context, arguments, 2);
  const Item& wanted = arguments[1].front();
  Sequence positions;
  std::size_t position = 0;
  for (const Item& item : arguments[0]) {
    ++position;
    if (atomic_equal(item, wanted, equality.rules()) && !is_nan(item)) {
      positions.push_back(Item::from_size(position));
    }
  }
  return positions;
}

Sequence fn_deep_equal(CallContext& context, Arguments arguments) {
  const CollationArgument equality(context, arguments, 2);
  return Item::from_boolean(deep_equal(arguments[0], arguments[1], equality.rules()));
}

Sequence with_size(Sequence value, bool fits, const char* code, const char* function) {
  if (!fits) {
    fail_query(code, std::string(function) + " was given " + describe_type(value));
  }
  return value;
}

Sequence fn_zero_or_one(CallContext& /*context*/, Arguments arguments) {
  return with_size(arguments[0], arguments[0].size() <= 1, "FORG0003", "fn:zero-or-one");
}

Sequence fn_one_or_more(CallContext& /*context*/, Arguments arguments) {
  return with_size(arguments[0], !arguments[0].empty(), "FORG0004", "fn:one-or-more");
}

Sequence fn_exactly_one(CallContext& /*context*/, Arguments arguments) {
  return with_size(arguments[0], arguments[0].size() == 1, "FORG0005", "fn:exactly-one");
}

constexpr auto kSequenceFunctions = std::to_array<Definition>({
    {"fn:true() boolean", fn_boolean_constant<true>},
    {"fn:false() boolean", fn_boolean_constant<false>},
    {"fn:boolean(item()*) boolean", fn_boolean_is<true>},
    {"fn:not(item()*) boolean", fn_boolean_is<false>},
    {"fn:empty(item()*) boolean", fn_empty_is<true>},
    {"fn:exists(item()*) boolean", fn_empty_is<false>},
    {"fn:data() anyAtomicType*", fn_data, kUsesContextItem},
    {"fn:data(item()*) anyAtomicType*", fn_data},
    {"fn:head(item()*) item()?", fn_head},
    {"fn:tail(item()*) item()*", fn_tail},
    {"fn:insert-before(item()*, integer, item()*) item()*", fn_insert_before},
    {"fn:remove(item()*, integer) item()*", fn_remove},
    {"fn:reverse(item()*) item()*", fn_reverse},
    {"fn:subsequence(item()*, double) item()*", fn_subsequence},
    {"fn:subsequence(item()*, double, double) item()*", fn_subsequence},
    {"fn:unordered(item()*) item()*", fn_unordered},
    {"fn:index-of(anyAtomicType*, anyAtomicType) integer*", fn_index_of},
    {"fn:index-of(anyAtomicType*, anyAtomicType, string) integer*", fn_index_of},
    {"fn:deep-equal(item()*, item()*) boolean", fn_deep_equal},
    {"fn:deep-equal(item()*, item()*, string) boolean", fn_deep_equal},
    {"fn:zero-or-one(item()*) item()?", fn_zero_or_one},
    {"fn:one-or-more(item()*) item()+", fn_one_or_more},
    {"fn:exactly-one(item()*) item()", fn_exactly_one},
});

}  // namespace

Definitions sequence_functions() {
  return kSequenceFunctions;
}

}  // namespace xmlrox
