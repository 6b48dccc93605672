#include "fulltext/matches.hpp"

#include <algorithm>

#include "base/callback.hpp"
#include "base/error.hpp"

namespace xmlrox {
namespace {

// The specification lists all matches, which takes exponential space. This enumerates them on two
// stacks, each within the reach of the filters around it, and stops at the first that holds.
class MatchFinder {
 public:
  MatchFinder(const TextQuery& query, const Hits& hits) : query_(query), hits_(hits) {}

  bool holds(const TextQuery::Term& term) {
    check_stack();
    const auto part_holds = [&](const Term& part) { return holds(part); };
    switch (term.op) {
      case TextOp::Words:
        return !hits_.starts[term.phrase].empty();
      case TextOp::Or:
        return std::ranges::any_of(term.parts, part_holds);
      case TextOp::And:
        return std::ranges::all_of(term.parts, part_holds);
      case TextOp::Not:
        return !holds(term.parts[0]);
      case TextOp::Times: {
        const double count = count_of(term.parts[0]);
        return count >= static_cast<double>(term.least) &&
               (count <= static_cast<double>(term.most) || term.most == kFar);
      }
      default:
        return (term.may_exclude || holds(term.parts[0])) &&
               each(term, {}, [&] { return lacks_excluded(0); });
    }
  }

 private:
  using Term = TextQuery::Term;
  using Place = std::int64_t;
  static constexpr Place kFar = TextQuery::kUnbounded;

  // Each of these returns true to stop.
  using Next = Callback<bool()>;

  // A StringInclude.
  struct Stretch {
    Place first;
    Place last;
    std::uint32_t order;
    bool is_contiguous;
  };
  using Stretches = std::vector<Stretch>;

  // The StringExcludes of a negation: the text may have only so many matches of the term.
  struct Exclusion {
    const Term* term;
    std::int64_t allowed;
  };

  // A filter drops from some exclusions the stretches that it does not retain.
  struct Retention {
    std::size_t begin;
    std::size_t end;
    Callback<bool(const Stretch&)> retains;
    Place first = -kFar;
    Place last = kFar;
  };

  // Where the next stretch can be, given those on the stack from `mark` on.
  struct Reach {
    Place first = -kFar;
    Place last = kFar;
    std::size_t mark = 0;
    Place extent = kFar;
    bool is_ordered = false;
    TextUnit shared_unit = TextUnit::Word;  // or none

    // For `occurs`: how many matches beyond those that it asks for can help to pass the filters,
    // and how far apart two that follow one another can be.
    std::int64_t spare_matches = 0;
    Place gap = kFar;
  };

  double count_of(const Term& term) const {
    double count = term.op == TextOp::And ? 1 : 0;
    for (const Term& part : term.parts) {
      count = term.op == TextOp::And ? std::min<double>(count * count_of(part), kFar)
                                     : count + count_of(part);
    }
    return term.op == TextOp::Words ? static_cast<double>(hits_.starts[term.phrase].size()) : count;
  }

  std::span<const Position> numbers_of(TextUnit unit) const {
    return unit == TextUnit::Sentence ? hits_.sentences : hits_.paragraphs;
  }
  Place in_units(TextUnit unit, Place word) const {
    return unit == TextUnit::Word ? word : numbers_of(unit)[word - hits_.begin];
  }
  std::span<const Stretch> stretches_from(std::size_t mark) const {
    return std::span(stretches_).subspan(mark);
  }

  void count_step() {
    check_interrupts();
    if (++steps_ > kMaxCombinations) {
      fail(ErrorKind::LimitExceeded,
           "a full-text filter would try more than " + std::to_string(kMaxCombinations) +
               " combinations of words in one text",
           "Search smaller elements, or add a window.");
    }
  }

