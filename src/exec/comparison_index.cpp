#include "exec/comparison_index.hpp"

#include <algorithm>

#include "graph/run_context.hpp"
#include "join/pair_join.hpp"
#include "xdm/atomic_set.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {

class ComparisonIndex::Table {
 public:
  explicit Table(AtomicType domain) : domain_(domain) {}
  virtual ~Table() = default;

  AtomicType domain() const { return domain_; }

  // `probe` is in the domain, and not NaN.
  virtual MatchedRows find(const Item& probe) const = 0;

 private:
  AtomicType domain_;
};

namespace {

using IndexKeys = std::vector<ComparisonIndex::Key>;

// The type that nodes have, and their domain.
constexpr AtomicType kNodeDomain = AtomicType::AnyAtomic;

// The types that stand for all those that compare alike.
AtomicType family_of(AtomicType type) {
  return is_duration(type) || type == AtomicType::UntypedAtomic || type == kNodeDomain
             ? type
             : primitive_type(type);
}

// The one ordered type in which values of two families compare.
std::optional<AtomicType> find_domain(AtomicType left, AtomicType right, bool casts_untyped) {
  using enum AtomicType;
  const auto [low, high] = std::minmax(left, right);
  if (low == UntypedAtomic) {
    if (high == UntypedAtomic || high == String) {
      return String;
    }
    return casts_untyped ? find_domain(is_numeric(high) ? Double : high, high, false)
                         : std::nullopt;
  }
  if (low == Double && is_numeric(high)) {
    return Double;
  }
  const bool is_ordered = (low <= Time && low != Duration) || low == kNodeDomain;
  return low == high && is_ordered ? std::optional(low) : std::nullopt;
}

Item in_domain(const Item& value, AtomicType domain) {
  if (domain == AtomicType::Double && value.type() != domain) {
    return Item::from_double(is_numeric(value.type()) ? value.number()
                                                      : text_to_double(value.string()));
  }
  const bool is_cast = value.type() == AtomicType::UntypedAtomic && domain != AtomicType::String;
  return is_cast ? cast(value, domain) : value;
}

class HashedTable final : public ComparisonIndex::Table {
 public:
  HashedTable(AtomicType domain, const IndexKeys& keys, const CompareRules& rules)
      : Table(domain), values_(rules) {
    Selection groups;
    Selection rows;
    Selection last_rows;  // of each group
    for (const auto& [value, row] : keys) {
      check_interrupts();
      const std::uint32_t group = values_.place(value);
      if (group == last_rows.size()) {
        last_rows.push_back(row);
      } else if (std::exchange(last_rows[group], row) == row) {
        continue;
      }
      groups.push_back(group);
      rows.push_back(row);
    }
    rows_ = Pairs::grouped(last_rows.size(), groups, rows);
  }

  MatchedRows find(const Item& probe) const override {
    const auto group = values_.find(probe);
    return group ? MatchedRows(rows_[*group], true) : MatchedRows();
  }

 private:
  AtomicSet values_;
  Pairs rows_;
};

class SortedTable final : public ComparisonIndex::Table {
 public:
  SortedTable(AtomicType domain, const IndexKeys& keys, CompareOp op, const CompareRules& rules)
      : Table(domain), op_(op), rules_(rules) {
    // Of the keys of one row, only the one that is most likely to match counts.
    const bool wants_least = op == CompareOp::Less || op == CompareOp::LessOrEqual;
    for (const auto& key : keys) {
      if (keys_.empty() || keys_.back().row != key.row) {
        keys_.push_back(key);
      } else if (precedes(key.value, keys_.back().value) == wants_least) {
        keys_.back() = key;
      }
    }
    std::sort(keys_.begin(), keys_.end(), [&](const auto& left, const auto& right) {
      check_interrupts();
      return precedes(left.value, right.value);
    });
    for (const auto& key : keys_) {
      rows_.push_back(key.row);
    }
    // The matches of an inequality are the first or the last so many rows.
    std::pair<std::uint32_t, std::uint32_t> bounds = {UINT32_MAX, 0};
    for (std::size_t count = 0; op != CompareOp::Equal && count < rows_.size(); ++count) {
      const std::uint32_t row = rows_[wants_least ? count : rows_.size() - 1 - count];
      bounds_.push_back(bounds = {std::min(bounds.first, row), std::max(bounds.second, row)});
    }
  }

  MatchedRows find(const Item& probe) const override {
    const auto bound = [&](bool includes_equal) {
      const auto found = std::ranges::partition_point(keys_, [&](const auto& key) {
        return includes_equal ? !precedes(probe, key.value) : precedes(key.value, probe);
      });
      return rows_.begin() + (found - keys_.begin());
    };
    const bool ends_at_probe = op_ != CompareOp::Greater && op_ != CompareOp::GreaterOrEqual;
    const bool starts_at_probe = op_ == CompareOp::Equal || !ends_at_probe;
    MatchedRows matches = {{starts_at_probe ? bound(op_ == CompareOp::Greater) : rows_.begin(),
                            ends_at_probe ? bound(op_ != CompareOp::Less) : rows_.end()},
                           false};
    if (op_ != CompareOp::Equal && matches.size() > 0) {
      matches.set_bounds(bounds_[matches.size() - 1].first, bounds_[matches.size() - 1].second);
    }
    return matches;
  }

 private:
  bool precedes(const Item& left, const Item& right) const {
    if (domain() == AtomicType::Double) {
      return left.number() < right.number();
    }
    return (domain() == kNodeDomain ? compare_document_order(left, right)
                                    : compare_for_order(left, right, rules_)) < 0;
  }

