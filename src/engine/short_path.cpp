#include "engine/short_path.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "base/host.hpp"
#include "storage/node_reader.hpp"
#include "storage/packed_tree.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxShortSteps = 8;
constexpr Pre kMaxWalkedNodes = 2048;

std::optional<ShortPath> as_short_path(const Expr& expr);

bool is_literal_of(const Expr& expr, AtomicType type) {
  return expr.kind == ExprKind::Literal && expr.as<LiteralExpr>().value.type() == type;
}

bool add_short_predicate(const Expr& predicate, ShortPath::Step& step) {
  if (step.position != 0) {
    return false;
  }
  if (is_literal_of(predicate, AtomicType::Double) ||
      is_literal_of(predicate, AtomicType::Integer)) {
    const double position = predicate.as<LiteralExpr>().value.number();
    const bool is_rank = position >= 1 && position < kNoPre && position == std::floor(position);
    step.position = is_rank ? static_cast<std::uint32_t>(position) : 0;
    return is_rank;
  }
  const bool compares = predicate.kind == ExprKind::GeneralCompare &&
                        predicate.as<CompareExpr>().op == CompareOp::Equal &&
                        is_literal_of(predicate.child(1), AtomicType::String);
  std::optional<ShortPath> path = as_short_path(compares ? predicate.child(0) : predicate);
  if (!path || path->starts_at_root || path->parents > 0) {
    return false;
  }
  ShortPath::Condition& condition = step.conditions.emplace_back();
  condition.steps = std::move(path->steps);
  if (compares) {
    condition.values.emplace(1, std::string(predicate.child(1).as<LiteralExpr>().value.string()));
  }
  return true;
}

bool add_short_step(const StepExpr& written, ShortPath& path) {
  if (written.axis == Axis::Parent && path.steps.empty()) {
    ++path.parents;
    return !written.test.kind && written.children.empty();
  }
  const bool goes_down = written.axis == Axis::Child || written.axis == Axis::Attribute ||
                         written.axis == Axis::Descendant || written.axis == Axis::Self;
  if (!goes_down || path.steps.size() == kMaxShortSteps ||
      (!path.steps.empty() && path.steps.back().axis == Axis::Descendant)) {
    return false;
  }
  ShortPath::Step& step = path.steps.emplace_back();
  step.axis = written.axis;
  step.test = written.test;
  return std::ranges::all_of(written.children, [&](const Expr* predicate) {
    return add_short_predicate(*predicate, step);
  });
}

std::optional<ShortPath> as_short_path(const Expr& expr) {
  check_stack();
  const bool has_steps = expr.kind == ExprKind::Path;
  const ExprKind start = has_steps ? expr.child(0).kind : expr.kind;
  if (start != ExprKind::ContextItem && start != ExprKind::Root) {
    return std::nullopt;
  }
  ShortPath path;
  path.starts_at_root = start == ExprKind::Root;
  for (const Expr* step : expr.children_from(has_steps ? 1 : 0)) {
    if (step->kind != ExprKind::Step || !add_short_step(step->as<StepExpr>(), path)) {
      return std::nullopt;
    }
  }
  if (path.steps.empty()) {
    path.steps.emplace_back();
  }
  return path;
}

// As Tree::node, without its calls.
class StoredNodes {
 public:
  explicit StoredNodes(const Segment& segment)
      : summary_(segment.summary()), reader_(segment.nodes()) {}

  NodeInfo node(Pre pre) const {
    const NodeBlock& block = reader_.block(pre);
    return {block.kind(pre), block.last(pre), &summary_.name_of(block.path(pre))};
  }

 private:
  const Summary& summary_;
  NodeReader& reader_;
};

// Depth first, with one cursor for each step.
class DownwardWalk {
 public:
  // Finds nothing from kNoPre.
  DownwardWalk(std::span<const ShortPath::Step> steps, const Tree& tree, PreRange subtree)
      : steps_(steps), tree_(tree) {
    if (subtree.first != kNoPre) {
      enter(subtree);
    }
  }

  // kNoPre at the end.
  Pre next(const std::optional<ValueList>& values, std::string& scratch) {
    if (const PackedTree* packed = tree_.as_packed()) {
      return next_of(*packed, values, scratch);
    }
    const Segment* segment = tree_.as_segment();
    return segment != nullptr ? next_of(StoredNodes(*segment), values, scratch)
                              : next_of(tree_, values, scratch);
  }

