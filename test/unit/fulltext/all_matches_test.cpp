// Compares the matcher with the specification's own definitions, which list every match.
#include <gtest/gtest.h>

#include "support/queries.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

struct StringMatch {
  int first;
  int last;
  int order;
  bool is_contiguous = true;
};

struct ModelMatch {
  std::vector<StringMatch> includes;
  std::vector<StringMatch> excludes;
};
using AllMatches = std::vector<ModelMatch>;

struct Modelled {
  std::string text;
  AllMatches matches;
};

struct TooManyMatches {};

AllMatches conjunction(const AllMatches& left, const AllMatches& right) {
  if (left.size() * right.size() > 5000) {
    throw TooManyMatches();
  }
  AllMatches both;
  for (const ModelMatch& one : left) {
    for (const ModelMatch& other : right) {
      ModelMatch& match = both.emplace_back(one);
      match.includes.insert(match.includes.end(), other.includes.begin(), other.includes.end());
      match.excludes.insert(match.excludes.end(), other.excludes.begin(), other.excludes.end());
    }
  }
  return both;
}

// Of matches that exclude nothing.
AllMatches negation(const AllMatches& matches) {
  AllMatches result(1);
  for (const ModelMatch& match : matches) {
    AllMatches choices;
    for (const StringMatch& include : match.includes) {
      choices.push_back({{}, {include}});
    }
    result = conjunction(result, choices);
  }
  return result;
}

AllMatches combinations(const AllMatches& matches, int least, int most = INT_MAX) {
  AllMatches result;
  for (unsigned subset = 0; subset < 1U << matches.size(); ++subset) {
    AllMatches chosen(std::popcount(subset) >= least && std::popcount(subset) <= most ? 1 : 0);
    for (std::size_t index = 0; index < matches.size(); ++index) {
      chosen = (subset >> index & 1U) != 0 ? conjunction(chosen, {matches[index]}) : chosen;
    }
    result.insert(result.end(), chosen.begin(), chosen.end());
  }
  return result;
}

std::set<int> covered(const ModelMatch& match) {
  std::set<int> positions;
  for (const StringMatch& include : match.includes) {
    for (int position = include.first; position <= include.last; ++position) {
      positions.insert(position);
    }
  }
  return positions;
}

std::vector<StringMatch> joined(const ModelMatch& match) {
  const std::set<int> positions = covered(match);
  if (positions.empty()) {
    return {};
  }
  const int first = *positions.begin();
  const int last = *positions.rbegin();
  return {{first, last, match.includes[0].order,
           std::ssize(positions) == last - first + 1 &&
               std::ranges::all_of(match.includes, &StringMatch::is_contiguous)}};
}

template <typename Keeps>
std::vector<StringMatch> kept(std::vector<StringMatch> excludes, Keeps keeps) {
  std::erase_if(excludes, std::not_fn(keeps));
  return excludes;
}

class SelectionModel {
 public:
  explicit SelectionModel(std::uint64_t seed) : random_(seed) {
    for (std::size_t count = 1 + random_.below(7); count > 0; --count) {
      letters_ += random_.pick({"a", "b", "c"});
      sentences_.push_back(sentences_.empty() ? 0
                                              : sentences_.back() + (random_.chance(30) ? 1 : 0));
    }
  }

  std::string searched_text() const {
    std::string text;
    for (std::size_t index = 0; index < letters_.size(); ++index) {
      text += index > 0 && sentences_[index] > sentences_[index - 1] ? ". " : " ";
      text += letters_[index];
    }
    return text;
  }

  Modelled selection(int depth, bool may_exclude) {
    const std::size_t choice = depth == 0 ? 0 : random_.below(10);
    if (choice < 2) {
      return choice == 0 ? phrase() : repetition(may_exclude);
    }
    if (choice == 2 && may_exclude) {
      const Modelled part = selection(depth - 1, false);
      return {"(ftnot " + part.text + ")", negation(part.matches)};
    }
    if (choice > 6) {
      return filtered(selection(depth - 1, may_exclude));
    }
    Modelled left = selection(depth - 1, may_exclude && choice != 3);
    const Modelled right = selection(depth - 1, may_exclude && choice != 3);
    if (choice == 3) {
      std::erase_if(left.matches, [&](const ModelMatch& match) {
        return std::ranges::any_of(right.matches, [&](const ModelMatch& other) {
          return std::ranges::includes(covered(other), covered(match));
        });
      });
      return {"(" + left.text + " not in " + right.text + ")", left.matches};
    }
    if (choice == 4) {
      left.matches.insert(left.matches.end(), right.matches.begin(), right.matches.end());
      return {"(" + left.text + " ftor " + right.text + ")", left.matches};
    }
    return {"(" + left.text + " ftand " + right.text + ")",
            conjunction(left.matches, right.matches)};
  }

