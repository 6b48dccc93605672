#include "conformance/suite.hpp"

#include <unistd.h>

#include <algorithm>

#include "eval/axes.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "support/files.hpp"
#include "xdm/atomize.hpp"
#include "xdm/nodes.hpp"
#include "xdm/uri.hpp"

namespace xmlrox::qt3 {

Node parse_document(std::string_view xml, std::string_view uri) {
  auto tree = std::make_unique<MemoryTree>();
  parse_xml(xml, uri, {}, *tree);
  return Node::adopt(std::move(tree));
}

Element Element::read_root(const std::string& path) {
  return Element(parse_document(test::read_file(path), path)).children().front();
}

std::optional<std::string> Element::find(std::string_view attribute) const {
  const auto found = find_attribute(node_, "", attribute);
  return found ? std::optional(string_value(*found)) : std::nullopt;
}

std::vector<Element> Element::children(std::string_view name) const {
  const NodeTest test{
      NodeKind::Element, {}, name.empty() ? std::nullopt : std::optional(std::string(name))};
  std::vector<Element> found;
  walk_axis(node_, Axis::Child, test, [&](const Item& child) {
    found.push_back(Element(child.node()));
    return true;
  });
  return found;
}

std::string Element::file_path() const {
  return resolve_uri((*this)["file"], own_path());
}

std::string Element::content() const {
  return find("file") ? test::read_file(file_path()) : string_value(node_);
}

bool Element::names_missing_file() const {
  return (find("file") && access(file_path().c_str(), R_OK) != 0) ||
         std::ranges::any_of(children(), &Element::names_missing_file);
}

std::vector<TestCase> read_test_set(const Element& catalog, const Element& entry) {
  const Element set = Element::read_root(entry.file_path());
  std::map<std::string, Element> environments;
  for (const Element& owner : {set, catalog}) {
    for (const Element& environment : owner.children("environment")) {
      environments.emplace(environment["name"], environment);
    }
  }
  const std::vector<Element> shared_dependencies = set.children("dependency");
  std::vector<TestCase> cases;
  for (const Element& element : set.children("test-case")) {
    TestCase test{
        entry["name"] + '/' + element["name"], element, element.children("dependency"), {}};
    // A case's own language versions replace those of its set.
    const auto is_spec = [](const Element& dependency) { return dependency["type"] == "spec"; };
    const bool has_own_spec = std::ranges::any_of(test.dependencies, is_spec);
    for (const Element& dependency : shared_dependencies) {
      if (!has_own_spec || !is_spec(dependency)) {
        test.dependencies.push_back(dependency);
      }
    }
    for (const Element& environment : element.children("environment")) {
      test.environment =
          environment.find("ref") ? environments.at(environment["ref"]) : environment;
    }
    cases.push_back(std::move(test));
  }
  return cases;
}

}  // namespace xmlrox::qt3
