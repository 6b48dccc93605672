#include "validator/tags.hpp"

namespace xmlrox::validator {

const xmlChar* TagReader::intern(std::string_view text) {
  return text.empty()
             ? nullptr
             : xmlDictLookup(names_.get(), as_xml(text.data()), static_cast<int>(text.size()));
}

// They are long and few, so comparing is quicker than hashing.
const xmlChar* TagReader::intern_namespace(std::string_view uri) {
  constexpr std::size_t kMostCompared = 8;
  if (const auto known = std::ranges::find(first_namespaces_, uri);
      known != first_namespaces_.end()) {
    return as_xml(known->data());
  }
  const xmlChar* interned = intern(uri);
  if (interned != nullptr && first_namespaces_.size() < kMostCompared) {
    first_namespaces_.push_back(as_view(interned));
  }
  return interned;
}

TagName TagReader::read_name(FieldReader& events) {
  return {intern_namespace(events.text()), intern(events.text()), intern(events.text())};
}

void TagReader::open(const TagName& name) {
  tag_.name = name;
  tag_.position = 0;
  tag_.namespaces.clear();
  tag_.attributes.clear();
  if (depth_ > 0) {
    Siblings& siblings = open_[depth_ - 1].children[name.local];
    ++siblings.all;
    tag_.position = name.uri != nullptr ? siblings.all : ++siblings.without_namespace;
  }
  open_.resize(std::max(open_.size(), ++depth_));
  OpenElement& element = open_[depth_ - 1];
  element.name = name;
  element.position = tag_.position;
  if (!element.children.empty()) {
    element.children = {};
  }
}

void TagReader::read(FieldReader events, TagSink& sink) {
  bool is_in_tag = false;
  while (!events.at_end()) {
    const auto event = events.byte<Event>();
    if (event == Event::Declare) {
      const xmlChar* prefix = intern(events.text());
      const xmlChar* uri = intern(events.text());
      tag_.namespaces.insert(tag_.namespaces.end(), {prefix, uri != nullptr ? uri : as_xml("")});
      prefixes_[as_view(uri)] = as_view(prefix);
      continue;
    }
    if (event == Event::Attribute) {
      tag_.attributes.push_back({read_name(events), events.text()});
      continue;
    }
    if (std::exchange(is_in_tag, event == Event::Start)) {
      sink.start(tag_);
    }
    if (event == Event::Text) {
      text_ += events.text();  // libxml2 would copy all the earlier pieces for each
      continue;
    }
    if (!text_.empty()) {
      sink.text(text_);
      text_.clear();
    }
    if (event == Event::Start) {
      open(read_name(events));
    } else {
      sink.end(open_[depth_ - 1].name);
      --depth_;
    }
  }
  if (is_in_tag) {
    sink.start(tag_);
  }
}

std::string TagReader::location() const {
  std::string path;
  for (std::size_t level = 0; level < depth_; ++level) {
    const OpenElement& element = open_[level];
    path += '/' + location_step(element.name.uri != nullptr, as_view(element.name.local),
                                element.position);
  }
  return path;
}

std::string TagReader::with_prefixes(std::string_view message) const {
  std::string out;
  for (std::size_t open = 0; (open = message.find('{')) != std::string_view::npos;) {
    out += message.substr(0, open);
    message.remove_prefix(open);
    const std::size_t close = message.find_first_of("{}", 1);
    const auto found = close == std::string_view::npos || close == 1 || message[close] != '}'
                           ? prefixes_.end()
                           : prefixes_.find(message.substr(1, close - 1));
    if (found == prefixes_.end()) {
      out += '{';
      message.remove_prefix(1);
    } else {
      out.append(found->second).append(found->second.empty() ? "" : ":");
      message.remove_prefix(close + 1);
    }
  }
  return out.append(message);
}

void TreeBuilder::start(const Tag& tag) {
  open_ = xmlAddChild(open_, xmlNewDocNode(document_.get(), nullptr, tag.name.local, nullptr));
  open_->_private = reinterpret_cast<void*>(tag.position);  // NOLINT(performance-no-int-to-ptr)
  for (std::size_t index = 0; index < tag.namespaces.size(); index += 2) {
    xmlNewNs(open_, tag.namespaces[index + 1], tag.namespaces[index]);
  }
  const auto namespace_of = [&](const TagName& name) {
    return name.uri == nullptr ? nullptr : xmlSearchNs(document_.get(), open_, name.prefix);
  };
  xmlSetNs(open_, namespace_of(tag.name));
  for (const auto& [name, value] : tag.attributes) {
    xmlNewNsProp(open_, namespace_of(name), name.local, as_xml(value.data()));
  }
}

void TreeBuilder::text(const std::string& whole) {
  xmlAddChild(open_, xmlNewDocText(document_.get(), as_xml(whole.c_str())));
}

std::string TreeBuilder::location_of(const xmlNode* node) {
  std::string path;
  for (; node != nullptr; node = node->parent) {
    if (node->type == XML_ELEMENT_NODE) {
      path.insert(0, '/' + location_step(node->ns != nullptr, as_view(node->name),
                                         reinterpret_cast<std::size_t>(node->_private)));
    }
  }
  return path;
}

}  // namespace xmlrox::validator
