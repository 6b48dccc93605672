#include <algorithm>
#include <array>

#include "input/xml_text.hpp"
#include "syntax/decimal_format_properties.hpp"
#include "syntax/parser.hpp"
#include "syntax/reserved_names.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

bool is_output_option_name(std::string_view name) {
  static constexpr std::array<std::string_view, 20> kNames = {"allow-duplicate-names",
                                                              "byte-order-mark",
                                                              "cdata-section-elements",
                                                              "doctype-public",
                                                              "doctype-system",
                                                              "encoding",
                                                              "escape-uri-attributes",
                                                              "html-version",
                                                              "include-content-type",
                                                              "indent",
                                                              "item-separator",
                                                              "json-node-output-method",
                                                              "media-type",
                                                              "method",
                                                              "normalization-form",
                                                              "omit-xml-declaration",
                                                              "standalone",
                                                              "suppress-indentation",
                                                              "undeclare-prefixes",
                                                              "version"};
  return std::ranges::find(kNames, name) != kNames.end();
}

}  // namespace

// VersionDecl ::= "xquery" ("version" StringLiteral)? ("encoding" StringLiteral)? ";"
void Parser::parse_version() {
  if (in_.at("xquery", "version") || in_.at("xquery", "encoding")) {
    const std::uint32_t offset = in_.position();
    in_.expect("xquery");
    if (in_.accept("version")) {
      const std::string version = in_.string_literal();
      if (version != "1.0" && version != "3.0" && version != "3.1") {
        reject("XQST0031", "XQuery " + quoted_excerpt(version) + " is not supported", offset);
      }
    }
    if (in_.accept("encoding") && !is_encoding_label(in_.string_literal())) {
      reject("XQST0087", "the encoding's name is not valid", offset);
    }
    in_.expect(";");
  }
}

// Prolog ::= (Setter ";")* (Declaration ";")*
void Parser::parse_prolog() {
  while (parse_setter()) {
    in_.expect(";");
  }
  while (parse_declaration()) {
    in_.expect(";");
  }
}

bool Parser::parse_choice(std::string_view yes, std::string_view no) {
  if (in_.accept(yes)) {
    return true;
  }
  if (!in_.accept(no)) {
    in_.fail_expected(quoted_excerpt(yes) + " or " + quoted_excerpt(no));
  }
  return false;
}

void Parser::declare_once(const std::string& what, std::string_view code) {
  if (!declared_.insert(what).second) {
    reject(code, what + " is declared twice", in_.next_offset());
  }
}

// DefaultNamespaceDecl | Setter | NamespaceDecl | Import
bool Parser::parse_setter() {
  if (in_.accept("declare", "default")) {
    return parse_default_setter();
  }
  if (in_.accept("declare", "namespace")) {
    parse_namespace_declaration();
  } else if (in_.accept("declare", "boundary-space")) {
    declare_once("boundary-space", "XQST0068");
    preserves_boundary_space_ = parse_choice("preserve", "strip");
  } else if (in_.accept("declare", "base-uri")) {
    declare_once("base-uri", "XQST0032");
    const std::string uri = parse_uri_literal();
    const bool stands_alone = is_absolute_uri(uri) || prolog_.base_uri.empty();
    prolog_.base_uri = stands_alone ? uri : resolve_uri(uri, prolog_.base_uri);
  } else if (in_.accept("declare", "construction")) {
    declare_once("construction", "XQST0067");
    parse_choice("preserve", "strip");  // without schemas there are no types to preserve
  } else if (in_.accept("declare", "ordering")) {
    declare_once("ordering", "XQST0065");
    parse_choice("ordered", "unordered");
  } else if (in_.accept("declare", "copy-namespaces")) {
    declare_once("copy-namespaces", "XQST0055");
    prolog_.preserves_namespaces = parse_choice("preserve", "no-preserve");
    in_.expect(",");
    prolog_.inherits_namespaces = parse_choice("inherit", "no-inherit");
  } else if (in_.accept("declare", "ft-option")) {
    if (!in_.at("using")) {
      in_.fail_expected(R"("using")");
    }
    match_options_ = parse_match_options().within(match_options_);
  } else if (in_.accept("declare", "revalidation")) {
    parse_revalidation();
  } else if (in_.accept("declare", "decimal-format")) {
    parse_decimal_format(expanded_name(resolve(in_.name())));
  } else if (in_.at("import", "schema")) {
    fail_query("XQST0009", "schemas cannot be imported", module_.position_of(in_.position()));
  } else if (in_.accept("import", "module")) {
    parse_import();
  } else {
    return false;
  }
  return true;
}

