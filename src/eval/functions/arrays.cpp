// The functions of the array namespace.
#include <algorithm>
#include <array>
#include <vector>

#include "eval/functions/arguments.hpp"
#include "xdm/array.hpp"

namespace xmlrox {
namespace {

void append_members(Array& target, const Array& source, std::size_t from = 0) {
  for (std::size_t index = from; index < source.size(); ++index) {
    target.push_back(source[index]);
  }
}

// As Array::index_of, but the position just past the end is allowed too.
std::size_t gap_index(const Array& array, const Sequence& position) {
  const std::int64_t value = position.front().integer();
  return std::cmp_equal(value, array.size() + 1) ? array.size() : array.index_of(value);
}

// The array whose members `member(index)` gives.
template <typename Member>
Item generate_array(std::size_t size, Member member) {
  const auto array = make_ref<Array>();
  for (std::size_t index = 0; index < size; ++index) {
    check_interrupts();
    array->push_back(member(index));
  }
  return Item::from_function(array);
}

Sequence array_size(CallContext& /*context*/, Arguments arguments) {
  return Item::from_size(arguments[0].front().array().size());
}

Sequence array_get(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].front().array().call(arguments.subspan(1));
}

Sequence array_put(CallContext& /*context*/, Arguments arguments) {
  const Ref<Array> array = arguments[0].front().array().copy();
  array->set(array->index_of(arguments[1].front().integer()), std::move(arguments[2]));
  return Item::from_function(array);
}

Sequence array_append(CallContext& /*context*/, Arguments arguments) {
  const Ref<Array> array = arguments[0].front().array().copy();
  array->push_back(std::move(arguments[1]));
  return Item::from_function(array);
}

Sequence array_subarray(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  const std::size_t offset = gap_index(array, arguments[1]);
  std::size_t count = array.size() - offset;
  if (arguments.size() > 2) {
    const std::int64_t length = arguments[2].front().integer();
    if (length < 0 || std::cmp_greater(length, count)) {
      fail_query(length < 0 ? "FOAY0002" : "FOAY0001",
                 "the length of this subarray must be from 0 to " + std::to_string(count));
    }
    count = static_cast<std::size_t>(length);
  }
  return Item::from_function(array.slice(offset, count));
}

Sequence array_remove(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  std::vector<bool> is_removed(array.size());
  std::size_t first = array.size();
  for (const Item& position : arguments[1]) {
    const std::size_t index = array.index_of(position.integer());
    is_removed[index] = true;
    first = std::min(first, index);
  }
  const Ref<Array> kept = array.slice(0, first);
  for (std::size_t index = first; index < array.size(); ++index) {
    if (!is_removed[index]) {
      kept->push_back(array[index]);
    }
  }
  return Item::from_function(kept);
}

Sequence array_insert_before(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  const std::size_t index = gap_index(array, arguments[1]);
  const Ref<Array> result = array.slice(0, index);
  result->push_back(std::move(arguments[2]));
  append_members(*result, array, index);
  return Item::from_function(result);
}

Sequence array_head(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  return array[array.index_of(1)];
}

Sequence array_tail(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  return Item::from_function(array.slice(array.index_of(1) + 1, array.size() - 1));
}

Sequence array_reverse(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  return generate_array(array.size(),
                        [&](std::size_t index) { return array[array.size() - 1 - index]; });
}

Sequence array_join(CallContext& /*context*/, Arguments arguments) {
  const Ref<Array> joined =
      arguments[0].empty() ? make_ref<Array>() : arguments[0].front().array().copy();
  for (const Item& other : arguments[0].slice(1)) {
    append_members(*joined, other.array());
  }
  return Item::from_function(joined);
}

Sequence array_for_each(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  return generate_array(
      array.size(), [&](std::size_t index) { return call_function(arguments[1], array[index]); });
}

Sequence array_filter(CallContext& /*context*/, Arguments arguments) {
  const auto kept = make_ref<Array>();
  for (const Sequence& member : members_of(arguments[0].front().array())) {
    check_interrupts();
    if (call_function(arguments[1], member).front().boolean()) {
      kept->push_back(member);
    }
  }
  return Item::from_function(kept);
}

Sequence array_fold_left(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  Sequence result = std::move(arguments[1]);
  for (std::size_t index = 0; index < array.size(); ++index) {
    result = call_function(arguments[2], std::move(result), array[index]);
  }
  return result;
}

Sequence array_fold_right(CallContext& /*context*/, Arguments arguments) {
  const Array& array = arguments[0].front().array();
  Sequence result = std::move(arguments[1]);
  for (std::size_t remaining = array.size(); remaining > 0; --remaining) {
    result = call_function(arguments[2], array[remaining - 1], std::move(result));
  }
  return result;
}

Sequence array_for_each_pair(CallContext& /*context*/, Arguments arguments) {
  const Array& left = arguments[0].front().array();
  const Array& right = arguments[1].front().array();
  return generate_array(std::min(left.size(), right.size()), [&](std::size_t index) {
    return call_function(arguments[2], left[index], right[index]);
  });
}

Sequence array_sort(CallContext& context, Arguments arguments) {
  std::vector<Sequence> sorted =
      sorted_by_key(context, arguments, members_of(arguments[0].front().array()));
  return generate_array(sorted.size(), [&](std::size_t index) { return std::move(sorted[index]); });
}

void append_flattened(const Sequence& items, Sequence& out) {
  check_stack();
  for (const Item& item : items) {
    if (!item.is_array()) {
      out.push_back(item);
      continue;
    }
    for (std::size_t index = 0; index < item.array().size(); ++index) {
      append_flattened(item.array()[index], out);
    }
  }
}

Sequence array_flatten(CallContext& /*context*/, Arguments arguments) {
  Sequence flat;
  append_flattened(arguments[0], flat);
  return flat;
}

constexpr auto kArrayFunctions = std::to_array<Definition>({
    {"array:size(array(*)) integer", array_size},
    {"array:get(array(*), integer) item()*", array_get},
    {"array:put(array(*), integer, item()*) array(*)", array_put},
    {"array:append(array(*), item()*) array(*)", array_append},
    {"array:subarray(array(*), integer) array(*)", array_subarray},
    {"array:subarray(array(*), integer, integer) array(*)", array_subarray},
    {"array:remove(array(*), integer*) array(*)", array_remove},
    {"array:insert-before(array(*), integer, item()*) array(*)", array_insert_before},
    {"array:head(array(*)) item()*", array_head},
    {"array:tail(array(*)) array(*)", array_tail},
    {"array:reverse(array(*)) array(*)", array_reverse},
    {"array:join(array(*)*) array(*)", array_join},
    {"array:for-each(array(*), function(item()*) item()*) array(*)", array_for_each,
     kCallsFunctions},
    {"array:filter(array(*), function(item()*) boolean) array(*)", array_filter, kCallsFunctions},
    {"array:fold-left(array(*), item()*, function(item()*, item()*) item()*) item()*",
     array_fold_left, kCallsFunctions},
    {"array:fold-right(array(*), item()*, function(item()*, item()*) item()*) item()*",
     array_fold_right, kCallsFunctions},
    {"array:for-each-pair(array(*), array(*), function(item()*, item()*) item()*) array(*)",
     array_for_each_pair, kCallsFunctions},
    {"array:sort(array(*)) array(*)", array_sort},
    {"array:sort(array(*), string?) array(*)", array_sort},
    {"array:sort(array(*), string?, function(item()*) anyAtomicType*) array(*)", array_sort,
     kCallsFunctions},
    {"array:flatten(item()*) item()*", array_flatten},
});

}  // namespace

std::vector<Sequence> members_of(const Array& array) {
  std::vector<Sequence> members;
  members.reserve(array.size());
  for (std::size_t index = 0; index < array.size(); ++index) {
    members.push_back(array[index]);
  }
  return members;
}

Definitions array_functions() {
  return kArrayFunctions;
}

}  // namespace xmlrox