  Reach narrowed(Reach reach, std::uint32_t order) const {
    for (const Stretch& earlier : stretches_from(reach.mark)) {
      reach.first = std::max(reach.first, earlier.last - reach.extent + 1);
      reach.last = std::min(reach.last, earlier.first + reach.extent - 1);
      if (reach.is_ordered && earlier.order < order) {
        reach.first = std::max(reach.first, earlier.first);
      }
      if (reach.shared_unit != TextUnit::Word) {
        const std::span<const Position> numbers = numbers_of(reach.shared_unit);
        const auto [first, end] =
            std::equal_range(numbers.begin(), numbers.end(), numbers[earlier.first - hits_.begin]);
        reach.first = std::max<Place>(reach.first, hits_.begin + (first - numbers.begin()));
        reach.last = std::min<Place>(reach.last, hits_.begin + (end - numbers.begin()) - 1);
      }
    }
    return reach;
  }

  bool each(const Term& term, const Reach& reach, Next next) {
    check_stack();
    switch (term.op) {
      case TextOp::Words:
        return each_occurrence(term, reach, next);
      case TextOp::Or:
        return std::ranges::any_of(term.parts,
                                   [&](const Term& part) { return each(part, reach, next); });
      case TextOp::And:
        return each_combination(term.parts, reach, next);
      case TextOp::Not:
        return excluding({term.parts.data(), 0}, next);
      case TextOp::MildNot:
        return each_uncovered(term, reach, next);
      case TextOp::Times:
        return each_repetition(term, reach, next);
      default:
        return each_filtered(term, reach, next);
    }
  }

  bool each_occurrence(const Term& term, const Reach& outer, Next next) {
    const std::uint32_t order = query_.phrases[term.phrase].order;
    const Reach reach = narrowed(outer, order);
    const std::span<const Position> starts = hits_.starts[term.phrase];
    for (auto start = std::lower_bound(starts.begin(), starts.end(), reach.first);
         start != starts.end() && *start + term.words - 1 <= reach.last; ++start) {
      count_step();
      stretches_.push_back({*start, *start + term.words - 1, order, true});
      const bool stops = next();
      stretches_.pop_back();
      if (stops) {
        return true;
      }
    }
    return false;
  }

  bool each_combination(std::span<const Term> parts, const Reach& reach, Next next) {
    return parts.empty() ? next() : each(parts[0], reach, [&] {
      return each_combination(parts.subspan(1), reach, next);
    });
  }

  bool excluding(Exclusion exclusion, Next next) {
    exclusions_.push_back(exclusion);
    const bool stops = next();
    exclusions_.pop_back();
    return stops;
  }

  // Whether the text lacks what the exclusions from `mark` on forbid.
  bool lacks_excluded(std::size_t mark) {
    for (std::size_t index = mark; index < exclusions_.size(); ++index) {
      if (!lacks(index)) {
        return false;
      }
    }
    return true;
  }

  bool lacks(std::size_t index) {
    const Exclusion exclusion = exclusions_[index];
    Reach reach = {.mark = stretches_.size()};
    std::vector<Retention> own;
    for (const Retention& retention : retentions_) {
      if (retention.begin <= index && index < retention.end) {
        own.push_back(retention);
        reach.first = std::max(reach.first, retention.first);
        reach.last = std::min(reach.last, retention.last);
      }
    }
    const auto is_retained = [&](const Stretch& stretch) {
      return std::ranges::all_of(own, [&](const Retention& one) { return one.retains(stretch); });
    };
    const std::size_t inner = exclusions_.size();
    std::int64_t count = 0;
    return !each(*exclusion.term, reach, [&] {
      return std::ranges::all_of(stretches_from(reach.mark), is_retained) &&
             retaining({inner, exclusions_.size(), is_retained, reach.first, reach.last},
                       [&] { return lacks_excluded(inner); }) &&
             ++count > exclusion.allowed;
    });
  }

  bool retaining(const Retention& retention, Next next) {
    retentions_.push_back(retention);
    const bool stops = next();
    retentions_.pop_back();
    return stops;
  }

