#include "storage/step.hpp"

#include <array>

namespace xmlrox {
namespace {

std::string describe_name(const NodeTest& test) {
  std::string local = test.local.value_or("*");
  if (!test.uri) {
    return test.local ? "*:" + local : local;
  }
  return test.uri->empty() && test.local ? local : "Q{" + *test.uri + "}" + local;
}

}  // namespace

const char* axis_name(Axis axis) {
  static constexpr std::array kNames = {
      "child",    "descendant",        "descendant-or-self", "attribute",
      "self",     "following-sibling", "following",          "namespace",
      "parent",   "ancestor",          "ancestor-or-self",   "preceding-sibling",
      "preceding"};
  return kNames.at(static_cast<std::size_t>(axis));
}

std::string describe(const NodeTest& test) {
  if (!test.kind) {
    return "node()";
  }
  switch (*test.kind) {
    case NodeKind::Document:
      return "document-node()";
    case NodeKind::Element:
      return describe_name(test);
    case NodeKind::Attribute:
      return "@" + describe_name(test);
    case NodeKind::Text:
      return "text()";
    case NodeKind::Comment:
      return "comment()";
    case NodeKind::ProcessingInstruction:
      return "processing-instruction(" + test.local.value_or("") + ")";
    case NodeKind::Namespace:
      return "namespace-node()";
  }
  return {};
}

}  // namespace xmlrox