// After "import module": ("namespace" NCName "=")? URILiteral ("at" URILiteral ("," URILiteral)*)?
void Parser::parse_import() {
  Import import;
  import.offset = in_.next_offset();
  import.target_namespace = parse_module_namespace(in_.accept("namespace"));
  declare_once("the import of " + quoted_excerpt(import.target_namespace), "XQST0047");
  if (in_.accept("at")) {
    do {
      import.locations.push_back(parse_uri_literal());
    } while (in_.accept(","));
  }
  prolog_.imports.push_back(std::move(import));
}

std::string Parser::parse_module_namespace(bool has_prefix) {
  const std::uint32_t offset = in_.next_offset();
  std::string uri = has_prefix ? parse_namespace_declaration() : parse_uri_literal();
  if (uri.empty()) {
    reject("XQST0088", "the namespace of a module must not be empty", offset);
  }
  return uri;
}

// After "declare default".
bool Parser::parse_default_setter() {
  const std::uint32_t offset = in_.next_offset();
  if (in_.accept("collation")) {
    declare_once("the default collation", "XQST0038");
    const std::string uri = parse_uri_literal();
    prolog_.default_collation = use_collation(uri, "XQST0038");
    module_.compares_codepoints &= prolog_.default_collation == nullptr;
    prolog_.default_collation_uri = is_absolute_uri(uri) ? uri : resolve_uri(uri, prolog_.base_uri);
  } else if (in_.accept("order", "empty")) {
    declare_once("the default order", "XQST0069");
    empty_greatest_ = parse_choice("greatest", "least");
  } else if (in_.accept("decimal-format")) {
    parse_decimal_format("");
  } else {
    const bool is_element = parse_choice("element", "function");
    in_.expect("namespace");
    declare_once(is_element ? "the default element namespace" : "the default function namespace",
                 "XQST0066");
    std::string& uri = is_element ? prolog_namespaces_.bindings[""] : function_namespace_;
    uri = parse_uri_literal();
    if (misuses_reserved_namespace("", uri)) {
      reject("XQST0070", "a reserved namespace cannot be the default", offset);
    }
  }
  return true;
}

// NCName "=" URILiteral
std::string Parser::parse_namespace_declaration() {
  const std::uint32_t offset = in_.next_offset();
  const std::string prefix(in_.ncname());
  declare_once("the prefix " + prefix, "XQST0033");
  in_.expect("=");
  std::string uri = parse_uri_literal();
  if (prefix == "xml" || misuses_reserved_namespace(prefix, uri)) {
    reject("XQST0070", "the prefixes xml and xmlns and their namespaces are reserved", offset);
  }
  prolog_namespaces_.bindings[prefix] = uri;
  return uri;
}

// (PropertyName "=" StringLiteral)*
void Parser::parse_decimal_format(const std::string& name) {
  const std::uint32_t start = in_.next_offset();
  declare_once("the decimal format " + name, "XQST0111");
  DecimalFormat& format = prolog_.decimal_formats[name];
  std::set<std::string_view> properties;
  while (in_.at_name()) {
    const std::uint32_t offset = in_.position();
    const std::string_view property = in_.ncname();
    if (!is_decimal_format_property(property)) {
      in_.seek(offset);
      in_.fail_expected("a property of a decimal format");
    }
    in_.expect("=");
    if (!set_decimal_format_property(format, property, in_.string_literal())) {
      reject("XQST0097", "the value of " + std::string(property) + " is not valid", offset);
    }
    if (!properties.insert(property).second) {
      reject("XQST0114", std::string(property) + " is set twice", offset);
    }
  }
  if (!has_distinct_picture_characters(format)) {
    reject("XQST0098", "a character has two meanings in the decimal format", start);
  }
}

