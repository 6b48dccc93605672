// Random joins of paths, against nested loops over the plain evaluator's rows.
#include "engine/join_query.hpp"

#include <gtest/gtest.h>

#include "base/host.hpp"
#include "base/work_array.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

using JoinedRow = std::vector<std::pair<const Segment*, Pre>>;

class NestedLoops {
 public:
  explicit NestedLoops(const JoinQuery& query) : query_(query) { extend(); }

  std::vector<JoinedRow> rows;

 private:
  static std::string value_of(const JoinedRow::value_type& node) {
    std::string scratch;
    return std::string(node.first->value(node.second, scratch));
  }

  bool holds(const JoinCondition& condition) const {
    const auto left = row_[condition.left];
    const auto right = row_[condition.right];
    switch (condition.kind) {
      case JoinCondition::Kind::SameValue:
        return value_of(left) == value_of(right);
      case JoinCondition::Kind::SameNode:
        return left == right;
      case JoinCondition::Kind::IsParent:
        return left.first == right.first && right.first->parent(right.second) == left.second;
      case JoinCondition::Kind::IsAncestor:
        break;
    }
    return left.first == right.first && left.second < right.second &&
           right.second <= left.first->node(left.second).last;
  }

  bool keeps_last(const JoinMember& member) const {
    const auto [segment, pre] = row_.back();
    return (!member.only_documents ||
            segment->address(pre).document == member.only_documents->front()) &&
           (!member.local_name_equals ||
            segment->node(pre).name->local == member.local_name_equals) &&
           (!member.values || is_among(value_of(row_.back()), *member.values)) &&
           std::ranges::all_of(query_.conditions, [&](const JoinCondition& condition) {
             return std::max(condition.left, condition.right) != row_.size() - 1 ||
                    holds(condition);
           });
  }

  void extend() {
    if (row_.size() == query_.members.size()) {
      rows.push_back(row_);
      return;
    }
    const JoinMember& member = query_.members[row_.size()];
    Source source;
    source.collection = member.collection;
    if (member.context) {
      source.node = Node(*row_[*member.context].first, row_[*member.context].second);
    }
    RunOptions options;
    options.settings.optimizer = Optimizer::Off;
    for (const auto found = member.path->run(source, *member.environment, options);
         found->next();) {
      const Item node = found->item();
      row_.emplace_back(node.tree().as_segment(), node.pre());
      if (keeps_last(member)) {
        extend();
      }
      row_.pop_back();
    }
  }

  const JoinQuery& query_;
  JoinedRow row_;
};

std::unique_ptr<Collection> random_collection(test::Random& random) {
  std::vector<std::string> documents(1 + random.below(3));
  for (std::string& document : documents) {
    document = test::random_document(random, 4 + random.below(16));
  }
  test::Layout layout = random.chance(80) ? test::tiny_layout(1 + random.below(3)) : test::Layout();
  if (documents.size() > 1 && random.chance(25)) {
    layout.deleted = {1};
  }
  return test::make_collection(documents, layout);
}

JoinQuery random_join(test::Random& random, const std::array<const Collection*, 2>& collections,
                      const Environment& environment) {
  JoinQuery query;
  const std::size_t members = 1 + random.below(4);
  for (std::size_t i = 0; i < members; ++i) {
    JoinMember& member = query.members.emplace_back();
    member.label = "m" + std::to_string(i);
    member.environment = &environment;
    std::string path = random.pick({"//a", "//b", "//*[@x]", "//@x", "//@*", "//*/text()", "/*/*",
                                    "//*[a or b]", "//*[. > 1]", "//*[@y = true()]", "//c/.."});
    if (i > 0 && random.chance(35)) {
      member.context = random.below(i);
      path = random.pick({"*", "@*", ".//a", "..", "following-sibling::*", "*/text()", "/*/b",
                          "ancestor::*[@x]/*", "self::*[*]", "preceding::b"});
    } else {
      member.collection = collections.at(random.chance(80) ? 0 : 1);
    }
    member.path = Query::compile(path, {});
    if (random.chance(8)) {
      member.values = ValueList{random.pick({"1", "2", ""}), "3"};
    } else if (random.chance(8)) {
      member.local_name_equals = random.pick({"a", "x"});
    } else if (random.chance(8)) {
      member.only_documents = {static_cast<DocumentId>(1 + random.below(2))};
    }
    for (std::size_t n = (i > 0 && !member.context ? 1 : 0) + (random.chance(20) ? 1 : 0); n > 0;
         --n) {
      const auto kind = static_cast<JoinCondition::Kind>(random.chance(50) ? 0 : random.below(4));
      const std::size_t other = random.below(i + (i == 0 || random.chance(5) ? 1 : 0));
      query.conditions.push_back(random.chance(70) ? JoinCondition{kind, other, i}
                                                   : JoinCondition{kind, i, other});
    }
  }
  return query;
}

