#include "schema/schematron_source.hpp"

#include "base/host.hpp"
#include "schema/schematron.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/text.hpp"

namespace xmlrox::schematron {
namespace {

constexpr std::size_t kMostNesting = 100;  // of elements, includes and abstract rules together
constexpr std::string_view kXsltNamespace = "http://www.w3.org/1999/XSL/Transform";

using Parameters = std::map<std::string, std::string, std::less<>>;

const Element* find_by_id(const Element& element, std::string_view id) {
  const Element* found = element["id"] == id ? &element : nullptr;
  for (auto child = element.children.begin(); found == nullptr && child != element.children.end();
       ++child) {
    found = find_by_id(*child, id);
  }
  return found;
}

bool is_abstract(const Element& element) {
  return trim_space(element["abstract"]) == "true";
}

std::string with_parameters(std::string_view text, const Parameters& parameters) {
  std::string out;
  for (std::size_t dollar = 0; (dollar = text.find('$')) != std::string_view::npos;) {
    std::size_t end = dollar + 1;
    for (std::size_t next = end; next < text.size() && is_name_char(next_codepoint(text, next));) {
      end = next;
    }
    const auto found = parameters.find(text.substr(dollar + 1, end - dollar - 1));
    out += found != parameters.end() ? std::string(text.substr(0, dollar)) + found->second
                                     : std::string(text.substr(0, end));
    text.remove_prefix(end);
    if (out.size() > kMaxSchemaBytes) {
      break;  // which the caller refuses
    }
  }
  return out.append(text);
}

class SourceReader {
 public:
  SourceReader(const Resource& root, Resources& resources)
      : root_(root), resources_(resources), reader_(resources, root) {}

  Element read() {
    Element schema = parse(root_, root_.uri, 0);
    if (schema.name != "schema") {
      refuse("its root element is <" + schema.name + ">, not <schema>");
    }
    note_abstract(schema);
    Element minimal = {schema.name, {}, schema.attributes, {}};
    for (const Element& child : schema.children) {
      if (child.name == "pattern" && child.has("is-a")) {
        minimal.children.push_back(instance_of(child));
      } else if (!is_abstract(child) && child.name != "rules") {
        minimal.children.push_back(expanded(child, {}, 0));
      }
    }
    return minimal;
  }

 private:
  [[noreturn]] void refuse(std::string_view reason) const { refuse_schema(root_.name(), reason); }

  void check_nesting(std::size_t depth) const {
    check_interrupts();
    if (depth > kMostNesting) {
      refuse("it includes or extends itself, or is nested more than " +
             std::to_string(kMostNesting) + " deep");
    }
  }

  Element parse(const std::optional<Resource>& part, std::string_view uri, std::size_t depth) {
    const std::string text = reader_.read(part, uri);
    MemoryTree tree;
    ParseOptions options;
    options.encoding = kUtf8Name;
    try {
      parse_xml(text, "", options, tree);
    } catch (const Error& error) {
      if (error.kind != ErrorKind::InvalidDocument) {
        throw;
      }
      refuse_schema(part.value().name(),
                    "line " + std::to_string(error.position.line) + ": " + error.message);
    }
    Pre root = 1;
    while (tree.node(root).kind != NodeKind::Element) {
      ++root;
    }
    return convert(tree, root, part.value(), depth);
  }

  Element included(const Element& link, const Resource& base, std::size_t depth) {
    const std::string_view href = trim_space(link["href"]);
    const std::string_view uri = href.substr(0, href.find('#'));
    if (uri.empty()) {
      refuse("<" + link.name + "> names no other resource");
    }
    Element whole =
        parse(resources_.find_beside(base, uri), resolve_resource_uri(uri, base.uri), depth);
    if (uri.size() == href.size()) {
      return whole;
    }
    const Element* part = find_by_id(whole, href.substr(uri.size() + 1));
    if (part == nullptr) {
      refuse("nothing has the id in " + quoted_excerpt(href));
    }
    return *part;
  }

