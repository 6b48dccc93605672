#include "storage/step.hpp"

namespace xmlrox {
namespace {

std::string describe_name(const NodeTest& test) {
  std::string local = test.local.value_or("*");
  if (!test.uri) {
    return test.local ? "*:" + local : local;
  }
  if (test.prefix) {
    return test.prefix->empty() ? local : *test.prefix + ":" + local;
  }
  return test.uri->empty() && test.local ? local : "Q{" + *test.uri + "}" + local;
}

}  // namespace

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