 private:
  Modelled phrase() {
    const std::string words = random_.pick({"a", "b", "c", "a", "b", "ab", "bb"});
    Modelled result = {"'" + words.substr(0, 1) + " " + words.substr(1) + "'", {}};
    ++order_;
    for (std::size_t at = 0; (at = letters_.find(words, at)) != std::string::npos; ++at) {
      result.matches.push_back(
          {{{static_cast<int>(at), static_cast<int>(at + words.size() - 1), order_}}, {}});
    }
    return result;
  }

  Modelled repetition(bool may_exclude) {
    const Modelled words = phrase();
    const int least = 1 + static_cast<int>(random_.below(2));
    const std::string start = "(" + words.text + " occurs ";
    if (!may_exclude || random_.chance(50)) {
      return {start + "at least " + std::to_string(least) + " times)",
              combinations(words.matches, least)};
    }
    return {
        start + "from " + std::to_string(least - 1) + " to " + std::to_string(least) + " times)",
        conjunction(combinations(words.matches, least - 1, least),
                    negation(combinations(words.matches, least + 1)))};
  }

  template <typename Agree>
  static void add_if_all_agree(const ModelMatch& match, Agree agree, AllMatches& out) {
    const auto agrees = [&](const StringMatch& one) {
      return std::ranges::all_of(match.includes,
                                 [&](const StringMatch& other) { return agree(one, other); });
    };
    if (std::ranges::all_of(match.includes, agrees)) {
      out.push_back({match.includes, kept(match.excludes, agrees)});
    }
  }

  static void add_windows(const ModelMatch& match, int size, AllMatches& out) {
    for (const StringMatch& hull : joined(match)) {
      for (int start = hull.last - size + 1; start <= hull.first; ++start) {
        out.push_back({{hull}, kept(match.excludes, [&](const StringMatch& one) {
                         return one.first >= start && one.last < start + size;
                       })});
      }
    }
  }

  static void add_if_distant(const ModelMatch& match, int least, int most, AllMatches& out) {
    const auto place = [](const StringMatch& one) { return std::pair(one.first, one.last); };
    const auto is_in_range = [&](const StringMatch& one, const StringMatch& other) {
      const int distance =
          std::max(place(one), place(other)).first - std::min(place(one), place(other)).second - 1;
      return distance >= least && distance <= most;
    };
    std::vector<StringMatch> sorted = match.includes;
    std::ranges::sort(sorted, {}, place);
    if (std::ranges::adjacent_find(sorted, std::not_fn(is_in_range)) == sorted.end()) {
      out.push_back({joined(match), kept(match.excludes, [&](const StringMatch& one) {
                       return std::ranges::any_of(sorted, [&](const StringMatch& other) {
                         return is_in_range(one, other);
                       });
                     })});
    }
  }

  Modelled filtered(const Modelled& part) {
    const int size = static_cast<int>(random_.below(4));
    const int last = static_cast<int>(letters_.size()) - 1;
    const std::array<std::string, 8> filters = {
        "ordered",
        "same sentence",
        "window " + std::to_string(size + 1) + " words",
        "distance at most " + std::to_string(size) + " words",
        "distance exactly " + std::to_string(size) + " words",
        "at start",
        "at end",
        "entire content"};
    const std::size_t choice = random_.below(filters.size());
    AllMatches out;
    for (const ModelMatch& match : part.matches) {
      const std::vector<StringMatch> hull = joined(match);
      if (choice < 2) {
        add_if_all_agree(
            match,
            [&](const StringMatch& one, const StringMatch& other) {
              return choice == 0 ? (one.first - other.first) * (one.order - other.order) >= 0
                                 : sentences_[std::min(one.first, other.first)] ==
                                       sentences_[std::max(one.last, other.last)];
            },
            out);
      } else if (choice == 2) {
        add_windows(match, size + 1, out);
      } else if (choice < 5) {
        add_if_distant(match, choice == 3 ? INT_MIN : size, size, out);
      } else if (!hull.empty() && (choice == 6 || hull[0].first == 0) &&
                 (choice == 5 || hull[0].last == last) && (choice < 7 || hull[0].is_contiguous)) {
        out.push_back(match);
      }
    }
    return {"(" + part.text + " " + filters.at(choice) + ")", out};
  }

  test::Random random_;
  std::string letters_;
  std::vector<int> sentences_;
  int order_ = 0;
};

TEST(AllMatches, AgreeWithTheFormalSemantics) {
  const test::SeedRange seeds = test::seed_range(20'000);
  std::array<std::size_t, 2> outcomes{};
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    SelectionModel model(seed);
    try {
      const Modelled selection = model.selection(1 + static_cast<int>(seed % 4), true);
      const bool holds = std::ranges::any_of(
          selection.matches, [](const ModelMatch& match) { return match.excludes.empty(); });
      const std::string query = "'" + model.searched_text() + "' contains text " + selection.text;
      ASSERT_EQ(test::answer(Language::XQuery, query), holds ? "true" : "false") << query;
      ++outcomes.at(holds ? 1 : 0);
    } catch (const TooManyMatches&) {
      continue;
    }
  }
  EXPECT_GT(std::min(outcomes[0], outcomes[1]), (seeds.end - seeds.first) / 5);
}

}  // namespace
}  // namespace xmlrox
