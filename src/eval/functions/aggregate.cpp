// Functions that reduce a sequence: count, sum, avg, min, max and distinct-values.
#include <algorithm>
#include <array>

#include "eval/functions/arguments.hpp"
#include "xdm/arithmetic.hpp"
#include "xdm/atomic_set.hpp"

namespace xmlrox {
namespace {

Sequence fn_count(CallContext& /*context*/, Arguments arguments) {
  return Item::from_size(arguments[0].size());
}

Item aggregated_value(const Item& item) {
  return item.type() == AtomicType::UntypedAtomic ? Item::from_double(text_to_double(item.string()))
                                                  : item;
}

// Values can be summed when they all have the same class, and it is not xs:anyAtomicType.
AtomicType summand_class(AtomicType type) {
  if (is_numeric(type)) {
    return AtomicType::Numeric;
  }
  return is_duration(type) && type != AtomicType::Duration ? type : AtomicType::AnyAtomic;
}

// Absent for an empty sequence.
Item total_of(const Sequence& values) {
  Item total;
  for (const Item& item : values) {
    if (std::int64_t sum = 0; total.is_small_integer() && item.is_small_integer() &&
                              !__builtin_add_overflow(total.integer(), item.integer(), &sum)) {
      total = Item::from_integer(sum);
      continue;
    }
    Item value = aggregated_value(item);
    if (total.type() == AtomicType::Double && value.type() == AtomicType::Double) {
      total = Item::from_double(total.number() + value.number());
      continue;
    }
    const AtomicType kind = summand_class(value.type());
    if (kind == AtomicType::AnyAtomic ||
        (!total.is_absent() && kind != summand_class(total.type()))) {
      fail_query("FORG0006",
                 "a sum needs numbers alone or durations of one kind, not " + describe_type(value));
    }
    total = total.is_absent() ? std::move(value) : arithmetic(ArithmeticOp::Add, total, value);
  }
  return total;
}

Sequence fn_sum(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return arguments.size() > 1 ? arguments[1] : Item::from_integer(0);
  }
  return total_of(arguments[0]);
}

Sequence fn_avg(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  return arithmetic(ArithmeticOp::Divide, total_of(arguments[0]),
                    Item::from_size(arguments[0].size()));
}

// What the values of an ordered type are compared as; xs:anyAtomicType for the other types.
AtomicType ordering_class(AtomicType type) {
  if (is_textual(type)) {
    return AtomicType::String;
  }
  if (is_numeric(type) || is_duration(type)) {
    return summand_class(type);
  }
  return type == AtomicType::Boolean || is_date_or_time(type) || is_binary(type)
             ? primitive_type(type)
             : AtomicType::AnyAtomic;
}

// The type that `value` takes on beside one of type `other`.
Item promoted_beside(const Item& value, AtomicType other) {
  if (is_floating(other) && value.type() != AtomicType::Double) {
    return cast(value, other);
  }
  return value.type() == AtomicType::AnyUri && is_string(other)
             ? value.relabelled(AtomicType::String)
             : value;
}

template <int kDirection>
Sequence fn_extreme(CallContext& context, Arguments arguments) {
  const CollationArgument order(context, arguments, 1);
  if (arguments[0].empty()) {
    return {};
  }
  Item best = aggregated_value(arguments[0].front());
  const AtomicType kind = ordering_class(best.type());
  for (const Item& item : arguments[0]) {
    if (best.is_small_integer() && item.is_small_integer()) {
      if (kDirection > 0 ? item.integer() > best.integer() : item.integer() < best.integer()) {
        best = item;
      }
      continue;
    }
    const Item value = aggregated_value(item);
    if (kind == AtomicType::AnyAtomic ||
        (value.type() != best.type() && ordering_class(value.type()) != kind)) {
      fail_query("FORG0006", "there is no order between " + describe_type(best) + " and " +
                                 describe_type(value));
    }
    const bool wins =
        !is_nan(best) &&
        (is_nan(value) || compare_for_order(value, best, order.rules()) * kDirection > 0);
    if (wins || value.type() != best.type()) {
      best = wins ? promoted_beside(value, best.type()) : promoted_beside(best, value.type());
    }
  }
  return best;
}

// A float equals the many decimals that round to it, which no hash of theirs can foresee.
Sequence without_float_twins(const Sequence& values) {
  const auto is_exact = [](const Item& item) {
    return derives_from(item.type(), AtomicType::Decimal);
  };
  AtomicSet floats({});
  AtomicSet rounded({});
  Sequence kept;
  for (const Item& value : values) {
    if (value.type() == AtomicType::Float || is_exact(value)) {
      const Item narrow = cast(value, AtomicType::Float);
      if ((is_exact(value) ? floats : rounded).contains(narrow)) {
        continue;
      }
      (is_exact(value) ? rounded : floats).insert(narrow);
    }
    kept.push_back(value);
  }
  return kept;
}

Sequence fn_distinct_values(CallContext& context, Arguments arguments) {
  const CollationArgument equality(context, arguments, 1);
  if (arguments[0].is_range()) {
    return arguments[0];
  }
  AtomicSet seen(equality.rules());
  bool has_float = false;
  for (const Item& value : arguments[0]) {
    seen.insert(value);
    has_float = has_float || value.type() == AtomicType::Float;
  }
  return has_float ? without_float_twins(seen.values()) : seen.values();
}

constexpr auto kAggregateFunctions = std::to_array<Definition>({
    {"fn:count(item()*) integer", fn_count},
    {"fn:sum(anyAtomicType*) anyAtomicType", fn_sum},
    {"fn:sum(anyAtomicType*, anyAtomicType?) anyAtomicType?", fn_sum},
    {"fn:avg(anyAtomicType*) anyAtomicType?", fn_avg},
    {"fn:min(anyAtomicType*) anyAtomicType?", fn_extreme<-1>},
    {"fn:min(anyAtomicType*, string) anyAtomicType?", fn_extreme<-1>},
    {"fn:max(anyAtomicType*) anyAtomicType?", fn_extreme<1>},
    {"fn:max(anyAtomicType*, string) anyAtomicType?", fn_extreme<1>},
    {"fn:distinct-values(anyAtomicType*) anyAtomicType*", fn_distinct_values},
    {"fn:distinct-values(anyAtomicType*, string) anyAtomicType*", fn_distinct_values},
});

}  // namespace

Definitions aggregate_functions() {
  return kAggregateFunctions;
}

}  // namespace xmlrox
