// The events of a document, read as tags and texts.
#pragma once

#include <libxml/dict.h>

#include <map>
#include <unordered_map>
#include <vector>

#include "validator/libxml_host.hpp"

namespace xmlrox::validator {

// Its parts last as long as their reader, and are null when absent.
struct TagName {
  const xmlChar* uri = nullptr;
  const xmlChar* local = nullptr;
  const xmlChar* prefix = nullptr;
};

struct Tag {
  struct Attribute {
    TagName name;
    std::string_view value;  // with a zero byte after it
  };

  TagName name;
  std::size_t position = 0;                // as location_step takes it
  std::vector<const xmlChar*> namespaces;  // a prefix, its namespace, and so on
  std::vector<Attribute> attributes;
};

class TagSink {
 public:
  virtual ~TagSink() = default;
  virtual void start(const Tag& tag) = 0;
  virtual void text(const std::string& whole) = 0;
  virtual void end(const TagName& name) = 0;
};

class TagReader {
 public:
  void read(FieldReader events, TagSink& sink);

  bool is_within_root() const { return depth_ > 0; }

  // Of the element whose tag or text the sink is being given.
  std::string location() const;

  // With the document's prefix for each {namespace} that has one.
  std::string with_prefixes(std::string_view message) const;

 private:
  struct Siblings {
    std::size_t all = 0;
    std::size_t without_namespace = 0;
  };
  struct OpenElement {
    TagName name;
    std::size_t position = 0;
    std::unordered_map<const xmlChar*, Siblings> children;  // by local name
  };

  const xmlChar* intern(std::string_view text);
  const xmlChar* intern_namespace(std::string_view uri);
  TagName read_name(FieldReader& events);
  void open(const TagName& name);

  Owned<xmlDict, xmlDictFree> names_{xmlDictCreate()};
  std::vector<std::string_view> first_namespaces_;
  std::vector<OpenElement> open_;  // the first `depth_` are
  std::size_t depth_ = 0;
  Tag tag_;
  std::string text_;
  std::map<std::string_view, std::string_view> prefixes_ = {
      {"http://www.w3.org/XML/1998/namespace", "xml"}};  // by namespace
};

// Builds libxml2's tree.
class TreeBuilder final : public TagSink {
 public:
  void start(const Tag& tag) override;
  void text(const std::string& whole) override;
  void end(const TagName& /*name*/) override { open_ = open_->parent; }

  xmlDoc& document() { return *document_; }

  static std::string location_of(const xmlNode* node);

 private:
  OwnedDocument document_{xmlNewDoc(nullptr)};
  xmlNode* open_ = reinterpret_cast<xmlNode*>(document_.get());
};

}  // namespace xmlrox::validator
