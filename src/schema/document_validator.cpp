#include "schema/document_validator.hpp"

#include "eval/content_writer.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// The same place, from the root element as the context.
std::string relative_location(const std::string& location) {
  const std::size_t second_step = location.find('/', 1);
  return second_step == std::string::npos ? "." : location.substr(second_step + 1);
}

}  // namespace

DocumentValidator::DocumentValidator(const Schemas& schemas, Resources& resources, Wanted wanted,
                                     NodeSink* next)
    : schemas_(schemas), wanted_(wanted), next_(next), sinks_(next != nullptr ? 1 : 0, next) {
  for (const std::shared_ptr<const Schema>& schema : schemas) {
    sinks_.push_back(validations_.emplace_back(schema->begin(resources, wanted)).get());
  }
}

void DocumentValidator::read(const Node& node) {
  is_element_ = node.kind() == NodeKind::Element;
  if (is_element_) {
    ContentWriter(Prolog(), *this).add(node);
  } else if (node.kind() == NodeKind::Document) {
    node.tree().replay(node.pre(), *this);
  } else {
    fail(ErrorKind::InvalidArgument, "only a document or an element can be validated");
  }
}

std::vector<Finding> DocumentValidator::finish() {
  last_asked_ = schemas_.front().get();
  if (roots_ != 1) {
    abandon();
    return {{"/", "", "error", "A document has one root element, and no text beside it."}};
  }
  std::vector<Finding> findings;
  for (std::size_t index = 0; index < validations_.size(); ++index) {
    if (wanted_ == Wanted::FirstError && !findings.empty()) {
      validations_[index]->abandon();
      continue;
    }
    last_asked_ = schemas_[index].get();
    for (Finding& finding : validations_[index]->finish()) {
      finding.location = is_element_ ? relative_location(finding.location) : finding.location;
      findings.push_back(std::move(finding));
    }
  }
  return findings;
}

std::optional<Error> DocumentValidator::refusal() {
  const std::vector<Finding> findings = finish();
  if (findings.empty()) {
    return std::nullopt;
  }
  const Finding& first = findings.front();
  const bool is_named = first.rule.empty() || first.message.find(first.rule) != std::string::npos;
  Error error(ErrorKind::SchemaViolation, "not valid against \"" + last_asked_->resource.name() +
                                              "\", at " + first.location + ": " +
                                              (is_named ? "" : first.rule + ": ") + first.message);
  error.hint = "xmlrox.validate lists all that is wrong with a value.";
  return error;
}

void DocumentValidator::abandon() {
  for (const std::unique_ptr<Validation>& validation : validations_) {
    validation->abandon();
  }
}

void DocumentValidator::start_document(std::string_view uri) {
  if (next_ != nullptr) {
    next_->start_document(uri);
  }
}

void DocumentValidator::end_document() {
  if (next_ != nullptr) {
    next_->end_document();
  }
}

void DocumentValidator::start_element(const NameView& name) {
  if (depth_++ == 0 && ++roots_ > 1) {
    sinks_.resize(next_ != nullptr ? 1 : 0);
  }
  for (NodeSink* sink : sinks_) {
    sink->start_element(name);
  }
}

void DocumentValidator::end_element() {
  --depth_;
  for (NodeSink* sink : sinks_) {
    sink->end_element();
  }
}

void DocumentValidator::declare_namespace(std::string_view prefix, std::string_view uri) {
  expect_intact(depth_ > 0, "nodes are not nested");
  for (NodeSink* sink : sinks_) {
    sink->declare_namespace(prefix, uri);
  }
}

void DocumentValidator::attribute(const NameView& name, std::string_view value) {
  expect_intact(depth_ > 0, "nodes are not nested");
  for (NodeSink* sink : sinks_) {
    sink->attribute(name, value);
  }
}

void DocumentValidator::text(std::string_view piece) {
  if (depth_ == 0) {
    roots_ += trim_space(piece).empty() ? 0 : 2;
  }
  for (NodeSink* sink : sinks_) {
    if (depth_ > 0 || sink == next_) {
      sink->text(piece);
    }
  }
}

void DocumentValidator::comment(std::string_view value) {
  for (NodeSink* sink : sinks_) {
    sink->comment(value);
  }
}

void DocumentValidator::processing_instruction(std::string_view target, std::string_view value) {
  for (NodeSink* sink : sinks_) {
    sink->processing_instruction(target, value);
  }
}

}  // namespace xmlrox