 private:
  struct Cursor {
    Pre next;
    Pre last;
    std::uint32_t matches;
  };

  template <typename Nodes>
  Pre next_of(const Nodes& nodes, const std::optional<ValueList>& values, std::string& scratch) {
    while (depth_ > 0) {
      check_interrupts();
      const PreRange found = advance(nodes, steps_[depth_ - 1], cursors_[depth_ - 1], scratch);
      if (found.first == kNoPre) {
        --depth_;
      } else if (depth_ < steps_.size()) {
        enter(found);
      } else if (!values || is_among(tree_.value(found.first, scratch), *values)) {
        return found.first;
      }
    }
    return kNoPre;
  }

  void enter(PreRange subtree) {
    const bool stays = steps_[depth_].axis == Axis::Self;
    cursors_[depth_++] = {stays ? subtree.first : subtree.first + 1, subtree.last, 0};
  }

  // The subtree of the step's next node.
  template <typename Nodes>
  PreRange advance(const Nodes& nodes, const ShortPath::Step& step, Cursor& cursor,
                   std::string& scratch) const {
    while (cursor.next <= cursor.last) {
      const Pre pre = cursor.next;
      const NodeInfo node = nodes.node(pre);
      if (step.axis == Axis::Attribute && !is_attached(node.kind)) {
        break;
      }
      cursor.next = (step.axis == Axis::Descendant ? pre : node.last) + 1;
      const bool is_on_axis = step.axis == Axis::Attribute
                                  ? node.kind == NodeKind::Attribute
                                  : step.axis == Axis::Self || !is_attached(node.kind);
      if (!is_on_axis || !step.test.matches(node.kind, *node.name) ||
          (!step.conditions.empty() && !meets(step.conditions, {pre, node.last}, scratch))) {
        continue;
      }
      if (++cursor.matches == step.position) {
        cursor.next = cursor.last + 1;
      }
      if (cursor.matches >= step.position) {
        return {pre, node.last};
      }
    }
    return {kNoPre, kNoPre};
  }

  bool meets(const std::vector<ShortPath::Condition>& conditions, PreRange subtree,
             std::string& scratch) const {
    return std::ranges::all_of(conditions, [&](const ShortPath::Condition& condition) {
      check_stack();
      return DownwardWalk(condition.steps, tree_, subtree).next(condition.values, scratch) !=
             kNoPre;
    });
  }

  std::span<const ShortPath::Step> steps_;
  const Tree& tree_;
  std::array<Cursor, kMaxShortSteps> cursors_{};
  std::size_t depth_ = 0;
};

class WalkedRows final : public Rows {
 public:
  WalkedRows(std::shared_ptr<const ShortPath> path, const Node& context, PreRange subtree,
             std::optional<ValueList> values)
      : path_(std::move(path)),
        context_(context),
        tree_(context.tree()),
        walk_(path_->steps, tree_, subtree),
        values_(std::move(values)) {}

  bool next() override {
    current_ = walk_.next(values_, scratch_);
    return current_ != kNoPre;
  }
  Item item() override { return context_.at(current_); }
  std::string_view value() override { return tree_.value(current_, scratch_); }
  std::optional<StoredNode> stored_node() override {
    const Segment* segment = tree_.as_segment();
    return segment != nullptr ? std::optional(StoredNode{segment, current_}) : std::nullopt;
  }
  std::optional<NodeAddress> address() override {
    const Segment* segment = tree_.as_segment();
    return segment != nullptr ? std::optional(segment->address(current_)) : std::nullopt;
  }
  void serialize(std::string& out) override { serialize_node(tree_, current_, out); }

  std::uint64_t count() override {
    std::uint64_t rows = 0;
    while (next()) {
      ++rows;
    }
    return rows;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    if (std::ranges::find(notes, "Walk", &PlanNote::kind) == notes.end()) {
      notes.push_back({"Walk", "through the few nodes below the source", {}, {}});
    }
  }

 private:
  std::shared_ptr<const ShortPath> path_;
  Node context_;
  const Tree& tree_;
  DownwardWalk walk_;
  std::optional<ValueList> values_;
  Pre current_ = kNoPre;
  std::string scratch_;
};

