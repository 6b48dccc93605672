#include "engine/plain_rows.hpp"

#include <algorithm>

#include "engine/column_rows.hpp"

namespace xmlrox {
namespace {

std::vector<Item> contexts_of(const Module& module, const Source& source) {
  if (source.node) {
    return {*source.node};
  }
  if (source.collection != nullptr && source.only_document) {
    const auto document = source.collection->find_document(*source.only_document);
    return document ? std::vector<Item>{Node(*document->segment, document->pre)}
                    : std::vector<Item>();
  }
  if (source.collection != nullptr && module.runs_per_document) {
    return documents_of(*source.collection).take_items();
  }
  return {Item()};
}

}  // namespace

PlainRows::PlainRows(std::shared_ptr<const Module> module, const Source& source,
                     const Environment& environment, RunOptions options)
    : module_(std::move(module)),
      options_(std::move(options)),
      evaluator_(std::in_place, *module_, environment, source.collection),
      contexts_(contexts_of(*module_, source)),
      position_(source.position),
      size_(source.size) {}

Focus PlainRows::take_context() {
  check_interrupts();
  const Item& context = contexts_[next_context_];
  if (next_context_ > 0 && &contexts_[next_context_ - 1].tree() != &context.tree()) {
    contexts_[next_context_ - 1].tree().as_segment()->release_buffers();
  }
  if (next_context_++ > 0 && module_->has_prolog_of_focus()) {
    const Environment& environment = evaluator_->environment();
    evaluator_.emplace(*module_, environment, evaluator_->source());
  }
  return evaluator_->start(context, position_, size_);
}

Sequence PlainRows::evaluate_next() {
  const Focus focus = take_context();
  return evaluator_->evaluate(*module_->body.expr, focus);
}

bool PlainRows::next_item() {
  while (next_item_ == items_.size()) {
    if (!has_context()) {
      return false;
    }
    items_ = evaluate_next();
    next_item_ = 0;
  }
  check_interrupts();
  current_ = items_.item_at(next_item_++);
  return true;
}

bool PlainRows::next() {
  while (next_item()) {
    if (!options_.values || is_among(value(), *options_.values)) {
      return true;
    }
  }
  return false;
}

std::string_view PlainRows::value() {
  return row_value(current_, module_->is_xpath1(), scratch_);
}

std::optional<StoredNode> PlainRows::stored_node() {
  return as_stored_node(current_);
}

std::optional<NodeAddress> PlainRows::address() {
  const auto node = stored_node();
  return node ? std::optional(node->segment->address(node->pre)) : std::nullopt;
}

void PlainRows::serialize(std::string& out) {
  serialize_row(current_, module_->is_xpath1(), out);
}

std::uint64_t PlainRows::count() {
  std::uint64_t rows = 0;
  while (options_.values ? next() : has_context()) {
    rows += options_.values ? 1 : evaluate_next().size();
  }
  return rows;
}

bool PlainRows::is_true() {
  while (has_context()) {
    if (const Focus focus = take_context(); evaluator_->test(*module_->body.expr, focus)) {
      return true;
    }
  }
  return false;
}

void PlainRows::explain(std::vector<PlanNote>& notes) const {
  const PlanNote note = describe_plain_evaluation();
  if (std::ranges::find(notes, note.kind, &PlanNote::kind) == notes.end()) {
    notes.push_back(note);
  }
}

PlanNote describe_plain_evaluation() {
  return {"Evaluator", "an item at a time", {}, {}};
}

}  // namespace xmlrox
