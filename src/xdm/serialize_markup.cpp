// The xml, xhtml and html output methods with all their parameters.
#include <algorithm>

#include "base/error.hpp"
#include "base/number.hpp"
#include "xdm/serialize_html.hpp"
#include "xdm/serialize_namespaces.hpp"
#include "xdm/serialize_output.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

double requested_html_version(const SerializationParameters& parameters) {
  const bool is_html = parameters.method == OutputMethod::Html;
  const double version = parameters.html_version.value_or(
      is_html && !parameters.version.empty() ? parse_xpath_number(parameters.version) : 5);
  if (!(version >= 1 && version <= 5) && parameters.method != OutputMethod::Xml) {
    fail_query("SESU0013", "the HTML version is not supported");
  }
  return version;
}

class MarkupOutput {
 public:
  MarkupOutput(const Tree& tree, const SerializationParameters& parameters, std::string& out)
      : tree_(tree),
        parameters_(parameters),
        out_(out),
        output_(parameters, out),
        is_html_(parameters.method == OutputMethod::Html),
        is_xml_(parameters.method == OutputMethod::Xml),
        is_html5_(!is_xml_ && requested_html_version(parameters) == 5) {}

  void write() {
    Open document{.last = tree_.node(0).last};
    document.indents = parameters_.indent && has_only_blocks(1, document.last);
    open_.push_back(document);
    if (!is_html_) {
      check_xml_parameters();
      write_declaration();
    }
    for (Pre pre = 1; pre <= document.last;) {
      pre = write_node(pre);
      while (open_.size() > 1 && pre > open_.back().last) {
        end_element();
      }
    }
  }

 private:
  struct Open {
    Pre last = 0;
    std::string tag{};
    std::string html_name{};  // in lower case; empty unless it is treated as an HTML element
    bool indents = false;     // its children stand on lines of their own
    bool keeps_space = false;
    bool is_raw = false;
    bool is_cdata = false;
  };

  std::string html_name_of(const Name& name) const {
    const bool is_xhtml = name.uri == html::kXhtmlNamespace;
    const bool is_known = is_html5_ ? is_xhtml || name.uri.empty()
                                    : !is_xml_ && (is_html_ ? name.uri.empty() : is_xhtml);
    return is_known ? html::lower_case(name.local) : std::string();
  }

  std::string_view value_of(Pre pre) { return tree_.value(pre, scratch_); }

  // True when white space between these siblings would change nothing.
  bool has_only_blocks(Pre first, Pre last) {
    bool has_element = false;
    for (Pre pre = first; pre <= last; pre = tree_.node(pre).last + 1) {
      check_interrupts();
      const NodeInfo node = tree_.node(pre);
      const bool is_element = node.kind == NodeKind::Element;
      if ((node.kind == NodeKind::Text && !trim_space(value_of(pre)).empty()) ||
          (is_element && !is_xml_ && html::is_inline_element(html::lower_case(node.name->local)))) {
        return false;
      }
      has_element = has_element || is_element;
    }
    return has_element;
  }

  void check_xml_parameters() const {
    const std::string& version = parameters_.version;
    const bool has_doctype = !parameters_.doctype_system.empty();
    if (!version.empty() && version != "1.0" && version != "1.1") {
      fail_query("SESU0013", "XML version " + quoted_excerpt(version) + " is not supported");
    }
    if (parameters_.omit_xml_declaration &&
        (parameters_.standalone || (version == "1.1" && has_doctype))) {
      fail_query("SEPM0009", "these serialization parameters need an XML declaration");
    }
    if (parameters_.undeclare_prefixes && version != "1.1") {
      fail_query("SEPM0010", "XML 1.0 cannot undeclare a prefix");
    }
    std::size_t roots = 0;
    for (Pre pre = 1; (has_doctype || parameters_.standalone) && pre <= open_.front().last;
         pre = tree_.node(pre).last + 1) {
      const NodeKind kind = tree_.node(pre).kind;
      if (kind == NodeKind::Text || (kind == NodeKind::Element && ++roots > 1)) {
        fail_query("SEPM0004", "doctype-system and standalone need a single root element");
      }
    }
  }

  void write_declaration() {
    if (parameters_.omit_xml_declaration) {
      return;
    }
    output_.markup("<?xml version=\"" +
                   (parameters_.version.empty() ? "1.0" : parameters_.version) + "\" encoding=\"" +
                   parameters_.encoding + "\"");
    if (parameters_.standalone) {
      output_.markup(*parameters_.standalone ? " standalone=\"yes\"" : " standalone=\"no\"");
    }
    output_.markup("?>");
  }