// Empty unless each step takes the children or attributes that have one code.
std::vector<std::uint32_t> codes_of_steps(const ShortPath& path, const PackedSymbols& symbols) {
  constexpr std::uint32_t kMostSearchedSymbols = 256;
  if (path.parents > 0 || symbols.size() > kMostSearchedSymbols) {
    return {};
  }
  std::vector<std::uint32_t> codes;
  for (const ShortPath::Step& step : path.steps) {
    const NodeKind kind = step.axis == Axis::Attribute ? NodeKind::Attribute : NodeKind::Element;
    if (!is_any_of(step.axis, Axis::Child, Axis::Attribute) || step.test.kind != kind ||
        !step.test.local || !step.conditions.empty() || step.position != 0) {
      return {};
    }
    codes.push_back(symbols.size());  // which no node has
    for (std::uint32_t code = 0; code < symbols.size(); ++code) {
      const PackedSymbols::Symbol& symbol = symbols.at(code);
      if (symbol.name.local == *step.test.local &&
          step.test.matches(symbol.kind, *symbols.name_of(symbol)) &&
          std::exchange(codes.back(), code) != symbols.size()) {
        return {};
      }
    }
  }
  return codes;
}

// The rows of a table mostly share their symbols, and then no name needs comparing.
std::optional<Pre> first_by_codes(const ShortPath& path, const Node& context) {
  const PackedTree* tree = context.tree().as_packed();
  if (tree == nullptr) {
    return std::nullopt;
  }
  if (path.coded_for != tree->symbols().serial()) {
    path.codes = codes_of_steps(path, tree->symbols());
    path.coded_for = tree->symbols().serial();
  }
  return path.codes.empty() ? std::nullopt
                            : std::optional(tree->first_along(
                                  path.starts_at_root ? 0 : context.pre(), path.codes));
}

std::optional<PreRange> subtree_to_walk(const ShortPath* path, const Source& source,
                                        const RunOptions& options) {
  if (path == nullptr || !source.node || source.node->is_on_namespace_axis() ||
      options.settings.optimizer == Optimizer::Off) {
    return std::nullopt;
  }
  const Tree& tree = source.node->tree();
  Pre top = path->starts_at_root ? tree.root(source.node->pre()) : source.node->pre();
  if (path->starts_at_root && tree.node(top).kind != NodeKind::Document) {
    return std::nullopt;  // an error, which the evaluator words
  }
  for (std::uint32_t climbed = 0; climbed < path->parents && top != kNoPre; ++climbed) {
    top = tree.parent(top);
  }
  const Pre last = top == kNoPre ? top : tree.node(top).last;
  const auto reads_below = [](const ShortPath::Step& step) {
    return step.axis == Axis::Child || step.axis == Axis::Descendant || !step.conditions.empty();
  };
  if (last - top > kMaxWalkedNodes && tree.as_segment() != nullptr &&
      std::ranges::any_of(path->steps, reads_below)) {
    return std::nullopt;
  }
  return PreRange{top, last};
}

}  // namespace

std::shared_ptr<const ShortPath> find_short_path(const Module& module) {
  std::optional<ShortPath> path = !module.context_item && module.compares_codepoints
                                      ? as_short_path(*module.body.expr)
                                      : std::nullopt;
  return path ? std::make_shared<ShortPath>(std::move(*path)) : nullptr;
}

std::unique_ptr<Rows> walk_short_path(const std::shared_ptr<const ShortPath>& path,
                                      const Source& source, const RunOptions& options) {
  const std::optional<PreRange> subtree = subtree_to_walk(path.get(), source, options);
  return subtree ? std::make_unique<WalkedRows>(path, *source.node, *subtree, options.values)
                 : nullptr;
}

std::optional<Pre> first_of_short_path(const ShortPath* path, const Source& source,
                                       const RunOptions& options) {
  if (path != nullptr && source.node && !options.values &&
      options.settings.optimizer != Optimizer::Off) {
    if (const std::optional<Pre> first = first_by_codes(*path, *source.node)) {
      return first;
    }
  }
  const std::optional<PreRange> subtree = subtree_to_walk(path, source, options);
  if (!subtree) {
    return std::nullopt;
  }
  std::string scratch;
  return DownwardWalk(path->steps, source.node->tree(), *subtree).next(options.values, scratch);
}

}  // namespace xmlrox