  void refuse_exclusions(const Term& operand) {
    const std::size_t mark = exclusions_.size();
    if (operand.may_exclude &&
        each(operand, {.mark = stretches_.size()}, [&] { return !lacks_excluded(mark); })) {
      fail_query("FTDY0017", "an operand of \"not in\" may not exclude words");
    }
  }

  static bool covers(std::span<const Stretch> outer, Place first, Place last) {
    while (first <= last) {
      const auto holder = std::ranges::find_if(outer, [&](const Stretch& stretch) {
        return stretch.first <= first && first <= stretch.last;
      });
      if (holder == outer.end()) {
        return false;
      }
      first = holder->last + 1;
    }
    return true;
  }

  bool each_uncovered(const Term& term, const Reach& reach, Next next) {
    const Term& cover = term.parts[1];
    refuse_exclusions(term.parts[0]);
    refuse_exclusions(cover);
    const std::size_t mark = stretches_.size();
    Reach inner = reach;
    inner.spare_matches = kFar;
    return each(term.parts[0], inner, [&] {
      const Stretches own(stretches_from(mark).begin(), stretches_from(mark).end());
      Reach around = narrowed({.mark = mark, .extent = cover.extent, .spare_matches = kFar}, 0);
      around.mark = stretches_.size();
      return !each(cover, around, [&] {
        return std::ranges::all_of(own, [&](const Stretch& stretch) {
          return covers(stretches_from(around.mark), stretch.first, stretch.last);
        });
      }) && next();
    });
  }

  bool each_repetition(const Term& term, const Reach& reach, Next next) {
    const auto repeat = [&] { return each_choice(term, reach, 0, 0, next); };
    if (term.most < std::max<std::int64_t>(term.least, 0) ||
        count_of(term.parts[0]) < static_cast<double>(term.least)) {
      return false;
    }
    return term.most < kFar ? excluding({term.parts.data(), term.most}, repeat) : repeat();
  }

  static std::vector<Place> identity_of(std::span<const Stretch> match) {
    std::vector<Place> identity;
    for (const Stretch& stretch : match) {
      identity.insert(identity.end(), {stretch.first, stretch.last, stretch.order});
    }
    return identity;
  }

  // Adds to the `chosen` matches, the last of which begins at `latest`, any that sort after it.
  bool each_choice(const Term& term, const Reach& reach, std::int64_t chosen, std::size_t latest,
                   Next next) {
    if (chosen >= term.least && next()) {
      return true;
    }
    // The specification would go beyond `most` where a distance then drops the excess.
    if (chosen >=
        std::min(std::max<std::int64_t>(term.least, 1) + reach.spare_matches, term.most)) {
      return false;
    }
    const std::size_t mark = stretches_.size();
    const std::vector<Place> previous = identity_of(stretches_from(chosen == 0 ? mark : latest));
    Reach later = reach;
    later.is_ordered = false;
    if (chosen > 0 && term.parts[0].stretches == 1) {
      later.first = std::max(later.first, previous.front());
      later.last = std::min(later.last, previous.front() + 2 * term.parts[0].words + reach.gap);
    }
    return each(term.parts[0], later, [&] {
      return identity_of(stretches_from(mark)) > previous &&
             each_choice(term, reach, chosen + 1, mark, next);
    });
  }

  // What a filter decides on.
  struct Match {
    const Term& filter;
    Stretches stretches;  // by position
    std::size_t mark;
    std::size_t exclusions;
  };

  static std::int64_t spare_matches_for(const Term& filter) {
    if (filter.op == TextOp::EntireContent ||
        (filter.op == TextOp::Distance && filter.most < kFar)) {
      return kFar;
    }
    if (filter.op == TextOp::Ordered) {
      return filter.may_exclude ? 1 : 0;
    }
    return is_any_of(filter.op, TextOp::AtStart, TextOp::AtEnd, TextOp::DifferentUnits) ? 1 : 0;
  }