std::vector<JoinedRow> sorted_rows(const JoinQuery& query, const RunOptions& options) {
  std::vector<JoinedRow> rows;
  for (const auto joined = run_join(query, options); joined->next();) {
    JoinedRow& row = rows.emplace_back();
    for (std::size_t member = 0; member < query.members.size(); ++member) {
      row.emplace_back(joined->node(member).segment, joined->node(member).pre);
    }
  }
  std::ranges::sort(rows);
  return rows;
}

std::string shape_of(const JoinQuery& query) {
  std::string text;
  const std::vector<PlanNote> notes = describe_join(query);
  for (const PlanNote& note : notes.front().children) {
    text += note.text + "; ";
  }
  return text;
}

TEST(JoinQuery, RandomJoinsAgreeWithNestedLoops) {
  const auto [first, end] = test::seed_range(25);
  const Environment environment;
  std::uint64_t non_empty = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    const auto one = random_collection(random);
    const auto other = random_collection(random);
    for (int i = 0; i < 16; ++i) {
      const JoinQuery query = random_join(random, {one.get(), other.get()}, environment);
      std::vector<JoinedRow> expected = NestedLoops(query).rows;
      std::ranges::sort(expected);
      non_empty += expected.empty() ? 0 : 1;
      for (const std::uint32_t sample_size : {0U, 2U, 100U}) {
        RunOptions options;
        options.settings.optimizer = sample_size == 0 ? Optimizer::AsWritten : Optimizer::Rox;
        options.settings.sample_size = sample_size;
        options.settings.uses_cost_thresholds = i % 4 == 0;
        options.settings.holistic_joins = i % 3 == 0 ? HolisticJoins::On : HolisticJoins::Auto;
        options.analyze = i % 2 == 0;
        ASSERT_EQ(sorted_rows(query, options), expected)
            << "seed " << seed << ", samples of " << sample_size << ": " << shape_of(query);
        ASSERT_EQ(run_join(query, options)->count(), expected.size())
            << "seed " << seed << ": " << shape_of(query);
      }
    }
  }
  EXPECT_GE(non_empty, (end - first) * 3);
}

TEST(JoinQuery, AJoinPastItsMemorySpillsAndIsStillRight) {
  constexpr std::uint64_t kAuthors = 70000;
  std::string xml = "<r>";
  for (std::uint64_t i = 0; i < kAuthors; ++i) {
    xml += "<a>" + std::to_string(i / 2) + "</a>";
  }
  const auto collection = test::make_collection({xml + "</r>"});
  const Environment environment;
  JoinQuery query;
  query.members.resize(2);
  for (JoinMember& member : query.members) {
    member.path = Query::compile("//a", {});
    member.environment = &environment;
    member.collection = collection.get();
  }
  query.conditions.push_back({JoinCondition::Kind::SameValue, 0, 1});

  const auto usual = std::exchange(host.work_memory, [] { return std::size_t{64} << 10; });
  const std::size_t spilled_before = Buffer::spilled_bytes();
  EXPECT_EQ(run_join(query, {})->count(), 2 * kAuthors);
  EXPECT_GT(Buffer::spilled_bytes(), spilled_before);
  host.work_memory = usual;
}

}  // namespace
}  // namespace xmlrox