  void write_doctype(const Open& root) {
    const std::string& system = parameters_.doctype_system;
    const bool has_public = !parameters_.doctype_public.empty() && (is_html_ || !system.empty());
    if (system.empty() && !has_public && !(is_html5_ && root.html_name == "html")) {
      return;
    }
    output_.verbatim("<!DOCTYPE " + (is_html_ ? "html" : root.tag));
    if (has_public) {
      output_.verbatim(" PUBLIC \"" + parameters_.doctype_public + "\"");
    }
    if (!system.empty()) {
      const char quote = system.find('"') == std::string::npos ? '"' : '\'';
      output_.verbatim(std::string(has_public ? " " : " SYSTEM ") + quote + system + quote);
    }
    output_.markup(parameters_.indent ? ">\n" : ">");
  }

  void start_line(std::size_t level) {
    if (!out_.empty()) {
      output_.markup("\n" + std::string(2 * level, ' '));
    }
  }

  // Returns the next node to write.
  Pre write_node(Pre pre) {
    const NodeInfo node = tree_.node(pre);
    if (node.kind == NodeKind::Text) {
      write_text(value_of(pre));
      return pre + 1;
    }
    if (node.kind == NodeKind::Element && is_replaced_meta(pre)) {
      return node.last + 1;
    }
    if (open_.back().indents) {
      start_line(open_.size() - 1);
    }
    if (node.kind == NodeKind::Element) {
      return start_element(pre);
    }
    const std::string value(value_of(pre));
    if (node.kind == NodeKind::Comment) {
      output_.verbatim("<!--" + value + "-->");
    } else if (is_html_ && value.find('>') != std::string::npos) {
      fail_query("SERE0015", "a processing instruction in HTML cannot hold \">\"");
    } else {
      output_.verbatim("<?" + node.name->local + (value.empty() ? "" : " ") + value +
                       (is_html_ ? ">" : "?>"));
    }
    return pre + 1;
  }

  void write_text(std::string_view text) {
    const Open& parent = open_.back();
    if (parent.indents) {
      return;
    }
    if (parent.is_cdata) {
      return output_.cdata(text);
    }
    check_html_characters(text);
    output_.characters(text, parent.is_raw ? Escaping::None : Escaping::XmlText);
  }

  void check_html_characters(std::string_view text) const {
    for (std::size_t at = 0; is_html_ && !is_html5_ && at < text.size();) {
      if (const char32_t c = next_codepoint(text, at); c > ' ' && is_control_character(c)) {
        fail_query("SERE0014", "HTML 4 does not allow control characters");
      }
    }
  }

  bool is_listed(const std::vector<QName>& names, const Name& name) const {
    return std::ranges::any_of(names, [&](const QName& listed) {
      check_interrupts();
      return same_expanded_name(listed, name) ||
             (!html_name_of(name).empty() && html_name_of(listed) == html_name_of(name));
    });
  }

  bool adds_meta_to(const Open& element) const {
    return parameters_.include_content_type && element.html_name == "head";
  }

  bool is_replaced_meta(Pre element) {
    const NodeInfo info = tree_.node(element);
    if (!adds_meta_to(open_.back()) || html_name_of(*info.name) != "meta") {
      return false;
    }
    for (Pre pre = element + 1; pre <= info.last && is_attached(tree_.node(pre).kind); ++pre) {
      if (html::lower_case(tree_.node(pre).name->local) == "http-equiv" &&
          html::lower_case(trim_space(value_of(pre))) == "content-type") {
        return true;
      }
    }
    return false;
  }

  void write_meta() {
    if (open_.back().indents) {
      start_line(open_.size() - 1);
    }
    const std::string& head = open_.back().tag;
    output_.verbatim("<" + head.substr(0, head.find(':') + 1) +
                     R"(meta http-equiv="Content-Type" content=")");
    output_.unmapped(parameters_.media_type + "; charset=" + parameters_.encoding,
                     Escaping::XmlAttribute);
    output_.markup(is_html_ ? "\">" : "\" />");
  }

  bool loses_prefix(std::string_view uri) const {
    return is_html5_ && html::is_unprefixed_namespace(uri);
  }

  Open describe_element(const NodeInfo& node) const {
    const Name& name = *node.name;
    Open element{.last = node.last,
                 .tag = loses_prefix(name.uri) ? name.local : lexical_name(name),
                 .html_name = html_name_of(name)};
    const bool has_html_syntax = is_html_ && !element.html_name.empty();
    element.keeps_space =
        open_.back().keeps_space || is_listed(parameters_.suppress_indentation, name) ||
        html::is_formatted_element(element.html_name) || html::is_inline_element(element.html_name);
    element.is_raw =
        open_.back().is_raw || (has_html_syntax && html::is_raw_text_element(element.html_name));
    element.is_cdata =
        !has_html_syntax &&
        std::ranges::any_of(parameters_.cdata_section_elements, [&](const QName& listed) {
          check_interrupts();
          return same_expanded_name(listed, name);
        });
    return element;
  }

