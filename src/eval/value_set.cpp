#include "eval/value_set.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <unordered_set>

#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

bool compares_as_text(const Item& item) {
  return item.is_node() || item.type() == AtomicType::String ||
         item.type() == AtomicType::UntypedAtomic;
}

bool is_plain_integer(const Item& item) {
  return item.is_small_integer();
}

bool is_every_item(const Sequence& items, bool (*test)(const Item&)) {
  return std::all_of(items.begin(), Sequence::end(), test);
}

class TextSet final : public ValueSet {
 public:
  explicit TextSet(const Sequence& values) {
    for (const Item& item : values) {
      texts_.insert(string_value(item));
    }
  }

  std::optional<bool> matches(const Sequence& left) const override {
    if (!is_every_item(left, compares_as_text)) {
      return std::nullopt;
    }
    std::string scratch;
    return std::any_of(left.begin(), Sequence::end(), [&](const Item& item) {
      return texts_.contains(string_value(item, scratch));
    });
  }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  std::unordered_set<std::string, Hash, std::equal_to<>> texts_;
};

class IntegerSet final : public ValueSet {
 public:
  explicit IntegerSet(const Sequence& values) {
    for (const Item& item : values) {
      integers_.insert(item.integer());
    }
  }

  std::optional<bool> matches(const Sequence& left) const override {
    if (!is_every_item(left, is_plain_integer)) {
      return std::nullopt;
    }
    return std::any_of(left.begin(), Sequence::end(),
                       [&](const Item& item) { return integers_.contains(item.integer()); });
  }

 private:
  std::unordered_set<std::int64_t> integers_;
};

// XPath 1.0 orders by number, so of all the nodes only the greatest or the least matters.
class ExtremeNumber final : public ValueSet {
 public:
  ExtremeNumber(const Sequence& nodes, CompareOp op) : op_(op) {
    const bool wants_greatest = op == CompareOp::Less || op == CompareOp::LessOrEqual;
    for (const Item& node : nodes) {
      const double number = xpath1_number(node);
      extreme_ = wants_greatest ? std::fmax(extreme_, number) : std::fmin(extreme_, number);
    }
  }

  std::optional<bool> matches(const Sequence& left) const override {
    if (!left.empty() && left.front().type() == AtomicType::Boolean) {
      return std::nullopt;
    }
    return xpath1_compare(op_, left, Item::from_double(extreme_));
  }

 private:
  CompareOp op_;
  double extreme_ = NAN;
};

}  // namespace

std::shared_ptr<const ValueSet> ValueSet::build(const Sequence& values, CompareOp op,
                                                const Module& module) {
  if (op == CompareOp::Equal && !values.is_range()) {
    if (module.default_collation == nullptr && is_every_item(values, compares_as_text)) {
      return std::make_shared<TextSet>(values);
    }
    if (is_every_item(values, is_plain_integer)) {
      return std::make_shared<IntegerSet>(values);
    }
  } else if (op > CompareOp::NotEqual && module.is_xpath1() && values.front().is_node()) {
    return std::make_shared<ExtremeNumber>(values, op);
  }
  return nullptr;
}

}  // namespace xmlrox
