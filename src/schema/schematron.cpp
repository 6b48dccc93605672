#include "schema/schematron.hpp"

#include <set>

#include "base/memory.hpp"
#include "eval/languages.hpp"
#include "rewrite/rules.hpp"
#include "schema/schematron_rules.hpp"
#include "schema/schematron_source.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace schematron {
namespace {

constexpr std::size_t kMaxExpressions = 50'000;

std::string in_lower_case(std::string_view text) {
  std::string lower(trim_space(text));
  for (char& c : lower) {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return lower;
}

// The standard leaves the words to the author, and these are the usual ones.
std::string severity_of(const Element& assertion, const Element& rule) {
  static const std::map<std::string, std::string> kWords = {
      {"fatal", "fatal"},  {"error", "error"}, {"warning", "warning"},
      {"warn", "warning"}, {"info", "info"},   {"information", "info"}};
  for (const Element* element : {&assertion, &rule}) {
    for (const char* attribute : {"severity", "flag", "role"}) {
      if (const auto found = kWords.find(in_lower_case((*element)[attribute]));
          found != kWords.end()) {
        return found->second;
      }
    }
  }
  return "error";
}

// The alternatives of an XSLT pattern.
std::vector<std::string_view> alternatives_of(std::string_view pattern) {
  constexpr std::string_view kUnion = " union ";
  std::vector<std::string_view> alternatives;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const char c = pattern[at];
    if (c == '"' || c == '\'') {
      at = std::min(pattern.find(c, at + 1), pattern.size());
    } else if (depth == 0 && (c == '|' || pattern.substr(at).starts_with(kUnion))) {
      alternatives.push_back(pattern.substr(begin, at - begin));
      begin = at + (c == '|' ? 1 : kUnion.size());
      at = begin - 1;
    } else {
      depth += c == '(' || c == '[' ? 1 : (c == ')' || c == ']' ? -1 : 0);
    }
  }
  alternatives.push_back(pattern.substr(begin));
  return alternatives;
}

std::string path_to_matches(std::string_view pattern) {
  std::string path;
  for (std::string_view alternative : alternatives_of(trim_space(pattern))) {
    alternative = trim_space(alternative);
    const bool is_rooted = alternative.starts_with('/') || alternative.starts_with("id(") ||
                           alternative.starts_with('$');
    path.append(path.empty() ? "" : " | ").append(is_rooted ? "" : "//");
    path.append(alternative == "/" ? "(/)" : alternative);
  }
  return path;
}

class RulesCompiler {
 public:
  RulesCompiler(Rules& rules, const Element& schema) : rules_(rules), schema_(schema) {}

  void compile(std::optional<std::string_view> phase_name) {
    rules_.options.language = language();
    for (const Element& child : schema_.children) {
      if (child.name == "ns") {
        rules_.options.namespaces[child["prefix"]] = child["uri"];
      }
    }
    add_lets(schema_, rules_.lets);
    const Element* phase = find_phase(phase_name.value_or(schema_["defaultPhase"]));
    std::set<std::string> active;
    if (phase != nullptr) {
      add_lets(*phase, rules_.lets);
      for (const Element& child : phase->children) {
        if (child.name == "active") {
          active.insert(child["pattern"]);
        }
      }
    }
    for (const Element& child : schema_.children) {
      if (child.name == "pattern" && (phase == nullptr || active.erase(child["id"]) > 0)) {
        rules_.patterns.push_back(pattern(child));
      }
    }
    if (!active.empty()) {
      refuse("its phase has the pattern " + quoted_excerpt(*active.begin()) +
             ", which does not exist");
    }
  }

 private:
  [[noreturn]] void refuse(std::string_view reason) const {
    refuse_schema(rules_.resource.name(), reason);
  }

  Language language() const {
    const std::string binding = in_lower_case(schema_["queryBinding"]);
    if (binding.empty() || is_any_of(binding, "xslt", "xslt1", "xpath", "xpath1", "exslt")) {
      return Language::XPath1;
    }
    if (!is_any_of(binding, "xslt2", "xslt3", "xpath2", "xpath3", "xpath31")) {
      refuse("the query binding " + quoted_excerpt(binding) + " is not supported");
    }
    return Language::XQuery;
  }

  const Element* find_phase(std::string_view name) const {
    for (const Element& child : schema_.children) {
      if (child.name == "phase" && child["id"] == name) {
        return &child;
      }
    }
    if (!is_any_of(name, "", "#ALL", "ALL")) {
      refuse("it has no phase " + quoted_excerpt(name));
    }
    return nullptr;
  }

  Expression expression(std::string_view text, std::string_view role) {
    if (++expressions_ > kMaxExpressions) {
      fail(ErrorKind::LimitExceeded, "\"" + rules_.resource.name() + "\" has more than " +
                                         std::to_string(kMaxExpressions) + " expressions");
    }
    Expression compiled;
    // XQuery differs from XPath in that its strings have references.
    for (const char c : text) {
      compiled.text += c == '&' && rules_.options.language == Language::XQuery
                           ? "&amp;"
                           : std::string_view(&c, 1);
    }
    for (const std::string& name : in_scope_) {
      if (text.find('$' + name) != std::string_view::npos) {
        compiled.variables.push_back(name);
      }
    }
    if (text.find("current") != std::string_view::npos) {
      compiled.variables.emplace_back(kCurrentVariable);
    }
    CompileOptions options = rules_.options;
    options.variables = compiled.variables;
    try {
      compiled.form = normal_form(compiled.text, options, library_of(options.language),
                                  rule_named(kEarlyConditions))
                          .module;
    } catch (const Error& error) {
      if (error.kind != ErrorKind::Query) {
        throw;
      }
      refuse("in " + std::string(role) + ' ' + quoted_excerpt(text) + ": " + error.code + ": " +
             error.message);
    }
    return compiled;
  }