// ContextItemDecl | AnnotatedDecl | OptionDecl
bool Parser::parse_declaration() {
  const std::uint32_t offset = in_.next_offset();
  if (in_.accept("declare", "option")) {
    parse_option();
  } else if (in_.accept("declare", "context")) {
    parse_context_item_declaration(offset);
  } else if (in_.at("declare", "variable") || in_.at("declare", "function") ||
             in_.at("declare", "%") || in_.at("declare", "updating")) {
    in_.expect("declare");
    const Annotations annotations = parse_annotations();
    const bool is_variable = parse_choice("variable", "function");
    if (is_variable && annotations.categories > 0) {
      reject("XUST0032", "a variable is neither %updating nor %simple", offset);
    }
    if (annotations.visibilities > 1) {
      reject(is_variable ? "XQST0116" : "XQST0106", "only one of %public and %private may be given",
             offset);
    }
    if (is_variable) {
      parse_variable_declaration(annotations);
    } else {
      parse_function_declaration(annotations);
    }
  } else {
    return false;
  }
  return true;
}

// ":=" ExprSingle | "external" (":=" ExprSingle)?
void Parser::parse_initializer(Global& global) {
  global.is_external = in_.accept("external");
  if (!global.is_external || in_.at(":=")) {
    in_.expect(":=");
    global.initializer.expr = parse_single();
  }
}

// After "declare context".
void Parser::parse_context_item_declaration(std::uint32_t offset) {
  in_.expect("item");
  declare_once("the context item", "XQST0099");
  Global context;
  context.variable.offset = offset;
  context.variable.type = {in_.accept("as") ? parse_item_type() : ItemType(), Occurrence::One};
  parse_initializer(context);
  if (!prolog_.resource) {
    module_.context_item = std::move(context);
  } else if (context.initializer.expr != nullptr) {
    reject("XQST0113", "a library module cannot give the context item a value", offset);
  } else {
    module_.context_types.push_back(std::move(context.variable));
  }
}

void Parser::check_target_namespace(const QName& name, std::uint32_t offset) {
  if (prolog_.resource && name.uri != prolog_.target_namespace) {
    reject("XQST0048", lexical_name(name) + " is not in the namespace of its module", offset);
  }
}

void Parser::parse_variable_declaration(const Annotations& annotations) {
  Global& global = module_.globals.emplace_back();
  global.variable = parse_typed_binding();
  global.is_private = annotations.is_private;
  const QName& name = global.variable.name;
  check_target_namespace(name, global.variable.offset);
  declare_once("the variable $" + (name.uri.empty() ? name.local : expanded_name(name)),
               "XQST0049");
  parse_initializer(global);
}

// EQName Signature (EnclosedExpr | "external")
void Parser::parse_function_declaration(const Annotations& annotations) {
  const WrittenName written = in_.name();
  check_function_name(written);
  Function function;
  function.name = resolve(written, function_namespace_);
  function.offset = written.offset;
  parse_signature(function, annotations);
  const std::string label = "the function " + lexical_name(function.name);
  if (function.name.uri.empty()) {
    reject("XQST0060", label + " must be in a namespace", written.offset);
  } else if (is_reserved_namespace(function.name.uri)) {
    reject("XQST0045", label + " is in a reserved namespace; try the prefix local", written.offset);
  }
  check_target_namespace(function.name, written.offset);
  function.is_private = annotations.is_private;
  if (in_.accept("external")) {
    return reject("XPST0017", "there are no external functions", written.offset);
  }
  function.body.expr = parse_enclosed();
  std::pair key(expanded_name(function.name), function.parameters.size());
  if (!module_.functions.emplace(std::move(key), std::move(function)).second) {
    reject("XQST0034", label + " is declared twice", written.offset);
  }
}

// EQName StringLiteral. Only those of serialization are known.
void Parser::parse_option() {
  const WrittenName written = in_.name();
  const QName name = resolve(written, kXQueryNamespace);
  std::string value = in_.string_literal();
  if (name.uri != kOutputNamespace) {
    return;
  }
  if (prolog_.resource) {
    reject("XQST0108", "a library module cannot have output options", written.offset);
  } else if (name.local == "parameter-document") {
    reject("XQST0119", "a query cannot read a file of output parameters", written.offset);
  } else if (!is_output_option_name(name.local)) {
    reject("XQST0109", "there is no output option " + name.local, written.offset);
  }
  declare_once("the output option " + name.local, "XQST0110");
  module_.output_options.push_back({name.local, std::move(value)});
}

}  // namespace xmlrox
