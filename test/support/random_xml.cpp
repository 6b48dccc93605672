// Operands of + are evaluated in no fixed order, so each statement draws from `random_` once.
#include "support/random_xml.hpp"

#include <cstdlib>
#include <utility>

namespace xmlrox::test {
namespace {

class DocumentMaker {
 public:
  DocumentMaker(Random& random, std::size_t elements)
      : random_(random),
        remaining_(elements),
        has_namespaces_(random.chance(35)),
        is_indented_(random.chance(30)),
        deepest_(random.chance(20) ? 24 : 2 + random.below(5)) {}

  std::string make() {
    miscellany(10);
    const bool has_prolog = !out_.empty();
    element(0);
    // libxml2 leaves a document's first child out of the preceding axis if it has children.
    if (has_prolog) {
      miscellany(60);
    }
    return std::move(out_);
  }

 private:
  // libxml2 reads exponents and a lone minus sign as numbers, so no value can make one.
  std::string value() {
    if (random_.chance(55)) {
      return std::to_string(random_.below(6));
    }
    if (random_.chance(8)) {
      const std::size_t size = random_.chance(70) ? 20 + random_.below(30) : random_.below(600);
      return std::string(size, 'w') + random_.pick({"", "v", "w"});
    }
    return random_.pick({"", " ", "u", "u", "v", "uv", "u v", "2.5", " 3 ", "-1", "02", "2.0", "10",
                         "-0", ".5", "\u00e9", "&lt;&amp;&quot;", "u&#10;&#13;"});
  }

  void miscellany(std::size_t percent) {
    if (random_.chance(percent)) {
      // libxml2 finds an empty processing instruction unequal to an empty element.
      out_ += random_.pick({"<!--u-->", "<!--2-->", "<!---->", "<?t u?>", "<?a 1?>", "<?t 2?>"});
    }
  }

  void attributes(std::size_t depth) {
    if (has_namespaces_ && depth == 0) {
      out_ += " xmlns:p='urn:p' xmlns:q='urn:q'";
    } else if (has_namespaces_ && random_.chance(15)) {
      out_ += random_.pick({" xmlns='urn:p'", " xmlns=''", " xmlns:p='urn:q'", " xmlns:r='urn:p'"});
    }
    for (const auto& [name, percent] :
         {std::pair{"x", 45}, {"y", 25}, {"z", 5}, {"p:x", has_namespaces_ ? 15 : 0}}) {
      if (random_.chance(static_cast<std::size_t>(percent))) {
        out_ += std::string(" ") + name + "='" + value() + "'";
      }
    }
  }

  void children(std::size_t depth) {
    const bool is_mixed = random_.chance(30);
    for (std::size_t count = 1 + random_.below(5); remaining_ > 0 && (depth == 0 || count-- > 0);) {
      out_ += is_indented_ ? "\n" + std::string(depth, ' ') : "";
      out_ += is_mixed && random_.chance(50) ? value() : "";
      miscellany(6);
      element(depth + 1);
    }
    out_ += is_mixed ? value() : "";
  }

  void element(std::size_t depth) {
    remaining_ -= remaining_ > 0 ? 1 : 0;
    std::string name = has_namespaces_ && random_.chance(20) ? random_.pick({"p:", "q:"}) : "";
    name += random_.pick({"a", "a", "a", "b", "b", "b", "c", "c", "d"});
    out_ += "<" + name;
    attributes(depth);
    out_ += ">";
    if (depth == 0 || (depth < deepest_ && random_.chance(50))) {
      children(depth);
    } else if (random_.chance(85)) {
      out_ += value();
      miscellany(4);
      out_ += random_.chance(5) ? "<![CDATA[1]]>" : "";
    }
    out_ += "</" + name + ">";
  }

  Random& random_;
  std::size_t remaining_;
  bool has_namespaces_;
  bool is_indented_;
  std::size_t deepest_;
  std::string out_;
};

class XPathMaker {
 public:
  explicit XPathMaker(Random& random) : random_(random) {}

  RandomXPath make() {
    const std::size_t choice = random_.below(100);
    if (choice < 78) {
      path(0, true);
    } else if (choice < 86) {
      path(0, true);
      out_.text += " | ";
      path(0, true);
    } else if (choice < 95) {
      call(random_.pick({"count", "count", "sum", "string", "boolean", "name"}), 0, true);
    } else {
      condition(1, false);
    }
    return std::move(out_);
  }

 private:
  void put(const std::string& text) { out_.text += text; }

  // This and the like return whether the nodes may be attributes.
  bool step(std::size_t depth, bool at_attribute) {
    const std::size_t choice = random_.below(100);
    std::string axis;
    if (choice < 12 && !at_attribute) {
      put(random_.pick({"@x", "@x", "@x", "@y", "@y", "@*", "@p:x"}));
      predicates(depth, true, 20);
      return true;
    }
    if (at_attribute) {
      axis = random_.pick({"parent::", "parent::", "parent::", "ancestor::", "ancestor-or-self::",
                           "following::", "preceding::", "self::", "following-sibling::"});
    } else if (choice >= 62) {
      axis = random_.pick({"descendant::", "descendant::", "descendant-or-self::", "self::",
                           "parent::", "parent::", "ancestor::", "ancestor::", "ancestor-or-self::",
                           "following-sibling::", "following-sibling::", "preceding-sibling::",
                           "preceding-sibling::", "following::", "preceding::"});
    }
    const std::string test =
        random_.chance(85)
            ? random_.pick({"a", "a", "a", "b", "b", "b", "c", "d", "*", "*", "*"})
            : random_.pick({"node()", "node()", "node()", "text()", "text()", "text()", "p:a",
                            "p:*", "comment()", "processing-instruction()",
                            "processing-instruction('t')"});
    put(axis + test);
    out_.may_follow_attribute |= at_attribute && axis == "following::";
    at_attribute = at_attribute && test == "node()" && axis.ends_with("self::");
    predicates(depth, at_attribute, depth == 0 ? 45 : 22);
    return at_attribute;
  }

