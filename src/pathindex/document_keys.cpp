#include "pathindex/document_keys.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "input/xml_text.hpp"
#include "pathindex/number_reading.hpp"
#include "shred/xml_value.hpp"
#include "xdm/date_time.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox::pathindex {
namespace {

bool has_part(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// PostgreSQL hands libxml2 the database's own bytes, and it follows their label. Only in a UTF-8
// database is the label cut off, and then only if it comes first.
bool core_may_decode_otherwise(std::string_view xml, bool is_database_utf8) {
  const bool has_mark = xml.starts_with(kUtf8Mark);
  if (is_database_utf8 && !has_mark) {
    return false;
  }
  if (!is_database_utf8 && std::ranges::any_of(xml, [](char c) { return (c & 0x80) != 0; })) {
    return true;
  }
  std::string label(leading_declaration(xml.substr(has_mark ? kUtf8Mark.size() : 0)));
  std::ranges::transform(label, label.begin(), [](char c) { return c | 0x20; });
  const bool extends_ascii =
      has_part(label, "iso-8859") || has_part(label, "windows-125") || has_part(label, "us-ascii");
  return has_part(label, "encoding") && !has_part(label, "utf-8") && (has_mark || !extends_ascii);
}

// PostgreSQL's functions neither expand entities nor add default attributes.
bool may_declare_content(std::string_view xml) {
  return has_part(xml, "<!ENTITY") || has_part(xml, "<!ATTLIST");
}

bool is_plain_date(std::string_view text) {
  constexpr std::size_t kDateBytes = 10;
  if (text.size() < kDateBytes || text[0] == '-' || text[4] != '-' || text[7] != '-') {
    return false;
  }
  const bool has_time = text.size() > kDateBytes && text[kDateBytes] == 'T';
  return parse_date_time(text, has_time ? AtomicType::DateTime : AtomicType::Date).has_value();
}

// A number with a point is a measure, which nobody searches for by its first digits.
Key ordered_text_of(std::string_view value, Precision precision) {
  if (precision == Precision::NotANumber) {
    return ordered_text(is_plain_date(value) ? TextClass::Date : TextClass::Other, value);
  }
  return has_part(value, ".") ? ordered_text(TextClass::Unordered, kTextOfFraction)
                              : ordered_text(TextClass::Integer, value);
}

class KeyCollector final : public NodeSink {
 public:
  KeyCollector(const Patterns& patterns, bool may_have_cdata)
      : patterns_(patterns), may_have_cdata_(may_have_cdata) {
    keys_.reserve(64);
    numbers_.reserve(16);
    texts_.reserve(32);
    open_.reserve(8);
  }

  void start_document(std::string_view /*uri*/) override {
    open_.push_back({.node = {}, .states = patterns_.start(), .text_before = {}});
  }

  void end_document() override {
    if (open_.back().has_words) {
      add({KeyKind::SplitText, kDocumentName});
    }
  }

  void start_element(const NameView& name) override {
    open_.back().has_child = true;
    const KeyedNode node = child_node(name, false);
    const Patterns::States states = states_at(name, false);
    open_.push_back({.node = node, .states = states, .text_before = text_so_far_});
    open_.back().is_held = patterns_.holds(states);
    open_.back().number = ++elements_;
    leaf_text_.clear();
  }

  void end_element() override {
    const OpenElement& element = open_.back();
    if (element.is_held) {
      add_element(element);
    }
    open_.pop_back();
  }

  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}

  void attribute(const NameView& name, std::string_view value) override {
    const KeyedNode node = child_node(name, true);
    if (patterns_.holds(states_at(name, true))) {
      add_name(node);
      add_value(node, value);
    }
  }

  void text(std::string_view piece) override {
    OpenElement& element = open_.back();
    // The parser does not say where a CDATA section begins, and libxml2 starts a node there.
    element.has_break = element.has_break || (may_have_cdata_ && element.has_text);
    element.has_text = true;
    if (element.is_held && !element.has_child) {
      leaf_text_.append(piece);
    }
    text_so_far_.bytes += piece.size();
    if (!std::ranges::all_of(piece, is_xml_space)) {
      element.has_words = true;
      ++(piece.find_first_not_of("0123456789.-+eE \t\r\n") == std::string_view::npos
             ? text_so_far_.numeric_pieces
             : text_so_far_.other_pieces);
    }
  }

  void comment(std::string_view /*value*/) override { open_.back().has_break = true; }
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {
    open_.back().has_break = true;
  }

  void add(const KeyFields& fields) {
    keys_.push_back(make_key(fields));
    if (keys_.size() >= 2 * kMaxDocumentKeys) {
      drop_repeats();
    }
  }

  std::vector<Key> finish() {
    add_numbers();
    add_texts();
    drop_repeats();
    return std::move(keys_);
  }

 private:
  struct KeyedNode {
    NameCode name = kDocumentName;
    Place place = 0;
    NameCode parent_name = kDocumentName;
    std::size_t parent_number = 0;
  };

  // Running totals, whose growth over an element describes its string value.
  struct TextTotals {
    std::size_t bytes = 0;
    std::size_t numeric_pieces = 0;  // not white space, and only of the characters of numbers
    std::size_t other_pieces = 0;
  };

  struct OpenElement {
    KeyedNode node;
    Patterns::States states;
    TextTotals text_before;
    std::size_t number = 0;
    bool is_held = false;
    bool has_child = false;
    bool has_text = false;
    bool has_words = false;  // in its own text nodes
    bool has_break = false;  // where one text node may end and another begin
  };

  struct Number {
    KeyedNode node;
    std::uint64_t code;
  };

  struct OrderedText {
    NameCode name;
    Place parent;
    Key text;
  };

  [[noreturn]] static void give_up() { fail(ErrorKind::LimitExceeded, "too many keys"); }

  Patterns::States states_at(const NameView& name, bool is_attribute) const {
    return patterns_.holds_everything()
               ? Patterns::States()
               : patterns_.step(open_.back().states, name_code(name.local, is_attribute));
  }

  KeyedNode child_node(const NameView& name, bool is_attribute) const {
    const OpenElement& parent = open_.back();
    return {folded_name_code(name.local, is_attribute),
            namespace_code(name.uri) | place_below(parent.node.name, parent.node.place),
            parent.node.name, parent.number};
  }

  void add_name(const KeyedNode& node) {
    add({KeyKind::Name, node.name, 0, node.place & kNamespaceBits});
    add({KeyKind::Edge, node.name, node.parent_name, node.place & kNamespaceBits});
  }

  void add_text(const KeyedNode& node, Key text) {
    if (texts_.size() == 2 * kMaxDocumentKeys) {
      give_up();
    }
    texts_.push_back({node.name, node.place & kParentBits, text});
  }

  // An exact number needs no key as a string: equal strings are equal numbers.
  void add_value(KeyedNode node, std::string_view value) {
    const NumberReading reading = read_number(value);
    add_text(node, ordered_text_of(value, reading.precision));
    if (reading.precision != Precision::Exact) {
      add({KeyKind::String, node.name, string_code(value), node.place});
    }
    if (reading.precision == Precision::Unknown) {
      add({KeyKind::AnyNumber, node.name, 0, node.place});
    } else if (reading.precision != Precision::NotANumber) {
      if (numbers_.size() == kMaxDocumentKeys) {
        give_up();
      }
      node.place |= reading.precision == Precision::Rough ? kRoughBit : 0;
      numbers_.push_back({node, number_code(reading.value)});
    }
  }

  void add_element(const OpenElement& element) {
    const KeyedNode& node = element.node;
    add_name(node);
    if (element.has_words && (element.has_child || element.has_break)) {
      add({KeyKind::SplitText, node.name, 0, node.place});
    }
    if (!element.has_child) {
      add_value(node, leaf_text_);
      return;
    }
    add_text(node, ordered_text(TextClass::Unordered, kTextOfChildren));
    add({KeyKind::Length, node.name, text_so_far_.bytes - element.text_before.bytes, node.place});
    if (text_so_far_.other_pieces == element.text_before.other_pieces &&
        text_so_far_.numeric_pieces > element.text_before.numeric_pieces) {
      add({KeyKind::AnyNumber, node.name, 0, node.place});
    }
  }

  void add_numbers() {
    const auto cousins = [](const Number& number) {
      return std::pair(number.node.name, number.node.place & kParentBits);
    };
    const auto siblings = [&](const Number& number) {
      return std::pair(cousins(number), number.node.parent_number);
    };
    std::ranges::sort(numbers_, {}, siblings);
    for (std::size_t index = 0; index < numbers_.size(); ++index) {
      check_interrupts();
      const Number& number = numbers_[index];
      const auto has_other = [&](const auto& group) {
        return (index > 0 && group(numbers_[index - 1]) == group(number)) ||
               (index + 1 < numbers_.size() && group(numbers_[index + 1]) == group(number));
      };
      const KeyKind kind = has_other(siblings)  ? KeyKind::SiblingNumber
                           : has_other(cousins) ? KeyKind::CousinNumber
                                                : KeyKind::SoleNumber;
      add({kind, number.node.name, number.code, number.node.place});
    }
  }

  void add_texts() {
    const auto cousins = [](const OrderedText& own) { return std::pair(own.name, own.parent); };
    std::ranges::sort(texts_, {}, cousins);
    for (std::size_t index = 0; index < texts_.size(); ++index) {
      check_interrupts();
      const OrderedText& own = texts_[index];
      const bool has_other =
          (index > 0 && cousins(texts_[index - 1]) == cousins(own)) ||
          (index + 1 < texts_.size() && cousins(texts_[index + 1]) == cousins(own));
      add({has_other ? KeyKind::CousinText : KeyKind::SoleText, own.name,
           static_cast<std::uint64_t>(own.text >> 32),
           static_cast<Place>(own.text) | ordered_parent(own.parent)});
    }
  }

  void drop_repeats() {
    std::ranges::sort(keys_);
    keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
    if (keys_.size() > kMaxDocumentKeys) {
      give_up();
    }
  }

  const Patterns& patterns_;
  bool may_have_cdata_;
  std::vector<OpenElement> open_;  // the document node first
  std::size_t elements_ = 0;
  TextTotals text_so_far_;
  std::string leaf_text_;
  std::vector<Number> numbers_;     // their kinds are known only at the end
  std::vector<OrderedText> texts_;  // likewise
  std::vector<Key> keys_;
};

}  // namespace

std::vector<Key> document_keys(std::string_view xml, const Patterns& patterns,
                               bool is_database_utf8) {
  const bool has_declarations = has_part(xml, "<!");
  try {
    KeyCollector collector(patterns, has_declarations && has_part(xml, "<![CDATA["));
    parse_xml_value(xml, collector);
    if ((has_declarations && may_declare_content(xml)) ||
        core_may_decode_otherwise(xml, is_database_utf8)) {
      collector.add({KeyKind::CoreDiffers});
    }
    return collector.finish();
  } catch (const Error&) {
    return {make_key({KeyKind::Unindexed})};
  }
}

std::vector<Key> document_keys(const Tree& tree, const Patterns& patterns, bool is_database_utf8) {
  try {
    KeyCollector collector(patterns, false);
    tree.replay(0, collector);
    if (!is_database_utf8) {
      std::string xml;
      serialize_node(tree, 0, xml);
      if (core_may_decode_otherwise(xml, false)) {
        collector.add({KeyKind::CoreDiffers});
      }
    }
    return collector.finish();
  } catch (const Error&) {
    return {make_key({KeyKind::Unindexed})};
  }
}

}  // namespace xmlrox::pathindex