  CompareOp op_;
  CompareRules rules_;
  IndexKeys keys_;
  Selection rows_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> bounds_;  // by the number of matches
};

}  // namespace

std::span<const std::uint32_t> MatchedRows::in_order() {
  if (!is_sorted_) {
    *this = unite({this, 1});
  }
  return rows_;
}

bool MatchedRows::has_any_in(std::uint32_t begin, std::uint32_t end) {
  if (bounds_ && (bounds_->first >= begin || bounds_->second < end)) {
    return bounds_->first < end && bounds_->second >= begin;
  }
  const auto rows = in_order();
  const auto first = std::ranges::lower_bound(rows, begin);
  return first != rows.end() && *first < end;
}

void MatchedRows::intersect(MatchedRows& other) {
  const bool is_smaller = size() < other.size();
  const auto few = is_smaller ? in_order() : other.in_order();
  const auto many = is_smaller ? other.in_order() : in_order();
  MatchedRows both;
  for (const std::uint32_t row : few) {
    check_interrupts();
    if (std::ranges::binary_search(many, row)) {
      both.own_.push_back(row);
    }
  }
  both.rows_ = both.own_;
  *this = std::move(both);
}

MatchedRows MatchedRows::unite(std::span<const MatchedRows> parts) {
  MatchedRows all;
  for (const MatchedRows& part : parts) {
    check_interrupts();
    all.own_.append(part.rows_);
  }
  std::sort(all.own_.begin(), all.own_.end(), [](std::uint32_t left, std::uint32_t right) {
    check_interrupts();
    return left < right;
  });
  all.rows_ = {all.own_.begin(), std::unique(all.own_.begin(), all.own_.end())};
  return all;
}

ComparisonIndex::ComparisonIndex(ExprKind kind, CompareOp op, const CompareRules& rules)
    : kind_(kind), op_(op), rules_(rules) {}

ComparisonIndex::~ComparisonIndex() = default;

std::optional<Sequence> ComparisonIndex::operand(const Sequence& value) const {
  if (kind_ == ExprKind::NodeCompare) {
    const bool is_one_node = value.size() == 1 && value.front().is_node();
    return value.empty() || is_one_node ? std::optional(value) : std::nullopt;
  }
  if (value.size() == 1 && value.front().is_node()) {
    return atomize_node(value.front());
  }
  // A range may be far too long to index, and a comparison with it is quick as it is.
  Sequence atomic = atomize(value);
  return atomic.size() > 1 && (kind_ == ExprKind::ValueCompare || atomic.is_range())
             ? std::nullopt
             : std::optional(std::move(atomic));
}

bool ComparisonIndex::add(std::uint32_t row, const Sequence& key) {
  const auto values = operand(key);
  if (!values) {
    return false;
  }
  for (const Item& value : *values) {
    keys_.push_back({value, row});
    if (std::ranges::find(key_types_, value.type()) == key_types_.end()) {
      key_types_.push_back(value.type());
    }
  }
  return true;
}

std::optional<MatchedRows> ComparisonIndex::find(const Sequence& probe) {
  const auto values = operand(probe);
  if (!values) {
    return std::nullopt;
  }
  if (values->empty() || keys_.empty()) {
    return MatchedRows();
  }
  if (values->size() == 1) {
    return find_one(values->front());
  }
  std::vector<MatchedRows> parts;
  for (const Item& value : *values) {
    auto matches = find_one(value);
    if (!matches) {
      return std::nullopt;
    }
    // Within one domain, the matches of an inequality contain one another.
    if (op_ == CompareOp::Equal || value.type() != values->front().type() || parts.empty()) {
      parts.push_back(std::move(*matches));
    } else if (matches->size() > parts.front().size()) {
      parts.front() = std::move(*matches);
    }
  }
  return parts.size() == 1 ? std::move(parts.front()) : MatchedRows::unite(parts);
}

std::optional<MatchedRows> ComparisonIndex::find_one(const Item& probe) {
  const Table* table = table_for(probe.type());
  if (table == nullptr) {
    return std::nullopt;
  }
  std::optional<Item> value;
  if (!attempt([&] { value = in_domain(probe, table->domain()); }) || !value) {
    return std::nullopt;
  }
  return is_nan(*value) ? MatchedRows() : table->find(*value);
}

const ComparisonIndex::Table* ComparisonIndex::table_for(AtomicType probe) {
  const auto [entry, is_new] = tables_.try_emplace(probe);
  if (is_new) {
    const auto domain_with = [&](AtomicType key) {
      return find_domain(family_of(key), family_of(probe), kind_ == ExprKind::GeneralCompare);
    };
    const auto domain = domain_with(key_types_.front());
    if (domain && std::ranges::all_of(key_types_,
                                      [&](AtomicType key) { return domain_with(key) == domain; })) {
      auto& table = entry->second;
      attempt([&] { table = build(*domain); });
    }
  }
  return entry->second.get();
}

std::unique_ptr<const ComparisonIndex::Table> ComparisonIndex::build(AtomicType domain) const {
  IndexKeys keys;
  keys.reserve(keys_.size());
  for (const auto& [value, row] : keys_) {
    check_interrupts();
    if (Item key = in_domain(value, domain); !is_nan(key)) {
      keys.push_back({std::move(key), row});
    }
  }
  if (op_ == CompareOp::Equal && domain != kNodeDomain) {
    return std::make_unique<HashedTable>(domain, keys, rules_);
  }
  return std::make_unique<SortedTable>(domain, keys, op_, rules_);
}

}  // namespace xmlrox