  void predicates(std::size_t depth, bool at_attribute, std::size_t percent) {
    for (; depth < 3 && random_.chance(percent); percent /= 2) {
      put("[");
      if (random_.chance(22)) {
        put(random_.pick({"1", "1", "1", "2", "2", "3", "last()", "last()", "last() - 1",
                          "position() < 3", "position() > 1", "position() = last()",
                          "position() mod 2 = 0", "count(*)", "0"}));
      } else {
        condition(depth + 1, at_attribute);
      }
      put("]");
    }
  }

  bool path(std::size_t depth, bool is_absolute, bool at_attribute = false) {
    if (depth < 2 && random_.chance(7)) {
      put("(");
      const bool context = at_attribute;
      at_attribute = path(depth + 1, is_absolute, context);
      if (random_.chance(50)) {
        put(" | ");
        at_attribute |= path(depth + 1, is_absolute, context);
      }
      put(")");
      predicates(depth, at_attribute, 70);
    } else if (is_absolute) {
      put(random_.pick({"//", "//", "//", "//", "//", "/*/", "/*/", "/*//", "/", ""}));
      at_attribute = step(depth, false);
    } else {
      put(random_.chance(75) ? "" : random_.pick({".//", ".//", "../"}));
      at_attribute = step(depth, at_attribute);
    }
    for (std::size_t percent = depth == 0 ? 65 : 28; random_.chance(percent);
         percent -= percent / 3) {
      put(at_attribute ? "/" : random_.pick({"/", "/", "/", "/", "/", "//", "//", "/../"}));
      at_attribute = step(depth, at_attribute);
    }
    return at_attribute;
  }

  void operand(std::size_t depth, bool at_attribute) {
    if (random_.chance(45)) {
      put(at_attribute ? random_.pick({".", ".", "../@y"})
                       : random_.pick({".", ".", "@x", "@x", "@y", "text()", "a", "b", "*"}));
    } else {
      path(depth, random_.chance(6), at_attribute);
    }
  }

  void call(const std::string& function, std::size_t depth, bool is_absolute,
            bool at_attribute = false) {
    put(function + "(");
    path(depth, is_absolute, at_attribute);
    put(")");
  }

  void comparator() {
    put(random_.pick({" = ", " = ", " = ", " = ", " != ", " < ", " <= ", " > ", " >= "}));
  }

  void constant() {
    put(random_.pick({"0", "1", "2", "2", "3", "4", "2.5", "-1", "10", "'1'", "'2'", "'2'", "'3'",
                      "'u'", "'u'", "'v'", "''", "' '", "'wwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwww'"}));
  }

  void comparison(std::size_t depth, bool at_attribute) {
    const std::size_t choice = random_.below(100);
    if (choice < 10) {
      constant();
    } else if (choice < 28) {
      call(random_.pick({"count", "count", "count", "sum", "number", "string", "normalize-space"}),
           depth, false, at_attribute);
    } else {
      operand(depth, at_attribute);
      put(random_.chance(8) ? random_.pick({" + 1", " * 2"}) : "");
    }
    comparator();
    if (choice < 10 || choice >= 80) {
      operand(depth, at_attribute);
    } else {
      constant();
    }
  }

  void condition(std::size_t depth, bool at_attribute) {
    const std::size_t choice = random_.below(100);
    if (choice < 27) {
      path(depth, random_.chance(4), at_attribute);
    } else if (choice < 65) {
      comparison(depth, at_attribute);
    } else if (choice < 72) {
      put(random_.pick({"contains(", "contains(", "starts-with("}));
      operand(depth, at_attribute);
      put(random_.pick({", 'u')", ", '1')", ", '2')", ", 'ww')", ", '')", ", @x)"}));
    } else if (choice < 76 || depth > 3) {
      put(random_.pick({"name() = 'a'", "local-name() != 'b'", "string-length() > 1", "true()",
                        "namespace::p = 'urn:p'", "position() != 2", "@x = true()", "a | @y"}));
    } else if (choice < 86) {
      put("not(");
      condition(depth + 1, at_attribute);
      put(")");
    } else {
      put("(");
      condition(depth + 1, at_attribute);
      put(random_.pick({" or ", " and "}));
      condition(depth + 1, at_attribute);
      put(")");
    }
  }

  Random& random_;
  RandomXPath out_;
};

std::uint64_t environment_number(const char* name, std::uint64_t usual) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return text == nullptr ? usual : std::stoull(text);
}

}  // namespace

std::size_t Random::below(std::size_t bound) {
  std::uint64_t bits = state_ += 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return (bits ^ (bits >> 31U)) % bound;
}

std::string random_document(Random& random, std::size_t elements) {
  return DocumentMaker(random, elements).make();
}

RandomXPath random_xpath(Random& random) {
  return XPathMaker(random).make();
}

std::map<std::string, std::string> random_xpath_namespaces() {
  return {{"p", "urn:p"}};
}

SeedRange seed_range(std::uint64_t usual_count) {
  const std::uint64_t first = environment_number("XMLROX_FIRST_SEED", 1);
  return {first, first + environment_number("XMLROX_SEEDS", usual_count)};
}

}  // namespace xmlrox::test
