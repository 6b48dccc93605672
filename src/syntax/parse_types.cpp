#include <algorithm>
#include <array>

#include "syntax/parser.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

bool is_schema_type_name(const QName& name) {
  return find_cast_target(name) ||
         (name.uri == ns::kSchema && (find_atomic_type(name.local) || name.local == "untyped" ||
                                      name.local == "anyType" || name.local == "anySimpleType"));
}

}  // namespace

// SequenceType ::= "empty-sequence" "(" ")" | ItemType ("?" | "*" | "+")?
SequenceType Parser::parse_sequence_type() {
  if (in_.accept("empty-sequence", "(")) {
    in_.expect(")");
    return {{}, Occurrence::Empty};
  }
  SequenceType type{parse_item_type(), Occurrence::One};
  if (in_.accept("?")) {
    type.occurrence = Occurrence::Optional;
  } else if (in_.accept("*")) {
    type.occurrence = Occurrence::ZeroOrMore;
  } else if (in_.accept("+")) {
    type.occurrence = Occurrence::OneOrMore;
  }
  return type;
}

ItemType Parser::parse_item_type() {
  enter();
  ItemType type;
  if (at_kind_test()) {
    type = parse_kind_test();
  } else if (in_.at("%") || in_.at("function", "(") || in_.at("map", "(") || in_.at("array", "(")) {
    type = parse_function_test();
  } else if (in_.accept("item", "(")) {
    in_.expect(")");
  } else if (in_.accept("(")) {
    type = parse_item_type();
    in_.expect(")");
  } else {
    type.kind = ItemKind::Atomic;
    type.atomic = parse_atomic_type();
  }
  --nesting_;
  return type;
}

// Annotation* "function" "(" ("*" | SequenceTypes? ")" "as" SequenceType), or
// "map" "(" ("*" | AtomicType "," SequenceType) ")", or "array" "(" ("*" | SequenceType) ")"
ItemType Parser::parse_function_test() {
  ItemType type;
  bool is_updating = false;
  if (in_.accept("map")) {
    type.kind = ItemKind::Map;
  } else if (in_.accept("array")) {
    type.kind = ItemKind::Array;
  } else {
    is_updating = parse_annotations().is_updating;
    in_.expect("function");
    type.kind = ItemKind::Function;
  }
  in_.expect("(");
  if (in_.accept("*", ")")) {
    return type;
  }
  auto signature = std::make_shared<Signature>();
  signature->is_updating = is_updating;
  if (type.kind == ItemKind::Function) {
    while (signature->parameters.empty() ? !in_.at(")") : in_.accept(",")) {
      signature->parameters.push_back(parse_sequence_type());
    }
    in_.expect(")");
    in_.expect("as");
    signature->result = parse_sequence_type();
  } else {
    if (type.kind == ItemKind::Map) {
      signature->parameters.push_back(atomic_sequence_type(parse_atomic_type()));
      in_.expect(",");
    }
    signature->result = parse_sequence_type();
    in_.expect(")");
  }
  type.signature = std::move(signature);
  return type;
}

AtomicType Parser::parse_atomic_type() {
  const WrittenName written = in_.name();
  const QName name = resolve_element_name(written);
  const auto type = name.uri == ns::kSchema ? find_atomic_type(name.local) : std::nullopt;
  if (!type) {
    reject("XPST0051", lexical_name(name) + " is not an atomic type", written.offset);
  }
  return type.value_or(AtomicType::AnyAtomic);
}

bool Parser::at_kind_test() {
  static constexpr std::array<std::string_view, 10> kKeywords = {
      "node",      "text",          "comment",        "processing-instruction", "element",
      "attribute", "document-node", "namespace-node", "schema-element",         "schema-attribute"};
  constexpr std::size_t kInXPath1 = 4;
  return std::any_of(kKeywords.begin(),
                     is_xpath1_ ? kKeywords.begin() + kInXPath1 : kKeywords.end(),
                     [&](std::string_view keyword) { return in_.at(keyword, "("); });
}

