// Functions that take or give functions.
#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "eval/functions/arguments.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/map.hpp"

namespace xmlrox {
namespace {

Sequence fn_function_lookup(CallContext& context, Arguments arguments) {
  const std::int64_t arity = arguments[1].front().integer();
  Item function = arity < 0 ? Item()
                            : context.lookup_function(arguments[0].front().qname(),
                                                      static_cast<std::size_t>(arity));
  return function.is_absent() ? Sequence() : std::move(function);
}

Sequence fn_function_name(CallContext& /*context*/, Arguments arguments) {
  const QName* name = arguments[0].front().function().name();
  return name == nullptr ? Sequence() : Item::from_qname(*name);
}

Sequence fn_function_arity(CallContext& /*context*/, Arguments arguments) {
  return Item::from_size(arguments[0].front().function().arity());
}

Sequence fn_for_each(CallContext& /*context*/, Arguments arguments) {
  Sequence results;
  for (const Item& item : arguments[0]) {
    results.append(call_function(arguments[1], item));
  }
  return results;
}

Sequence fn_filter(CallContext& /*context*/, Arguments arguments) {
  Sequence kept;
  for (const Item& item : arguments[0]) {
    if (call_function(arguments[1], item).front().boolean()) {
      kept.push_back(item);
    }
  }
  return kept;
}

Sequence fn_fold_left(CallContext& /*context*/, Arguments arguments) {
  Sequence result = std::move(arguments[1]);
  for (const Item& item : arguments[0]) {
    result = call_function(arguments[2], std::move(result), item);
  }
  return result;
}

Sequence fn_fold_right(CallContext& /*context*/, Arguments arguments) {
  Sequence result = std::move(arguments[1]);
  for (std::size_t remaining = arguments[0].size(); remaining > 0; --remaining) {
    check_interrupts();
    result = call_function(arguments[2], arguments[0].item_at(remaining - 1), std::move(result));
  }
  return result;
}

Sequence fn_for_each_pair(CallContext& /*context*/, Arguments arguments) {
  Sequence results;
  std::size_t index = 0;
  for (const Item& item : arguments[0].slice(0, arguments[1].size())) {
    results.append(call_function(arguments[2], item, arguments[1].item_at(index++)));
  }
  return results;
}

Sequence fn_apply(CallContext& /*context*/, Arguments arguments) {
  const FunctionItem& function = arguments[0].front().function();
  const Array& members = arguments[1].front().array();
  if (function.arity() != members.size()) {
    fail_query("FOAP0001", "a function of arity " + std::to_string(function.arity()) +
                               " cannot be applied to an array of size " +
                               std::to_string(members.size()));
  }
  std::vector<Sequence> values = members_of(members);
  check_stack();
  return function.call(values);
}

bool key_precedes(const Sequence& left, const Sequence& right, const CompareRules& rules) {
  for (std::size_t index = 0; index < std::min(left.size(), right.size()); ++index) {
    check_interrupts();
    const Item& first = left[index];
    const Item& second = right[index];
    // Equal values need no order, so a type without one may be part of a key.
    if (is_textual(first.type()) || is_numeric(first.type()) ||
        !atomic_equal(first, second, rules)) {
      if (const int order = compare_for_order(first, second, rules); order != 0) {
        return order < 0;
      }
    }
  }
  return left.size() < right.size();
}

Sequence fn_sort(CallContext& context, Arguments arguments) {
  const std::span<const Item> items = arguments[0].items();
  Sequence sorted;
  for (Sequence& value : sorted_by_key(context, arguments, {items.begin(), items.end()})) {
    sorted.append(std::move(value));
  }
  return sorted;
}

// The `next` and `permute` of fn:random-number-generator. A number is the hash of a counter.
class RandomFunction final : public FunctionItem {
 public:
  RandomFunction(std::uint64_t state, bool permutes) : state_(state), permutes_(permutes) {}

