#include "load/record_key.hpp"

#include <utility>

#include "xdm/text.hpp"

namespace xmlrox {

RecordKey::RecordKey(std::string path) : path_(std::move(path)) {
  options_.is_path = true;
  options_.namespaces = {{"", std::string(kAnyNamespace)}};
  try {
    compile();
  } catch (const Error& error) {
    uses_prefixes_ = error.code == "XPST0081";
    if (!uses_prefixes_) {
      throw;
    }
  }
}

void RecordKey::compile() {
  query_ = nullptr;
  try {
    query_ = Query::compile(path_, options_);
  } catch (Error& error) {
    error.message += " in the key option";
    throw;
  }
  if (const std::string& function = query_->traits().unstable_function; !function.empty()) {
    fail(ErrorKind::InvalidArgument, "the key option cannot use " + function + "()");
  }
}

void RecordKey::bind_prefixes(const Tree& tree, Pre element) {
  std::map<std::string, std::string> namespaces = {{"", std::string(kAnyNamespace)}};
  for (Pre pre = element, last = tree.node(element).last; pre <= last; ++pre) {
    if (const NodeInfo node = tree.node(pre); node.kind == NodeKind::Namespace) {
      if (path_.find(node.name->local + ':') != std::string::npos) {
        namespaces.emplace(node.name->local, node.name->uri);
      }
    }
  }
  if (query_ == nullptr || namespaces != options_.namespaces) {
    options_.namespaces = std::move(namespaces);
    compile();
  }
}

std::string RecordKey::first_value(const Source& record) const {
  const Environment environment;
  const std::unique_ptr<Rows> items = query_->run(record, environment, {});
  std::string value(items->next() ? trim_space(items->value()) : "");
  if (!value.empty() && items->next()) {
    fail(ErrorKind::InvalidDocument,
         "the key " + quoted_excerpt(path_) + " has several values in a record",
         "Choose one with [1], or join them with string-join().");
  }
  return value;
}

std::string RecordKey::uri_of(const Tree& tree, Pre element) {
  std::string uri;
  try {
    if (uses_prefixes_) {
      bind_prefixes(tree, element);
    }
    Source record;
    record.node = Node(tree, element);
    uri = first_value(record);
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {
      throw;
    }
    fail(ErrorKind::InvalidDocument,
         "the key " + quoted_excerpt(path_) + " fails for a record: " + error.message);
  }
  if (uri.empty()) {
    fail(ErrorKind::InvalidDocument,
         "the key " + quoted_excerpt(path_) + " has no value in a record <" +
             tree.node(element).name->local + ">",
         "The path starts at the record's own element, as in \"@id\".");
  }
  return uri;
}

}  // namespace xmlrox
