#include "flwor/lasting_index.hpp"

#include <algorithm>

#include "eval/paths.hpp"
#include "flwor/speculation.hpp"
#include "flwor/stored_parts.hpp"
#include "graph/path_run.hpp"
#include "join/path_set.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kLeastIndexedRows = 8;

// A range takes no memory as written.
constexpr std::size_t kLongestIndexedRange = 1 << 20;

// A search through the stored value index costs about as much as indexing this many items.
constexpr std::size_t kRowsForEachLookup = 2000;

// How many searches cost as much as the index. Only an equality below stored documents is cheap.
std::size_t searches_worth_an_index(const Correlation& correlation, Evaluator& evaluator,
                                    const Focus& focus) {
  const bool is_loop = correlation.steps.empty();
  const Expr& input = *correlation.start;
  if (correlation.comparison->kind != ExprKind::GeneralCompare ||
      correlation.op != CompareOp::Equal ||
      !as_path_comparison(*correlation.comparison, correlation.anchor) ||
      (is_loop && (correlation.anchor.variable == kNoSlot || input.kind != ExprKind::Path))) {
    return 0;
  }
  const Expr& step = is_loop ? input.last_child() : *correlation.steps.back();
  const Expr& start = is_loop ? input.child(0) : input;
  if (step.kind != ExprKind::Step) {
    return 0;
  }
  const Sequence starts = evaluator.evaluate(start, focus);
  const Segment* segment =
      !starts.empty() && starts.front().is_node() ? starts.front().tree().as_segment() : nullptr;
  if (segment == nullptr || path_of(*segment, starts.front()) != kDocumentPath) {
    return 0;
  }
  const Summary& summary = segment->summary();
  const std::uint64_t rows = nodes_on(summary, paths_matching(summary, step.as<StepExpr>().test));
  // Each search also goes through all the documents.
  return rows / summary.document_ids.size() * starts.size() / (kRowsForEachLookup + starts.size());
}

Sequence items_to_index(const Correlation& correlation, Evaluator& evaluator, const Focus& focus,
                        RunContext& context) {
  Sequence starts = evaluator.evaluate(*correlation.start, focus);
  if (correlation.steps.empty()) {
    return starts;
  }
  std::optional<StoredParts> parts =
      is_quickly_walked(starts, context.settings) ? std::nullopt : StoredParts::of(starts);
  if (!parts) {
    return apply_path_parts(evaluator, std::move(starts), correlation.steps);
  }
  const PathPlan plan = plan_path(correlation.steps, Language::XQuery);
  const GraphOwner all = parts->owner(evaluator, focus);
  Sequence items;
  for (std::size_t part = 0; part < all.parts.size(); ++part) {
    const GraphOwner owner{{all.parts[part]}, &evaluator, focus};
    const NodeSet nodes = run_path(plan, std::move(parts->nodes[part]), owner, context).nodes;
    items.append(items_of(nodes, 0, nodes.size()));
  }
  return items;
}

std::shared_ptr<LastingIndex::Rows> build_index(const Correlation& correlation,
                                                Evaluator& evaluator, const Focus& focus,
                                                RunContext& context) {
  Recording recording(context, "Index", [&] { return describe(correlation); });
  std::shared_ptr<LastingIndex::Rows> rows(new LastingIndex::Rows{
      items_to_index(correlation, evaluator, focus, context),
      ComparisonIndex(correlation.comparison->kind, correlation.op, evaluator.compare_rules())});
  if (rows->items.size() >= (rows->items.is_range() ? kLongestIndexedRange : UINT32_MAX) ||
      (context.settings.is_thrifty && rows->items.size() < kLeastIndexedRows)) {
    return nullptr;
  }
  const Slot variable = correlation.anchor.variable;
  std::uint32_t row = 0;
  for (const Item& item : rows->items) {
    const Focus inner = variable == kNoSlot ? Focus{&item} : focus;
    if (variable != kNoSlot) {
      evaluator.bind(variable, item);
    }
    const auto passes = [&](const Expr* filter) {
      if (filter->kind != ExprKind::LetClause) {
        return evaluator.test(*filter, inner);
      }
      evaluator.bind(filter->as<BindingExpr>().variable().slot,
                     evaluator.evaluate(filter->child(0), inner));
      return true;
    };
    if (std::ranges::all_of(correlation.filters, passes) &&
        !rows->index.add(row, evaluator.evaluate(*correlation.key, inner))) {
      return nullptr;
    }
    ++row;
  }
  recording.count("Builds", 1);
  recording.count("Rows", row);
  recording.add_time("Time");
  return rows;
}

}  // namespace

bool LastingIndex::has_same_inputs(const Correlation& correlation, Evaluator& evaluator,
                                   const Focus& focus) {
  bool is_same = !inputs_.empty();
  inputs_.resize(correlation.variables.size() + 1);
  const auto note = [&](Sequence& known, const Sequence& value) {
    if (!known.is_copy_of(value)) {
      known = value;
      is_same = false;
    }
  };
  for (std::size_t index = 0; index < correlation.variables.size(); ++index) {
    note(inputs_[index], evaluator.variable(correlation.variables[index]));
  }
  if (focus.item != nullptr && (correlation.uses_item || correlation.uses_root)) {
    const bool needs_root_only = !correlation.uses_item && focus.item->is_node();
    note(inputs_.back(), needs_root_only ? Item(focus.item->node().root()) : *focus.item);
  }
  return is_same;
}

std::optional<LastingIndex::Found> LastingIndex::probe(const Correlation& correlation,
                                                       Evaluator& evaluator, const Focus& focus,
                                                       RunContext& context) {
  if (!has_same_inputs(correlation, evaluator, focus)) {
    rows_ = nullptr;
    searches_ = 0;
    return std::nullopt;
  }
  if (++searches_ == 1) {
    const auto worth = [&] { return searches_worth_an_index(correlation, evaluator, focus); };
    searches_to_wait_ = context.settings.is_thrifty ? speculate(worth).value_or(0) : 0;
  }
  std::shared_ptr<Rows> rows = rows_;
  if (searches_ == searches_to_wait_ + 1) {
    const std::size_t searches = searches_;
    attempt([&] { rows = build_index(correlation, evaluator, focus, context); });
    // Building may have called this very function with other inputs.
    has_same_inputs(correlation, evaluator, focus);
    searches_ = searches;
    searches_to_wait_ = searches - 1;
    rows_ = rows;
  }
  if (!rows) {
    return std::nullopt;
  }
  auto matches = speculate([&] {
                   return rows->index.find(evaluator.evaluate(*correlation.probe, focus));
                 }).value_or(std::nullopt);
  if (!matches) {
    return std::nullopt;
  }
  Recording recording(context, "Index", [&] { return describe(correlation); });
  recording.count("Probes", 1);
  return Found{std::move(rows), std::move(*matches)};
}

}  // namespace xmlrox