  Element convert(const Tree& tree, Pre pre, const Resource& base, std::size_t depth) {
    check_nesting(depth);
    const NodeInfo own = tree.node(pre);
    const bool is_known = own.name->uri == kSchematronNamespace ||
                          (own.name->uri == kXsltNamespace && own.name->local == "value-of");
    Element element = {is_known ? own.name->local : "foreign", {}, {}, {}};
    std::string scratch;
    for (Pre next = pre + 1; next <= own.last; next = tree.node(next).last + 1) {
      const NodeInfo node = tree.node(next);
      if (node.kind == NodeKind::Attribute && node.name->uri.empty()) {
        element.attributes.emplace(node.name->local, tree.value(next, scratch));
      } else if (node.kind == NodeKind::Text) {
        element.children.push_back({{}, std::string(tree.value(next, scratch)), {}, {}});
      } else if (node.kind == NodeKind::Element) {
        Element child = convert(tree, next, base, depth + 1);
        if (child.name == "extends" && child.has("href")) {
          std::ranges::move(included(child, base, depth + 1).children,
                            std::back_inserter(element.children));
        } else {
          element.children.push_back(child.name == "include" ? included(child, base, depth + 1)
                                                             : std::move(child));
        }
      }
    }
    return element;
  }

  void note_abstract(const Element& element) {
    if (is_abstract(element)) {
      abstract_.emplace(std::pair(element.name, trim_space(element["id"])), &element);
    }
    for (const Element& child : element.children) {
      note_abstract(child);
    }
  }

  const Element& abstract(const char* kind, std::string_view id) const {
    const auto found = abstract_.find({kind, std::string(trim_space(id))});
    if (found == abstract_.end()) {
      refuse(std::string("there is no abstract ") + kind + ' ' + quoted_excerpt(id));
    }
    return *found->second;
  }

  Element instance_of(const Element& pattern) {
    Parameters parameters;
    for (const Element& child : pattern.children) {
      if (child.name == "param") {
        parameters.emplace(trim_space(child["name"]), child["value"]);
      }
    }
    Element instance = expanded(abstract("pattern", pattern["is-a"]), parameters, 0);
    instance.attributes["id"] = pattern["id"];
    return instance;
  }

  std::string counted(std::string text) {
    if ((expanded_bytes_ += text.size() + sizeof(Element)) > kMaxSchemaBytes) {
      fail(ErrorKind::LimitExceeded, "\"" + root_.name() + "\" expands to more than " +
                                         std::to_string(kMaxSchemaBytes >> 20U) + " MB");
    }
    return text;
  }

  Element expanded(const Element& element, const Parameters& parameters, std::size_t depth) {
    check_nesting(depth);
    Element copy = {element.name, counted(element.text), {}, {}};
    for (const auto& [name, value] : element.attributes) {
      copy.attributes.emplace(name, counted(with_parameters(value, parameters)));
    }
    for (const Element& child : element.children) {
      if (child.name == "extends") {
        std::ranges::move(expanded(abstract("rule", child["rule"]), parameters, depth + 1).children,
                          std::back_inserter(copy.children));
      } else if (!is_abstract(child)) {
        copy.children.push_back(expanded(child, parameters, depth + 1));
      }
    }
    return copy;
  }

  const Resource& root_;
  Resources& resources_;
  SchemaReader reader_;
  std::map<std::pair<std::string, std::string>, const Element*> abstract_;  // by name and id
  std::size_t expanded_bytes_ = 0;
};

}  // namespace

const std::string& Element::operator[](std::string_view attribute) const {
  static const std::string absent;
  const auto found = attributes.find(attribute);
  return found == attributes.end() ? absent : found->second;
}

Element read_source(const Resource& resource, Resources& resources) {
  return SourceReader(resource, resources).read();
}

}  // namespace xmlrox::schematron
