// The catalog and the test sets of the W3C's QT3 suite, read as trees.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xdm/item.hpp"

namespace xmlrox::qt3 {

Node parse_document(std::string_view xml, std::string_view uri = {});

// An element of one of the suite's files.
class Element {
 public:
  static Element read_root(const std::string& path);

  const std::string& name() const { return node_.name().local; }
  std::optional<std::string> find(std::string_view attribute) const;
  std::string operator[](std::string_view attribute) const { return find(attribute).value_or(""); }

  // All of them when `name` is empty.
  std::vector<Element> children(std::string_view name = {}) const;

  // Of the file that holds the element, and of the one that its `file` attribute names.
  std::string own_path() const { return node_.tree().document_uri(node_.pre()); }
  std::string file_path() const;

  // Its text, or that of the file that it names.
  std::string content() const;

  // Whether it, or an element inside it, names a file that does not exist.
  bool names_missing_file() const;

  const Node& node() const { return node_; }

 private:
  explicit Element(Node node) : node_(std::move(node)) {}

  Node node_;
};

struct TestCase {
  std::string id;  // set/case
  Element element;
  std::vector<Element> dependencies;
  std::optional<Element> environment;

  // A case of the update suite has several, each of which sees the updates of those before.
  std::vector<Element> steps() const { return element.children("test"); }
  bool tests_updates() const { return id.starts_with("upd-"); }
  std::string query() const { return steps().front().content(); }
  Element assertion() const { return element.children("result").front().children().front(); }

  // The environment's elements of this name.
  std::vector<Element> settings(std::string_view name) const {
    return environment ? environment->children(name) : std::vector<Element>();
  }
};

std::vector<TestCase> read_test_set(const Element& catalog, const Element& entry);

}  // namespace xmlrox::qt3