  Pre start_element(Pre pre) {
    const NodeInfo node = tree_.node(pre);
    open_.push_back(describe_element(node));
    Open& element = open_.back();
    if (!std::exchange(has_root_, true)) {
      write_doctype(element);
    }
    output_.verbatim("<" + element.tag);
    const Pre first_child = write_attached(pre, *node.name);
    element.indents =
        parameters_.indent && !element.keeps_space && has_only_blocks(first_child, node.last);
    if (first_child > node.last && !adds_meta_to(element)) {
      end_empty_element();
      return first_child;
    }
    output_.markup(">");
    if (adds_meta_to(element)) {
      write_meta();
    }
    return first_child;
  }

  // Returns the first child.
  Pre write_attached(Pre element, const Name& name) {
    const std::string_view own_prefix = loses_prefix(name.uri) ? std::string_view() : name.prefix;
    const Pre last = open_.back().last;
    Pre pre = element + 1;
    for (; pre <= last && tree_.node(pre).kind == NodeKind::Namespace; ++pre) {
      const Name& declared = *tree_.node(pre).name;
      if (declared.local == own_prefix) {
        declare(own_prefix, name.uri);
      } else if (declared.local.empty() || !loses_prefix(declared.uri)) {
        declare(declared.local, declared.uri);
      }
    }
    declare(own_prefix, name.uri);
    for (; pre <= last && tree_.node(pre).kind == NodeKind::Attribute; ++pre) {
      write_attribute(*tree_.node(pre).name, value_of(pre));
    }
    return pre;
  }

  void declare(std::string_view prefix, std::string_view uri) {
    if (namespaces_.declare(prefix, uri, open_.size())) {
      output_.verbatim((prefix.empty() ? " xmlns" : " xmlns:") + std::string(prefix) + "=\"");
      output_.unmapped(uri, Escaping::XmlAttribute);
      output_.markup("\"");
    }
  }

  void write_attribute(const Name& name, std::string_view value) {
    Open& element = open_.back();
    if (!name.prefix.empty()) {
      declare(name.prefix, name.uri);
    }
    if (name.uri == ns::kXml && name.local == "space" && value == "preserve") {
      element.keeps_space = true;
    }
    output_.verbatim(" " + lexical_name(name));
    const bool is_html_attribute = !element.html_name.empty() && name.uri.empty();
    const std::string lower = is_html_attribute ? html::lower_case(name.local) : std::string();
    if (is_html_ && html::is_boolean_attribute(lower) && html::lower_case(value) == lower) {
      return;
    }
    Escaping escaping =
        is_html_ && is_html_attribute ? Escaping::HtmlAttribute : Escaping::XmlAttribute;
    escaping = open_[open_.size() - 2].is_raw ? Escaping::None : escaping;
    output_.markup("=\"");
    if (parameters_.escape_uri_attributes && html::is_uri_attribute(element.html_name, lower)) {
      output_.unmapped(html::escape_uri(value), escaping);
    } else {
      check_html_characters(value);
      output_.characters(value, escaping);
    }
    output_.markup("\"");
  }

  void end_empty_element() {
    const Open& element = open_.back();
    if (is_xml_ || (is_html_ && element.html_name.empty())) {
      output_.markup("/>");
    } else if (html::is_void_element(element.html_name, is_html5_)) {
      output_.markup(is_html_ ? ">" : " />");
    } else {
      output_.markup("></" + element.tag + ">");
    }
    leave_element();
  }

  void end_element() {
    const Open& element = open_.back();
    if (element.indents) {
      start_line(open_.size() - 2);
    }
    if (!is_html_ || !html::is_void_element(element.html_name, is_html5_)) {
      output_.markup("</" + element.tag + ">");
    }
    leave_element();
  }

  void leave_element() {
    namespaces_.leave(open_.size());
    open_.pop_back();
  }

  const Tree& tree_;
  const SerializationParameters& parameters_;
  const std::string& out_;
  CharacterOutput output_;
  bool is_html_;
  bool is_xml_;
  bool is_html5_;
  bool has_root_ = false;
  std::vector<Open> open_;  // the document, then the open elements
  WrittenNamespaces namespaces_;
  std::string scratch_;
};

}  // namespace

void write_markup(const Tree& document, const SerializationParameters& parameters,
                  std::string& out) {
  MarkupOutput(document, parameters, out).write();
}

}  // namespace xmlrox
