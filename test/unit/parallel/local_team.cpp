#include "unit/parallel/local_team.hpp"

#include <gtest/gtest.h>

#include <map>

#include "parallel/team.hpp"
#include "parallel/team_rows.hpp"

namespace xmlrox::test {
namespace {

struct Board {
  std::size_t parts = 0;
  std::size_t tasks = 0;
  std::size_t next_task = 0;
  std::map<std::size_t, std::string> results;
};

// All but the collector may stop claiming at any time, as a worker that is slow seems to.
class Member final : public Team {
 public:
  Member(Board& board, const Division& division, bool collects, Random& random)
      : board_(board), division_(division), collects_(collects), random_(random) {}

  const Division& division() const override { return division_; }
  bool collects() const override { return collects_; }

  void begin(std::size_t parts, std::size_t batches) override {
    EXPECT_TRUE(board_.tasks == 0 || (board_.parts == parts && board_.tasks == parts + batches));
    EXPECT_LE(parts + batches, kMostTasks);
    board_.parts = parts;
    board_.tasks = parts + batches;
  }

  std::optional<std::size_t> claim() override {
    if (task) {
      board_.results[*task] = std::exchange(written_, {});
    }
    const bool goes_on = board_.next_task < board_.tasks && (collects_ || random_.chance(75));
    return task = goes_on ? std::optional(board_.next_task++) : std::nullopt;
  }

  void write(std::string_view bytes) override { written_ += bytes; }

  std::string take(std::size_t earlier) override {
    auto result = board_.results.extract(earlier);
    EXPECT_FALSE(result.empty()) << "task " << earlier << " is unfinished, or was taken before";
    return result.empty() ? std::string() : std::move(result.mapped());
  }

  std::optional<std::size_t> task;
  std::unique_ptr<Rows> rows;

 private:
  Board& board_;
  Division division_;
  bool collects_;
  Random& random_;
  std::string written_;
};

std::string describe_row(Rows& rows) {
  std::string text;
  if (const std::optional<NodeAddress> address = rows.address()) {
    text = std::to_string(address->document) + "#" + std::to_string(address->pre) + " ";
    text += rows.value();
  } else {
    text = describe_type(rows.item()) + " ";
    text += rows.value();
  }
  return text;
}

}  // namespace

std::vector<std::string> describe_rows(Rows& rows) {
  std::vector<std::string> texts;
  while (rows.next()) {
    texts.push_back(describe_row(rows));
  }
  return texts;
}

TeamOutcome run_divided(const std::shared_ptr<const Query>& query, const CollectionOpener& open,
                        const Division& division, Settings settings, Random& random) {
  const Environment environment;
  std::vector<std::unique_ptr<Collection>> collections(1 + random.below(3));
  std::ranges::generate(collections, open);
  const auto form_team = [&](Board& board) {
    std::vector<std::unique_ptr<Member>> members;
    for (const auto& collection : collections) {
      const bool is_last = &collection == &collections.back();
      Member& member =
          *members.emplace_back(std::make_unique<Member>(board, division, is_last, random));
      RunOptions options;
      options.settings = settings;
      options.team = &member;
      member.rows = run_in_team(query, *collection, environment, options);
    }
    return members;
  };

  TeamOutcome outcome;
  Board board;
  std::map<std::size_t, std::vector<std::string>> batches;
  for (auto members = form_team(board); !members.empty();) {
    const auto turn = members.begin() + static_cast<std::ptrdiff_t>(random.below(members.size()));
    if (Member& member = **turn; member.rows->next()) {
      batches[member.task.value()].push_back(describe_row(*member.rows));
    } else {
      members.erase(turn);
    }
  }
  for (const auto& [task, rows] : batches) {
    outcome.rows.insert(outcome.rows.end(), rows.begin(), rows.end());
  }
  outcome.parts = board.parts;
  outcome.batches_with_rows = batches.size();

  Board counting;
  for (const auto& member : form_team(counting)) {
    outcome.count += member->rows->count();
  }
  return outcome;
}

std::vector<Division> all_divisions(const Query& query, const Collection& collection) {
  return candidate_divisions(query, collection, {}, {1e6, 100}, {Strategy::Data, 3});
}

}  // namespace xmlrox::test
