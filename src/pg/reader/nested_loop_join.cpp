// Joins by nested loops. Weak, so the engine's own definitions win where it has them.
#include "engine/join_query.hpp"

namespace xmlrox {
namespace {

class NestedLoopRows final : public JoinRows {
 public:
  NestedLoopRows(const JoinQuery& query, const RunOptions& options) : query_(query) {
    options_.settings = options.settings;
    extend({});
  }

  bool next() override { return ++row_ <= rows_.size(); }
  StoredNode node(std::size_t member) override { return rows_[row_ - 1][member]; }
  NodeAddress address(std::size_t member) override {
    return node(member).segment->address(node(member).pre);
  }
  std::string_view value(std::size_t member) override {
    return node(member).segment->value(node(member).pre, scratch_);
  }
  std::uint64_t count() override { return rows_.size(); }
  void explain(std::vector<PlanNote>& /*notes*/) const override {}

 private:
  std::vector<StoredNode> candidates(const JoinMember& member, const std::vector<StoredNode>& row) {
    std::vector<StoredNode> nodes;
    if (member.path == nullptr) {
      for (const StoredNode root : member.collection->documents()) {
        for (Pre pre = root.pre; pre <= root.segment->node(root.pre).last; ++pre) {
          if (root.segment->node(pre).kind != NodeKind::Namespace) {
            nodes.push_back({root.segment, pre});
          }
        }
      }
      return nodes;
    }
    Source source;
    source.collection = member.collection;
    if (member.context) {
      source.node = Node(*row[*member.context].segment, row[*member.context].pre);
    }
    for (const auto rows = member.path->run(source, *member.environment, options_); rows->next();) {
      nodes.push_back(rows->stored_node().value());
    }
    return nodes;
  }

  std::string value_of(StoredNode node) {
    return std::string(node.segment->value(node.pre, scratch_));
  }

  bool holds(JoinCondition::Kind kind, StoredNode left, StoredNode right) {
    if (kind == JoinCondition::Kind::SameValue) {
      return value_of(left) == value_of(right);
    }
    if (left.segment != right.segment || kind == JoinCondition::Kind::SameNode) {
      return left.segment == right.segment && left.pre == right.pre;
    }
    return kind == JoinCondition::Kind::IsParent
               ? right.segment->parent(right.pre) == left.pre
               : left.pre < right.pre && right.pre <= left.segment->node(left.pre).last;
  }

  void extend(std::vector<StoredNode> row) {
    if (row.size() == query_.members.size()) {
      rows_.push_back(row);
      return;
    }
    const JoinMember& member = query_.members[row.size()];
    for (const StoredNode node : candidates(member, row)) {
      check_interrupts();
      row.push_back(node);
      if ((!member.only_document ||
           node.segment->address(node.pre).document == member.only_document) &&
          (!member.local_name_equals ||
           node.segment->node(node.pre).name->local == member.local_name_equals) &&
          (!member.value_equals || value_of(node) == member.value_equals) &&
          std::ranges::all_of(query_.conditions, [&](const JoinCondition& condition) {
            return std::max(condition.left, condition.right) != row.size() - 1 ||
                   holds(condition.kind, row[condition.left], row[condition.right]);
          })) {
        extend(row);
      }
      row.pop_back();
    }
  }

  const JoinQuery& query_;
  RunOptions options_;
  std::vector<std::vector<StoredNode>> rows_;
  std::size_t row_ = 0;
  std::string scratch_;
};

}  // namespace

[[gnu::weak]] std::unique_ptr<JoinRows> run_join(const JoinQuery& query,
                                                 const RunOptions& options) {
  return std::make_unique<NestedLoopRows>(query, options);
}

[[gnu::weak]] std::vector<PlanNote> describe_join(const JoinQuery& /*query*/) {
  return {};
}

}  // namespace xmlrox
