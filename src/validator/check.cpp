#include "validator/check.hpp"

namespace xmlrox::validator {
namespace {

constexpr std::size_t kMostKeptEventBytes = std::size_t{64} << 20;
constexpr std::size_t kLongestMessage = 4000;

// XML Schema's messages begin "Element 'a', attribute '{uri}b': ".
std::string step_to_attribute(std::string_view message) {
  constexpr std::string_view kMark = "', attribute '";
  const std::size_t mark = message.find(kMark);
  if (!message.starts_with("Element '") || mark >= message.find("': ")) {
    return "";
  }
  std::string_view name = message.substr(mark + kMark.size());
  name = name.substr(0, name.find("': "));
  return "/@" + location_step(name.starts_with('{'), name.substr(name.rfind('}') + 1), 0);
}

// As a parser that leaves entities alone would give it.
std::string with_ampersands_escaped(std::string_view value) {
  std::string escaped;
  for (const char c : value) {
    escaped += c == '&' ? "&#38;" : std::string_view(&c, 1);
  }
  return escaped;
}

}  // namespace

Check::Check(std::shared_ptr<const Grammar> grammar, std::size_t most_findings)
    : grammar_(std::move(grammar)), most_findings_(most_findings) {
  if (grammar_->xml_schema) {
    stream_.reset(xmlSchemaNewValidCtxt(grammar_->xml_schema.get()));
    plug_ = xmlSchemaSAXPlug(stream_.get(), &sax_, &sax_data_);
    keeps_events_ = !grammar_->id_attributes.empty();
  } else {
    tree_ = std::make_unique<TreeBuilder>();
  }
}

Check::~Check() {
  if (plug_ != nullptr) {
    xmlSchemaSAXUnplug(plug_);
  }
}

void Check::read(FieldReader events) {
  if (tree_) {
    return tags_.read(events, *tree_);
  }
  keeps_events_ = keeps_events_ && kept_events_.size() <= kMostKeptEventBytes;
  if (keeps_events_) {
    kept_events_ += events.rest();
  }
  on_error = [this](const xmlError& error) {
    add_finding(tags_.location(), as_view(error.message));
    if (error.code == XML_SCHEMAV_INTERNAL) {  // after which libxml2 takes no more events
      most_findings_ = findings_;
    }
  };
  tags_.read(events, *this);
  on_error = nullptr;
}

void Check::note_possible_id(std::string_view value) {
  const std::size_t begin = value.find_first_not_of(" \t\r\n");
  value.remove_prefix(std::min(begin, value.size()));
  value = value.substr(0, value.find_first_of(" \t\r\n"));
  may_repeat_id_ = may_repeat_id_ || !possible_ids_.emplace(value).second;
}

void Check::start(const Tag& tag) {
  if (has_enough()) {
    return;
  }
  std::vector<const xmlChar*> attributes;
  std::vector<std::string> escaped;
  escaped.reserve(tag.attributes.size());
  for (const Tag::Attribute& attribute : tag.attributes) {
    std::string_view value = attribute.value;
    if (keeps_events_ && grammar_->id_attributes.contains(as_view(attribute.name.local))) {
      note_possible_id(value);
    }
    if (value.find('&') != std::string_view::npos) {
      value = escaped.emplace_back(with_ampersands_escaped(value));
    }
    attributes.insert(attributes.end(),
                      {attribute.name.local, attribute.name.prefix, attribute.name.uri,
                       as_xml(value.data()), as_xml(value.data() + value.size())});
  }
  sax_->startElementNs(sax_data_, tag.name.local, tag.name.prefix, tag.name.uri,
                       static_cast<int>(tag.namespaces.size() / 2),
                       const_cast<const xmlChar**>(tag.namespaces.data()),
                       static_cast<int>(tag.attributes.size()), 0, attributes.data());
}

void Check::text(const std::string& whole) {
  if (!has_enough()) {
    sax_->characters(sax_data_, as_xml(whole.c_str()), static_cast<int>(whole.size()));
  }
}

void Check::end(const TagName& name) {
  if (!has_enough()) {
    sax_->endElementNs(sax_data_, name.local, name.prefix, name.uri);
  }
}

void Check::add_finding(std::string location, std::string_view message) {
  if (!has_enough()) {
    ++findings_;
    location += step_to_attribute(message);
    answer_.text(location.empty() ? "/" : location);
    answer_.text(tags_.with_prefixes(message.substr(0, kLongestMessage)));
  }
}

void Check::check_tree(TreeBuilder& tree) {
  on_error = [this](const xmlError& error) {
    add_finding(TreeBuilder::location_of(static_cast<const xmlNode*>(error.node)),
                as_view(error.message));
  };
  const bool is_valid = grammar_->accepts(tree.document());
  on_error = nullptr;
  if (is_valid) {  // RELAX NG may have reported a choice that it then went back on
    answer_.clear();
  } else if (findings_ == 0) {
    add_finding("", "The document does not match the schema.");
  }
}

MessageWriter& Check::finish() {
  if (tags_.is_within_root()) {
    return answer_;
  }
  if (tree_) {
    check_tree(*tree_);
  } else if (findings_ == 0 && may_repeat_id_ && keeps_events_) {
    TreeBuilder tree;
    TagReader().read(FieldReader(kept_events_), tree);
    check_tree(tree);
  } else if (findings_ == 0 && xmlSchemaIsValid(stream_.get()) != 1) {
    add_finding("", "The document does not match the schema.");
  }
  return answer_;
}

}  // namespace xmlrox::validator