  static Item generator(std::uint64_t seed) {
    const std::uint64_t state = draw(seed);
    const auto map = make_ref<Map>();
    map->put(Item::from_string("number"),
             Item::from_double(static_cast<double>(state >> 11U) * 0x1p-53));
    map->put(Item::from_string("next"),
             Item::from_function(make_ref<RandomFunction>(state, false)));
    map->put(Item::from_string("permute"),
             Item::from_function(make_ref<RandomFunction>(state, true)));
    return Item::from_function(map);
  }

  const Signature& signature() const override {
    static const Signature next = parse_signature("() map(string, item())");
    static const Signature permute = parse_signature("(item()*) item()*");
    return permutes_ ? permute : next;
  }

  Sequence call(std::span<Sequence> arguments) const override {
    if (!permutes_) {
      return generator(state_);
    }
    std::vector<Item> items = std::move(arguments[0]).take_items();
    for (std::size_t count = items.size(); count > 1; --count) {
      check_interrupts();
      std::swap(items[count - 1], items[draw(state_ + count) % count]);
    }
    return Sequence(std::move(items));
  }

 private:
  static std::uint64_t draw(std::uint64_t counter) {
    return key_hash(Item::from_size(counter + 1));
  }

  std::uint64_t state_;
  bool permutes_;
};

Sequence fn_random_number_generator(CallContext& context, Arguments arguments) {
  const bool has_seed = !arguments.empty() && !arguments[0].empty();
  return RandomFunction::generator(
      key_hash(has_seed ? arguments[0].front()
                        : Item::from_date_time(context.current_date_time(), AtomicType::DateTime)));
}

constexpr auto kHigherOrderFunctions = std::to_array<Definition>({
    {"fn:function-lookup(QName, integer) function(*)?", fn_function_lookup,
     kUsesFocus | kCallsFunctions},
    {"fn:function-name(function(*)) QName?", fn_function_name},
    {"fn:function-arity(function(*)) integer", fn_function_arity},
    {"fn:for-each(item()*, function(item()) item()*) item()*", fn_for_each, kCallsFunctions},
    {"fn:filter(item()*, function(item()) boolean) item()*", fn_filter, kCallsFunctions},
    {"fn:fold-left(item()*, item()*, function(item()*, item()) item()*) item()*", fn_fold_left,
     kCallsFunctions},
    {"fn:fold-right(item()*, item()*, function(item(), item()*) item()*) item()*", fn_fold_right,
     kCallsFunctions},
    {"fn:for-each-pair(item()*, item()*, function(item(), item()) item()*) item()*",
     fn_for_each_pair, kCallsFunctions},
    {"fn:apply(function(*), array(*)) item()*", fn_apply, kCallsFunctions},
    {"fn:sort(item()*) item()*", fn_sort},
    {"fn:sort(item()*, string?) item()*", fn_sort},
    {"fn:sort(item()*, string?, function(item()) anyAtomicType*) item()*", fn_sort,
     kCallsFunctions},
    {"fn:random-number-generator() map(string, item())", fn_random_number_generator, kReadsClock},
    {"fn:random-number-generator(anyAtomicType?) map(string, item())", fn_random_number_generator,
     kReadsClock},
});

}  // namespace

std::vector<Sequence> sorted_by_key(CallContext& context, Arguments arguments,
                                    std::vector<Sequence> values) {
  const CollationArgument order(context, arguments, 1);
  std::vector<std::pair<Sequence, Sequence>> keyed;
  keyed.reserve(values.size());
  for (Sequence& value : values) {
    check_interrupts();
    Sequence key = arguments.size() > 2 ? call_function(arguments[2], value) : atomize(value);
    keyed.emplace_back(std::move(key), std::move(value));
  }
  std::stable_sort(keyed.begin(), keyed.end(), [&order](const auto& left, const auto& right) {
    check_interrupts();
    return key_precedes(left.first, right.first, order.rules());
  });
  std::ranges::transform(keyed, values.begin(), [](auto& pair) { return std::move(pair.second); });
  return values;
}

Definitions higher_order_functions() {
  return kHigherOrderFunctions;
}

}  // namespace xmlrox
