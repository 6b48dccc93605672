#include "pathindex/search.hpp"

#include <limits>
#include <map>
#include <optional>

#include "base/error.hpp"
#include "base/host.hpp"
#include "pathindex/number_reading.hpp"

namespace xmlrox::pathindex {
namespace {

NameCode code_of(const RouteStep& step, std::uint8_t format) {
  if (!step.local) {
    return kDocumentName;
  }
  return (format == kFirstKeyFormat ? name_code : folded_name_code)(*step.local, step.is_attribute);
}

KnownBits known_namespace(const RouteStep& step) {
  return step.uri ? KnownBits{namespace_code(*step.uri), kNamespaceBits} : KnownBits{0, 0};
}

// The keys of values at the end of a route, with the kind and the value left open.
Probe value_probe(const Route& route, std::uint8_t format) {
  Place bits = 0;
  Place mask = kAncestorBits;
  for (std::size_t index = 0; index < route.size(); ++index) {
    if (route[index].follows_gap) {
      mask = 0;
    }
    if (index + 1 < route.size()) {
      constexpr Place kUpperBits = kAncestorBits & ~kParentBits;
      bits = place_below(code_of(route[index], format), bits);
      mask = (route[index].local ? kParentBits : 0) | (mask & kParentBits) >> 8 |
             ((mask & kUpperBits) == kUpperBits ? kUpperBits & ~kGrandparentBits : 0);
    }
  }
  const RouteStep& last = route.back();
  const KnownBits uri = known_namespace(last);
  return {KeyKind::String,
          last.local ? KnownBits{code_of(last, format), kWholeName}
                     : KnownBits{last.is_attribute ? kAttributeBit : 0, kAttributeBit},
          {(bits & mask) | uri.bits, mask | uri.mask | kRoughBit}};
}

// How many steps, from the last, a value's key checks.
std::size_t steps_in_place(const Route& route, Place mask) {
  if ((mask & kAncestorBits) == kAncestorBits) {
    return route.size();
  }
  return (mask & kParentBits) == 0 ? 1 : (mask & kGrandparentBits) == 0 ? 2 : 3;
}

Probe with_value(Probe probe, KeyKind kind, std::uint64_t value = 0) {
  probe.kind = kind;
  probe.values = probe.rough_values = {value, value};
  return probe;
}

Probe with_range(Probe probe, KeyKind kind, const NumberRange& range) {
  probe.kind = kind;
  probe.place.mask &= ~kRoughBit;
  probe.values = range.exact;
  probe.rough_values = range.rough;
  return probe;
}

NumberRange common_range(const std::vector<NumberRange>& ranges) {
  const auto narrow = [](CodeRange& range, const CodeRange& other) {
    range = {std::max(range.low, other.low), std::min(range.high, other.high)};
  };
  NumberRange common = ranges.front();
  for (const NumberRange& range : ranges) {
    narrow(common.exact, range.exact);
    narrow(common.rough, range.rough);
  }
  return common;
}

Probe with_texts(Probe probe, KeyKind kind, TextClass text_class, std::string_view low = "",
                 std::string_view high = kAfterAllText) {
  probe.kind = kind;
  probe.place = {ordered_parent(probe.place.bits), ordered_parent(probe.place.mask)};
  probe.first_text = ordered_text(text_class, low);
  probe.last_text = ordered_text(text_class, high);
  return probe;
}

// The first format has neither ordered texts nor folded names.
Requirement in_first_format(Requirement requirement) {
  if (!requirement.route.empty() && requirement.route.back().is_folded) {
    requirement.route.back().local.reset();
  }
  const bool is_unknown =
      requirement.kind == Requirement::Kind::Text || requirement.takes_other_spellings;
  return is_unknown ? Requirement::exists(std::move(requirement.route)) : requirement;
}

constexpr std::array kTextKinds = {KeyKind::SoleText, KeyKind::CousinText};
constexpr std::string_view kLeastFilledText = "\x01";

constexpr std::array kNumberKinds = {KeyKind::SoleNumber, KeyKind::CousinNumber,
                                     KeyKind::SiblingNumber};

// For how many of kNumberKinds all the ranges must be met by one and the same node.
std::size_t kinds_with_one_node(const Requirement& requirement, const Probe& probe) {
  if (requirement.ranges.size() == 1 || requirement.kinship == Kinship::Same) {
    return kNumberKinds.size();
  }
  if (probe.name.mask != kWholeName) {
    return 0;
  }
  if (requirement.kinship == Kinship::Siblings) {
    return 2;
  }
  return (probe.place.mask & kParentBits) != 0 ? 1 : 0;
}

}  // namespace

// Each `add` appends one term, or returns false for a requirement that the index cannot check.
class Search::Builder {
 public:
  Builder(Search& search, const Patterns& patterns) : search_(search), patterns_(patterns) {}