  // The other operands of an ftand can stand in it.
  static Place widest_gap(const Term& filter) {
    if (filter.op == TextOp::Window || filter.unit != TextUnit::Word) {
      return kFar;
    }
    const Term& operand = filter.parts[0];
    const auto step =
        static_cast<double>(filter.op == TextOp::Distance ? std::max<Place>(filter.most, 0) : 0);
    double gap = step;
    bool has_repetition = false;
    for (const Term& part : operand.op == TextOp::And ? operand.parts : std::span(filter.parts)) {
      if (part.op != TextOp::Times || std::exchange(has_repetition, true)) {
        gap += static_cast<double>(part.stretches) * step + static_cast<double>(part.words);
      }
    }
    return static_cast<Place>(std::min<double>(gap, kFar));
  }

  bool each_filtered(const Term& filter, const Reach& outer, Next next) {
    const bool joins = is_any_of(filter.op, TextOp::Window, TextOp::Distance);
    if (filter.op == TextOp::EntireContent && hits_.end - hits_.begin > filter.words) {
      return false;
    }
    Reach reach = narrowed(outer, UINT32_MAX);
    reach.mark = stretches_.size();
    reach.extent = std::min(reach.extent, joins ? filter.extent : kFar);
    reach.is_ordered = filter.op == TextOp::Ordered || (reach.is_ordered && !joins);
    reach.shared_unit = filter.op == TextOp::SameUnit ? filter.unit : reach.shared_unit;
    reach.spare_matches = std::min(reach.spare_matches + spare_matches_for(filter), kFar);
    reach.gap = joins || filter.op == TextOp::EntireContent ? widest_gap(filter) : reach.gap;
    Match match = {filter, {}, reach.mark, exclusions_.size()};
    return each(filter.parts[0], reach, [&] {
      match.stretches.assign(stretches_from(match.mark).begin(), stretches_from(match.mark).end());
      std::ranges::sort(match.stretches, {},
                        [](const Stretch& each) { return std::pair(each.first, each.last); });
      return apply(match, next);
    });
  }

  bool apply(const Match& match, Next next) {
    const Stretches& all = match.stretches;
    const TextUnit unit = match.filter.unit;
    const auto is_one_unit = [&](const Stretch& one, const Stretch& other) {
      return in_units(unit, std::min(one.first, other.first)) ==
             in_units(unit, std::max(one.last, other.last));
    };
    switch (match.filter.op) {
      case TextOp::Ordered:
        return if_all_pairs(match, next, [](const Stretch& one, const Stretch& other) {
          return (one.first <= other.first && one.order <= other.order) ||
                 (one.first >= other.first && one.order >= other.order);
        });
      case TextOp::SameUnit:
        return if_all_pairs(match, next, is_one_unit);
      case TextOp::DifferentUnits:
        return all.size() > 1 &&
               if_all_pairs(match, next, [&](const Stretch& one, const Stretch& other) {
                 return &one == &other || !is_one_unit(one, other);
               });
      case TextOp::Window:
        return !all.empty() && apply_window(match, next);
      case TextOp::Distance:
        return apply_distance(match, next);
      case TextOp::AtStart:
        return !all.empty() && all.front().first == hits_.begin && next();
      case TextOp::AtEnd:
        return !all.empty() && hull_of(match).last + 1 == hits_.end && next();
      default:
        return (all.empty() ? hits_.begin == hits_.end : is_entire(hull_of(match))) && next();
    }
  }

  bool is_entire(const Stretch& hull) const {
    return hull.is_contiguous && hull.first == hits_.begin && hull.last + 1 == hits_.end;
  }