  void add_lets(const Element& owner, std::vector<Let>& lets) {
    for (const Element& child : owner.children) {
      if (child.name == "let") {
        const std::string name(trim_space(child["name"]));
        if (!child.has("value") || !split_qname(name)) {
          refuse("the variable " + quoted_excerpt(name) + " needs a name and a value attribute");
        }
        lets.push_back({name, expression(child["value"], "the value of $" + name)});
        in_scope_.insert(name);
      }
    }
  }

  Pattern pattern(const Element& source) {
    if (source.has("documents")) {
      refuse("a pattern for other documents is not supported");
    }
    const std::set<std::string> outer = in_scope_;
    Pattern compiled;
    add_lets(source, compiled.lets);
    for (const Element& child : source.children) {
      if (child.name == "rule") {
        compiled.rules.push_back(rule(child));
      }
    }
    in_scope_ = outer;
    return compiled;
  }

  Rule rule(const Element& source) {
    const std::set<std::string> outer = in_scope_;
    Rule compiled;
    compiled.context = expression(path_to_matches(source["context"]), "the context");
    compiled.matches_nothing = rules_.guards.add(*compiled.context.form, false);
    add_lets(source, compiled.lets);
    for (const Element& child : source.children) {
      if (child.name == "assert" || child.name == "report") {
        const Assertion& added = compiled.assertions.emplace_back(assertion(child, source));
        compiled.finds_nothing.push_back(rules_.guards.add(*added.test.form, !added.is_report));
      }
    }
    in_scope_ = outer;
    return compiled;
  }

  Assertion assertion(const Element& source, const Element& rule) {
    Assertion compiled;
    compiled.finding.rule = source.has("id") ? source["id"] : rule["id"];
    compiled.finding.severity = severity_of(source, rule);
    compiled.is_report = source.name == "report";
    compiled.test = expression(source["test"],
                               source.has("id") ? "the test of " + source["id"] + ',' : "the test");
    if (const Element& owner = source.has("subject") ? source : rule; owner.has("subject")) {
      compiled.subject = expression(owner["subject"], "the subject");
    }
    add_message(source, compiled.message);
    return compiled;
  }

  void add_message(const Element& owner, std::vector<MessagePart>& message) {
    for (const Element& child : owner.children) {
      if (child.name == "value-of") {
        message.push_back({{}, expression(child["select"], "the value-of")});
      } else if (child.name == "name") {
        // Its path may give a node or, as is common, a name.
        message.push_back({{}, expression(child.has("path") ? child["path"] : ".", "the name")});
        message.back().takes_name = true;
      } else {
        message.push_back({child.text, std::nullopt});
        add_message(child, message);
      }
    }
  }

  Rules& rules_;
  const Element& schema_;
  std::set<std::string> in_scope_;
  std::size_t expressions_ = 0;
};

std::shared_ptr<const Query> compile_for_many(CompileOptions options, const Rule& rule,
                                              const Assertion& assertion) {
  std::set<std::string> variables(assertion.test.variables.begin(), assertion.test.variables.end());
  std::string test = (assertion.is_report ? "boolean((" : "not((") + assertion.test.text + "))";
  std::vector<const Expression*> parts = {&assertion.test};
  for (auto let = rule.lets.rbegin(); let != rule.lets.rend(); ++let) {
    if (variables.erase(let->name) > 0) {
      test.insert(0, "let $" + let->name + " := (" + let->value.text + ") return ");
      variables.insert(let->value.variables.begin(), let->value.variables.end());
      parts.push_back(&let->value);
    }
  }
  const bool uses_current = variables.contains(std::string(kCurrentVariable));
  if ((options.language == Language::XPath1 && (uses_current || parts.size() > 1)) ||
      std::ranges::any_of(parts, [](const Expression* part) {
        const Facts& facts = part->form->body.expr->facts;
        return facts.uses_position || facts.uses_size;
      })) {
    return nullptr;
  }
  if (uses_current) {
    test.insert(0, "let $" + std::string(kCurrentVariable) + " := . return ");
  }
  variables.insert(rule.context.variables.begin(), rule.context.variables.end());
  options.variables.assign(variables.begin(), variables.end());
  try {
    return Query::compile('(' + rule.context.text + ")[" + test + ']', options);
  } catch (const Error&) {  // it has a prolog, or is now past a limit
    return nullptr;
  }
}

}  // namespace

const Query& Rules::planned(const Expression& expression) const {
  if (expression.planned == nullptr) {
    const SeparateAccount of_cache;
    CompileOptions own = options;
    own.variables = expression.variables;
    expression.planned = Query::compile(expression.text, own);
  }
  return *expression.planned;
}

const Query* Rules::test_for_many(const Rule& rule, const Assertion& assertion) const {
  if (!assertion.for_many) {
    const SeparateAccount of_cache;
    assertion.for_many = compile_for_many(options, rule, assertion);
  }
  return assertion.for_many->get();
}

}  // namespace schematron

std::shared_ptr<const Schema> compile_schematron(const Resource& resource,
                                                 std::optional<std::string_view> phase,
                                                 Resources& resources) {
  auto rules = std::make_shared<schematron::Rules>(resource);
  schematron::RulesCompiler(*rules, schematron::read_source(resource, resources)).compile(phase);
  return rules;
}

}  // namespace xmlrox