  void build(const Requirement& requirement, Asker asker, Indexed type) {
    const auto add_in = [&](std::uint8_t format) {
      format_ = format;
      add_probe({KeyKind::Unindexed});
      if (asker == Asker::Core) {
        add_probe({KeyKind::CoreDiffers});
      }
      return add(requirement);
    };
    group(Term::Kind::Any,
          [&] { return add_in(kKeyFormat) && (type == Indexed::Doc || add_in(kFirstKeyFormat)); });
    number_probes();
  }

 private:
  // Takes the group back unless `add_parts` returns true.
  template <typename AddParts>
  bool group(Term::Kind kind, const AddParts& add_parts) {
    std::vector<Term>& terms = search_.terms_;
    const std::size_t index = terms.size();
    terms.push_back({kind, 0, 0});
    if (!add_parts()) {
      terms.resize(index);
      return false;
    }
    terms[index].end = static_cast<std::uint32_t>(terms.size());
    return true;
  }

  bool add_probe(const Probe& probe) {
    search_.terms_.push_back({Term::Kind::Probe,
                              static_cast<std::uint32_t>(search_.terms_.size() + 1),
                              static_cast<std::uint32_t>(written_.size())});
    written_.emplace_back(probe).format = format_;
    return true;
  }

  // Keeps the probes that are still in use, each once.
  void number_probes() {
    std::map<Probe, std::uint32_t> numbers;
    for (Term& term : search_.terms_) {
      if (term.kind == Term::Kind::Probe) {
        const auto [entry, is_new] = numbers.try_emplace(written_[term.probe], numbers.size());
        if (is_new) {
          search_.probes_.push_back(entry->first);
        }
        term.probe = entry->second;
      }
    }
  }

  bool add(const Requirement& requirement) {
    check_stack();
    check_interrupts();
    const auto add_part = [&](const Requirement& part) { return add(part); };
    if (requirement.kind == Requirement::Kind::Any) {
      return group(Term::Kind::Any,
                   [&] { return std::ranges::all_of(requirement.parts, add_part); });
    }
    return group(Term::Kind::All, [&] {
      return requirement.kind == Requirement::Kind::All
                 ? std::ranges::count_if(requirement.parts, add_part) > 0
                 : add_node(format_ == kFirstKeyFormat ? in_first_format(requirement)
                                                       : requirement);
    });
  }

  // Adds the value, if any, and then each step that the value's key says nothing of.
  bool add_node(const Requirement& requirement) {
    const Route& route = requirement.route;
    if (route.empty()) {
      return !requirement.is_always() &&
             add_probe({KeyKind::SplitText, {kDocumentName, kWholeName}});
    }
    std::size_t steps = route.size();
    bool has_added = false;
    // Ordered texts are found by their name.
    const bool reads_texts =
        requirement.kind == Requirement::Kind::Text || requirement.takes_other_spellings;
    if (requirement.kind != Requirement::Kind::Exists && patterns_.contain(route) &&
        (!reads_texts || route.back().local)) {
      const Probe probe = value_probe(route, format_);
      has_added = group(Term::Kind::Any, [&] { return add_value(requirement, probe); });
      steps -= std::min(steps, steps_in_place(route, probe.place.mask));
    }
    for (bool is_named_below = false; steps > 0; --steps) {
      const std::span<const RouteStep> start(route.data(), steps);
      const std::optional<Probe> probe = step_probe(start);
      const bool is_useful =
          probe && !(is_named_below && probe->kind == KeyKind::Name) && patterns_.contain(start);
      is_named_below = is_useful && probe->kind == KeyKind::Edge;
      has_added = (is_useful && add_probe(*probe)) || has_added;
    }
    return has_added;
  }

  std::optional<Probe> step_probe(std::span<const RouteStep> route) const {
    const RouteStep& step = route.back();
    if (!step.local) {
      return std::nullopt;
    }
    const KnownBits uri = known_namespace(step);
    const Probe probe = {KeyKind::Name,
                         {code_of(step, format_), kWholeName},
                         {uri.bits, uri.mask | ~kNamespaceBits}};
    const RouteStep* parent = route.size() > 1 ? &route[route.size() - 2] : nullptr;
    if (step.follows_gap || (parent != nullptr && !parent->local)) {
      return probe;
    }
    return with_value(probe, KeyKind::Edge,
                      parent != nullptr ? code_of(*parent, format_) : kDocumentName);
  }

  bool add_value(const Requirement& requirement, const Probe& probe) {
    const bool is_element = !requirement.is_of_text && !requirement.route.back().is_attribute;
    if (requirement.is_of_text) {
      add_probe(with_value(probe, KeyKind::SplitText));
    }
    if (requirement.kind == Requirement::Kind::Number) {
      add_probe(with_value(probe, KeyKind::AnyNumber));
      add_numbers(requirement, probe);
      if (requirement.takes_other_spellings) {
        add_texts(probe, kTextKinds, TextClass::Other, kLeastFilledText);
        add_texts(probe, kTextKinds, TextClass::Unordered, kTextOfChildren, kTextOfChildren);
      }
      return true;
    }
    if (requirement.kind == Requirement::Kind::Text) {
      add_intervals(requirement, probe);
      return true;
    }
    if (is_element) {
      add_probe(with_value(probe, KeyKind::Length, requirement.text.size()));
    }
    const NumberReading number = read_number(requirement.text);
    if (number.precision != Precision::Exact) {
      return add_probe(with_value(probe, KeyKind::String, string_code(requirement.text)));
    }
    for (const KeyKind kind : kNumberKinds) {
      add_probe(with_value(probe, kind, number_code(number.value)));
    }
    return true;
  }