  // The same test retains a stretch of an exclusion.
  template <typename Agree>
  bool if_all_pairs(const Match& match, Next next, const Agree& agree) {
    const auto agrees_with_all = [&](const Stretch& one) {
      return std::ranges::all_of(match.stretches,
                                 [&](const Stretch& other) { return agree(one, other); });
    };
    return std::ranges::all_of(match.stretches, agrees_with_all) &&
           retaining({match.exclusions, exclusions_.size(), agrees_with_all}, next);
  }

  Stretch hull_of(const Match& match) const {
    Stretch hull = {match.stretches[0].first, match.stretches[0].first - 1,
                    stretches_[match.mark].order, true};
    for (const Stretch& stretch : match.stretches) {
      hull.is_contiguous &= stretch.is_contiguous && stretch.first <= hull.last + 1;
      hull.last = std::max(hull.last, stretch.last);
    }
    return hull;
  }

  // Goes on with the hull of the match in its place.
  bool joining(const Match& match, const Retention& retention, Next next) {
    if (match.stretches.empty()) {
      return retaining(retention, next);
    }
    const Stretches written(stretches_from(match.mark).begin(), stretches_from(match.mark).end());
    stretches_[match.mark] = hull_of(match);
    stretches_.resize(match.mark + 1);
    const bool stops = retaining(retention, next);
    stretches_.pop_back();
    stretches_.insert(stretches_.end(), written.begin(), written.end());
    return stops;
  }

  bool apply_window(const Match& match, Next next) {
    const TextUnit unit = match.filter.unit;
    const Place size = match.filter.most;
    const Stretch hull = hull_of(match);
    const Place text_start = in_units(unit, hits_.begin);
    // Of the windows that begin before the text, the first holds the least.
    for (Place start = in_units(unit, hull.last) - size + 1; start <= in_units(unit, hull.first);
         start = std::max(start, text_start) + 1) {
      count_step();
      const auto is_inside = [&](const Stretch& stretch) {
        return in_units(unit, stretch.first) >= start &&
               in_units(unit, stretch.last) < start + size;
      };
      const bool counts_words = unit == TextUnit::Word;
      if (joining(match,
                  {match.exclusions, exclusions_.size(), is_inside, counts_words ? start : -kFar,
                   counts_words ? start + size - 1 : kFar},
                  next)) {
        return true;
      }
      if (match.exclusions == exclusions_.size()) {
        break;
      }
    }
    return false;
  }

  bool apply_distance(const Match& match, Next next) {
    const Term& filter = match.filter;
    const auto is_in_range = [&](const Stretch& one, const Stretch& other) {
      const bool is_before = std::pair(one.first, one.last) <= std::pair(other.first, other.last);
      const Place distance = in_units(filter.unit, (is_before ? other : one).first) -
                             in_units(filter.unit, (is_before ? one : other).last) - 1;
      return distance >= filter.least && distance <= filter.most;
    };
    const auto is_near_one = [&](const Stretch& one) {
      return std::ranges::any_of(match.stretches,
                                 [&](const Stretch& other) { return is_in_range(one, other); });
    };
    Retention retention = {match.exclusions, exclusions_.size(), is_near_one};
    if (filter.unit == TextUnit::Word && !match.stretches.empty()) {
      const Place margin = std::max<Place>(filter.most, 0) + static_cast<Place>(kMaxQueryWords) + 1;
      retention.first = hull_of(match).first - margin;
      retention.last = hull_of(match).last + margin;
    }
    return std::ranges::adjacent_find(match.stretches, std::not_fn(is_in_range)) ==
               match.stretches.end() &&
           joining(match, retention, next);
  }

  const TextQuery& query_;
  const Hits& hits_;
  Stretches stretches_;
  std::vector<Exclusion> exclusions_;
  std::vector<Retention> retentions_;
  std::uint64_t steps_ = 0;
};

}  // namespace

bool is_satisfied(const TextQuery& query, const Hits& hits) {
  return MatchFinder(query, hits).holds(query.root);
}

}  // namespace xmlrox
