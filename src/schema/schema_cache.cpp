#include "schema/schema_cache.hpp"

#include "base/lru_cache.hpp"
#include "base/memory.hpp"
#include "input/xml_text.hpp"
#include "schema/grammar.hpp"
#include "schema/schematron.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxCachedSchemas = 32;

bool looks_like_dtd(std::string_view text) {
  text = without_leading_space(text);
  skip_misc(text, text.size());
  return text.starts_with('%') || (text.starts_with("<!") && !text.starts_with(kDoctypeOpen));
}

// A fault further on is left to the compiler, which may have the entities that this lacks.
std::string namespace_of_root(const Resource& resource, std::string_view text) {
  MemoryTree tree;
  ParseOptions options;
  options.encoding = kUtf8Name;
  std::optional<Error> fault;
  try {
    parse_xml(text, "", options, tree);
  } catch (const Error& error) {
    if (error.kind != ErrorKind::InvalidDocument) {
      throw;
    }
    fault = error;
  }
  for (Pre pre = 0; pre < tree.node_count(); ++pre) {
    if (tree.node(pre).kind == NodeKind::Element) {
      return tree.node(pre).name->uri;
    }
  }
  refuse_schema(resource.name(), fault.value().message);
}

std::shared_ptr<const Schema> compile_schema(Resources& resources, const Resource& resource,
                                             std::optional<std::string_view> phase) {
  auto language = validator::GrammarLanguage::Dtd;
  if (const std::string text = without_declaration(resources.read(resource));
      !looks_like_dtd(text)) {
    const std::string uri = namespace_of_root(resource, text);
    if (uri == kSchematronNamespace) {
      return compile_schematron(resource, phase, resources);
    }
    if (uri == "http://www.w3.org/2001/XMLSchema") {
      language = validator::GrammarLanguage::XmlSchema;
    } else if (uri == "http://relaxng.org/ns/structure/1.0") {
      language = validator::GrammarLanguage::RelaxNg;
    } else {
      refuse_schema(resource.name(), "its root element is in the namespace " + quoted_excerpt(uri),
                    "Use an XML Schema, ISO Schematron, RELAX NG in XML syntax, or a DTD.");
    }
  }
  if (phase) {
    refuse_schema(resource.name(), "only Schematron has phases");
  }
  return compile_grammar(resource, language, resources);
}

}  // namespace

std::shared_ptr<const Schema> find_schema(Resources& resources, std::string_view name) {
  std::optional<Resource> resource = resources.find(name);
  std::optional<std::string_view> phase;
  if (const std::size_t hash = name.rfind('#'); !resource && hash != std::string_view::npos) {
    resource = resources.find(name.substr(0, hash));
    phase = name.substr(hash + 1);
  }
  if (!resource) {
    fail(ErrorKind::MissingResource, "resource \"" + std::string(name) + "\" does not exist",
         "Write \"collection/uri\", for a row of that collection's table resources. One of "
         "release 1.0 gets the table from xmlrox.upgrade.");
  }
  // Never destroyed: at exit, what its queries refer to may be gone already.
  static auto& cache =
      *new LruCache<std::string, std::shared_ptr<const Schema>>(kMaxCachedSchemas, 0);
  const std::string key(name);
  if (const auto* known = cache.find(key)) {
    if ((*known)->resource.version == resource->version) {
      return *known;
    }
    cache.remove(key);
  }
  const SeparateAccount of_cache;
  std::shared_ptr<const Schema> schema = compile_schema(resources, *resource, phase);
  cache.add(key, schema, 0);
  return schema;
}

}  // namespace xmlrox