ItemType Parser::parse_kind_test() {
  ItemType type;
  const std::string_view keyword = in_.ncname();
  in_.expect("(");
  if (keyword == "text") {
    type.node.kind = NodeKind::Text;
  } else if (keyword == "comment") {
    type.node.kind = NodeKind::Comment;
  } else if (keyword == "namespace-node") {
    type.node.kind = NodeKind::Namespace;
  } else if (keyword == "processing-instruction") {
    parse_instruction_test(type);
  } else if (keyword == "element" || keyword == "attribute") {
    parse_named_kind_test(keyword == "element" ? NodeKind::Element : NodeKind::Attribute, type);
  } else if (keyword == "document-node") {
    if (in_.at("element", "(") || in_.at("schema-element", "(")) {
      type = parse_kind_test();
      type.has_document_element = true;
    }
    type.node.kind = NodeKind::Document;
  } else if (keyword != "node") {
    const WrittenName name = in_.name();
    reject("XPST0008", "no schema declares " + lexical_name(resolve(name)), name.offset);
  }
  in_.expect(")");
  type.kind = ItemKind::Node;
  return type;
}

// ((EQName | "*") ("," TypeName "?"?)?)?
void Parser::parse_named_kind_test(NodeKind kind, ItemType& type) {
  type.node.kind = kind;
  if (in_.at(")")) {
    return;
  }
  if (!in_.accept("*")) {
    type.node = resolve_name_test(kind, in_.name());
    type.node.prefix.reset();
  }
  if (in_.accept(",")) {
    const WrittenName written = in_.name();
    const QName annotation = resolve_element_name(written);
    if (!is_schema_type_name(annotation)) {
      reject("XPST0008", "there is no type " + lexical_name(annotation), written.offset);
    }
    type.annotation = annotation.local;
    type.nillable = kind == NodeKind::Element && in_.accept("?");
  }
}

// (NCName | StringLiteral)?
void Parser::parse_instruction_test(ItemType& type) {
  type.node.kind = NodeKind::ProcessingInstruction;
  const std::uint32_t offset = in_.next_offset();
  if (in_.at_string()) {
    type.node.local = is_xpath1_ ? in_.string_literal() : parse_uri_literal();
    if (!is_xpath1_ && !is_ncname(*type.node.local)) {
      reject("XPTY0004", "the target of a processing instruction must be a name", offset);
    }
  } else if (!is_xpath1_ && in_.at_name()) {
    type.node.local = in_.ncname();
  }
}

// ("%" EQName ("(" Literal ("," Literal)* ")")?)*. Returns how many are %public or %private.
Parser::Annotations Parser::parse_annotations() {
  Annotations annotations;
  const auto note_category = [&](bool is_updating) {
    annotations.is_updating = is_updating;
    if (++annotations.categories > 1) {
      reject("XUST0033", "only one of %updating and %simple may be given", in_.position());
    }
  };
  while (in_.at("%") || in_.at("updating")) {
    if (!in_.accept("%")) {
      note_category(in_.accept("updating"));
      continue;
    }
    const WrittenName written = in_.name();
    const QName name = resolve(written, kXQueryNamespace);
    if (name.uri == kXQueryNamespace && (name.local == "public" || name.local == "private")) {
      ++annotations.visibilities;
      annotations.is_private = name.local == "private";
    } else if (name.uri == kXQueryNamespace &&
               (name.local == "updating" || name.local == "simple")) {
      note_category(name.local == "updating");
    } else if (is_reserved_namespace(name.uri)) {
      reject("XQST0045", "the annotation is in a reserved namespace", written.offset);
    }
    if (in_.accept("(")) {
      do {
        if (in_.at_number()) {
          in_.number();
        } else {
          in_.string_literal();
        }
      } while (in_.accept(","));
      in_.expect(")");
    }
  }
  return annotations;
}

}  // namespace xmlrox
