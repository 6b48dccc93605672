#include "load/splitter.hpp"

#include <algorithm>
#include <map>

#include "shred/sink_feeder.hpp"

namespace xmlrox {
namespace {

void append_quoted_namespace(std::string_view uri, std::string& tags) {
  tags += '"';
  for (const char c : uri) {
    if (std::string_view("&<\"\t\n\r").find(c) == std::string_view::npos) {
      tags += c;
    } else {
      tags += "&#" + std::to_string(c) + ';';
    }
  }
  tags += '"';
}

}  // namespace

void Splitter::start_element(const NameView& name) {
  if (depth_in_record_ == 0) {
    start_outside(name);
    return;
  }
  ++depth_in_record_;
  if (NodeSink* sink = content_sink()) {
    sink->start_element(name);
  }
}

void Splitter::start_outside(const NameView& name) {
  const std::optional<SplitPath::Steps> below = path_.steps_below(
      ancestors_.empty() ? path_.first_steps() : ancestors_.back().steps_below, name);
  if (below) {
    ancestors_.push_back(
        {std::string(name.prefix).append(name.prefix.empty() ? "" : ":").append(name.local), *below,
         declarations_.size()});
    if (root_name_.empty()) {
      root_name_ = ancestors_.back().name;
    }
    return;
  }
  depth_in_record_ = 1;
  record_ = records_.start_record();
  if (record_ != nullptr) {
    record_->start_element(name);
    is_in_first_tag_ = !declarations_.empty();
    own_prefixes_.clear();
  }
}

void Splitter::end_element() {
  if (depth_in_record_ == 0) {
    if (declarations_.size() > ancestors_.back().first_declaration) {
      declarations_.resize(ancestors_.back().first_declaration);
      inherited_.reset();
    }
    ancestors_.pop_back();
    return;
  }
  if (NodeSink* sink = content_sink()) {
    sink->end_element();
  }
  if (--depth_in_record_ == 0) {
    record_ = nullptr;
    records_.end_record();
  }
}

void Splitter::declare_namespace(std::string_view prefix, std::string_view uri) {
  if (depth_in_record_ == 0) {
    declarations_.push_back({std::string(prefix), std::string(uri)});
    inherited_.reset();
  } else if (record_ != nullptr) {
    if (is_in_first_tag_) {
      own_prefixes_.emplace_back(prefix);
    }
    record_->declare_namespace(prefix, uri);
  }
}

const std::vector<Splitter::Declaration>& Splitter::inherited() {
  if (!inherited_) {
    if (declarations_.size() > kMaxInheritedNamespaces) {
      fail_xml_limit("namespace declarations around a record", kMaxInheritedNamespaces);
    }
    std::map<std::string_view, const Declaration*> nearest;
    for (const Declaration& declaration : declarations_) {
      nearest[declaration.prefix] = &declaration;
    }
    inherited_.emplace();
    for (const Declaration& declaration : declarations_) {
      if (nearest[declaration.prefix] == &declaration && !declaration.uri.empty()) {
        inherited_->push_back(declaration);
      }
    }
  }
  return *inherited_;
}

void Splitter::declare_inherited() {
  is_in_first_tag_ = false;
  std::ranges::sort(own_prefixes_);
  for (const Declaration& declaration : inherited()) {
    if (!std::ranges::binary_search(own_prefixes_, declaration.prefix)) {
      record_->declare_namespace(declaration.prefix, declaration.uri);
    }
  }
}

void Splitter::attribute(const NameView& name, std::string_view value) {
  if (NodeSink* sink = content_sink()) {
    sink->attribute(name, value);
  }
}

void Splitter::text(std::string_view piece) {
  if (NodeSink* sink = content_sink()) {
    sink->text(piece);
  }
}

void Splitter::comment(std::string_view value) {
  if (NodeSink* sink = content_sink()) {
    sink->comment(value);
  }
}

void Splitter::processing_instruction(std::string_view target, std::string_view value) {
  if (NodeSink* sink = content_sink()) {
    sink->processing_instruction(target, value);
  }
}

std::string Splitter::open_tags() const {
  std::string tags;
  std::size_t next = 0;
  for (std::size_t depth = 0; depth < ancestors_.size(); ++depth) {
    tags.append("<").append(ancestors_[depth].name);
    const bool is_last = depth + 1 == ancestors_.size();
    for (; next < (is_last ? declarations_.size() : ancestors_[depth + 1].first_declaration);
         ++next) {
      const Declaration& declaration = declarations_[next];
      tags.append(declaration.prefix.empty() ? " xmlns" : " xmlns:").append(declaration.prefix);
      append_quoted_namespace(declaration.uri, tags += '=');
    }
    tags += "\n>";  // libxml2 counts columns in bytes here and in characters there
  }
  return tags;
}

}  // namespace xmlrox
