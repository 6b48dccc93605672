#include "pg/reader/item_reader.hpp"

#include "engine/namespace_miss.hpp"
#include "engine/narrowing.hpp"
#include "parallel/team_rows.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/doc/doc_value.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg {
namespace {

std::vector<DocumentId> all_documents(const Collection& collection) {
  std::vector<DocumentId> ids;
  for (const StoredNode& root : collection.documents()) {
    check_interrupts();
    ids.push_back(root.segment->order(root.pre).document);
  }
  return ids;
}

}  // namespace

void ItemReader::start(std::span<const ReaderInput> inputs, const RunOptions& options) {
  const ReaderInput& input = inputs.front();
  stop();
  fields_.reset();
  collections_.refresh();
  call_.bind(input.arguments);
  options_ = options;
  options_.values = input.filters.values;
  narrow(input.filters.columns);
  may_advise_ = true;
  const QueryTraits& traits = call_.query()->traits();
  wanted_uris_ = traits.stays_in_document() ? std::nullopt : input.filters.uris;
  const bool has_named_documents = input.filters.uris && !traits.reads_collections;
  if (has_named_documents || runs_documents_apart()) {
    later_documents_ = has_named_documents ? documents_named(*call_.stored(), *input.filters.uris)
                                           : all_documents(*call_.source().collection);
    std::ranges::reverse(later_documents_);
    may_advise_ = !later_documents_.empty();
    run_on_next_document();
  } else if (options.team != nullptr) {
    may_advise_ = false;  // the rows may all be in other processes
    rows_ = run_in_team(call_.query(), *call_.source().collection, call_.environment(), options_);
  } else {
    run();
  }
}

void ItemReader::narrow(const pathindex::ColumnFilters& filters) {
  narrowed_.reset();
  if (filters.empty() || options_.settings.optimizer == Optimizer::Off) {
    return;
  }
  try {
    if (auto query = narrow_rows(*call_.query(), call_.text(), call_.options(), filters,
                                 *call_.source().collection)) {
      narrowed_ = {compiled_query(query->text, query->options), call_.environment()};
      narrowed_->environment.variables.merge(query->variables);
    }
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {  // such as that of a prolog, which takes no predicate
      throw;
    }
  }
}

void ItemReader::run() {
  rows_ = narrowed_ ? narrowed_->query->run(call_.source(), narrowed_->environment, options_)
                    : call_.run(options_);
  begin_run(options_);
}

void ItemReader::run_on_next_document() {
  std::vector<DocumentId> later = std::move(later_documents_);
  stop();
  if (!later.empty()) {
    call_.keep_only_document(later.back());
    later.pop_back();
    later_documents_ = std::move(later);
    run();
  }
}

bool ItemReader::next() {
  for (; rows_ != nullptr; run_on_next_document()) {
    while (rows_->next()) {
      may_advise_ = false;
      if (!wanted_uris_ || has_wanted_uri()) {
        return true;
      }
      check_interrupts();
    }
  }
  if (std::exchange(may_advise_, false)) {
    advise_on_namespaces();
  }
  return false;
}

bool ItemReader::has_wanted_uri() {
  const std::optional<StoredNode> node = collection_node(*rows_);
  return node && is_among(node->segment->document_uri(node->pre), wanted_uris_.value());
}

// Filters on columns may be the cause, and namespaces blameless.
void ItemReader::advise_on_namespaces() {
  RunOptions first_row = options_;
  first_row.wants_first_rows = true;
  if (!narrowed_ ||
      (has_namespaced_names(*call_.source().collection) && !call_.run(first_row)->next())) {
    advice_.after_no_rows(call_, call_.source(), options_);
  }
}

NullableDatum ItemReader::column(int /*member*/, int column) {
  const Field field = field_of(call_.signature().kind, column).value_or(Field::Value);
  if (field == Field::Value) {
    return not_null(make_text(rows_->value()));
  }
  if (field == Field::Xml) {
    xml_.clear();
    rows_->serialize(xml_);
    return not_null(make_xml(xml_));
  }
  const QueryTraits& traits = call_.query()->traits();
  if (field == Field::Subtree) {
    return not_null(doc_from_items(*rows_, /*takes_rest=*/false, traits.constructs));
  }
  if (field == Field::Node && traits.language == Language::XPath1) {
    return node_column();
  }
  const std::optional<StoredNode> node = collection_node(*rows_);
  return node ? fields_.get(field, *node) : kNullDatum;
}

// XPath 1.0 stays in the collection of its source, and the engine often knows an address without
// reading the node.
NullableDatum ItemReader::node_column() {
  const std::optional<NodeAddress> address =
      call_.stored() == nullptr ? std::nullopt : rows_->address();
  return address ? not_null(make_node(call_.stored()->id(), *address)) : kNullDatum;
}

std::uint64_t ItemReader::count() {
  std::uint64_t rows = 0;
  for (; rows_ != nullptr && !wanted_uris_; run_on_next_document()) {
    rows += rows_->count();
  }
  may_advise_ &= rows == 0;
  return rows + count_by_reading();
}

void ItemReader::stop() {
  if (rows_ != nullptr && options_.analyze) {
    rows_->explain(notes_);
  }
  rows_ = nullptr;
  later_documents_.clear();
}

std::vector<PlanNote> ItemReader::explain() {
  stop();
  return notes_;
}

std::optional<StoredNode> collection_node(Rows& rows) {
  const std::optional<StoredNode> node = rows.stored_node();
  return node && is_stored(*node->segment) ? node : std::nullopt;
}

}  // namespace xmlrox::pg