  void add_texts(const Probe& probe, std::span<const KeyKind> kinds, TextClass text_class,
                 std::string_view low = "", std::string_view high = kAfterAllText) {
    for (const KeyKind kind : low <= high ? kinds : kinds.first(0)) {
      add_probe(with_texts(probe, kind, text_class, low, high));
    }
  }

  void add_intervals(const Requirement& requirement, const Probe& probe) {
    const bool is_date = requirement.takes_other_spellings;
    const auto add_interval = [&](std::span<const KeyKind> kinds, const Interval& interval) {
      add_texts(probe, kinds, TextClass::Date, interval.low, interval.high);
      if (!is_date) {
        add_texts(probe, kinds, TextClass::Other, interval.low, interval.high);
        add_texts(probe, kinds, TextClass::Integer, interval.low, interval.high);
      }
      return true;
    };
    add_texts(probe, kTextKinds, TextClass::Unordered);
    if (is_date) {
      add_texts(probe, kTextKinds, TextClass::Other, kLeastFilledText);
      add_texts(probe, kTextKinds, TextClass::Integer);
    }
    const std::span<const KeyKind> kinds = kTextKinds;
    const bool is_one_node =
        requirement.intervals.size() == 1 || requirement.kinship == Kinship::Same;
    const bool knows_cousins = (probe.place.mask & kParentBits) != 0;
    const std::size_t with_one_node = is_one_node ? kinds.size() : (knows_cousins ? 1 : 0);
    Interval common;
    std::ranges::for_each(requirement.intervals,
                          [&](const Interval& own) { common.intersect(own); });
    add_interval(kinds.first(with_one_node), common);
    if (!is_one_node) {
      group(Term::Kind::All, [&] {
        return std::ranges::all_of(requirement.intervals, [&](const Interval& own) {
          return group(Term::Kind::Any,
                       [&] { return add_interval(kinds.subspan(with_one_node), own); });
        });
      });
    }
  }

  void add_numbers(const Requirement& requirement, const Probe& probe) {
    const std::span<const KeyKind> kinds = kNumberKinds;
    const std::size_t with_one_node = kinds_with_one_node(requirement, probe);
    add_range(probe, kinds.first(with_one_node), common_range(requirement.ranges));
    if (with_one_node == kinds.size()) {
      return;
    }
    group(Term::Kind::All, [&] {
      return std::ranges::all_of(requirement.ranges, [&](const NumberRange& range) {
        return group(Term::Kind::Any,
                     [&] { return add_range(probe, kinds.subspan(with_one_node), range); });
      });
    });
  }

  bool add_range(const Probe& probe, std::span<const KeyKind> kinds, const NumberRange& range) {
    for (const KeyKind kind : kinds) {
      // GIN reads all of a range's postings, but can skip through those of one key.
      const Probe lowest = with_value(probe, kind, range.exact.low);
      Probe rest = with_range(probe, kind, range);
      if (range.exact.low == range.exact.high && lowest.is_one_key()) {
        add_probe(lowest);
        rest.place = {probe.place.bits | kRoughBit, probe.place.mask};
      }
      if (range.rough.low <= range.rough.high) {
        add_probe(rest);
      }
    }
    return true;
  }

  Search& search_;
  const Patterns& patterns_;
  std::vector<Probe> written_;
  std::uint8_t format_ = kKeyFormat;  // of the probes that are being added
};

Search::Search(const PathQuestion& question, const Patterns& patterns, Indexed type) {
  try {
    Builder(*this, patterns)
        .build(analyse_path(question, type == Indexed::Doc), question.asker, type);
  } catch (const Error&) {
    *this = Search();
  }
}

std::size_t Search::merge_stops(std::span<const std::size_t> list_sizes, std::uint32_t term) const {
  const Term& whole = terms_[term];
  if (whole.kind == Term::Kind::Probe) {
    return list_sizes[whole.probe];
  }
  const bool is_union = whole.kind == Term::Kind::Any;
  std::size_t stops = is_union ? 0 : std::numeric_limits<std::size_t>::max();
  for (std::uint32_t part = term + 1; part < whole.end; part = terms_[part].end) {
    const std::size_t own = merge_stops(list_sizes, part);
    stops = is_union ? stops + own : std::min(stops, own);
  }
  return stops;
}

bool Search::admits_keys(std::span<const Key> keys) const {
  return admits([&](std::size_t index) {
    const Probe& probe = probes_[index];
    check_interrupts();
    return std::any_of(std::ranges::lower_bound(keys, probe.first()),
                       std::ranges::upper_bound(keys, probe.last()),
                       [&](Key key) { return probe.accepts(key); });
  });
}

}  // namespace xmlrox::pathindex
