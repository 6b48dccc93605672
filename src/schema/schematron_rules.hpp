// A compiled Schematron schema. Each expression is a query of its own.
#pragma once

#include "engine/query.hpp"
#include "schema/name_guards.hpp"
#include "schema/schema.hpp"

namespace xmlrox::schematron {

struct Expression {
  std::string text;                    // as the engine takes it
  std::vector<std::string> variables;  // that it may use
  std::unique_ptr<const Module> form;  // for the evaluator, which is quickest on a small document
  mutable std::shared_ptr<const Query> planned;  // from Rules::planned
};

struct Let {
  std::string name;
  Expression value;
};

// Either a text or an expression.
struct MessagePart {
  std::string text;
  std::optional<Expression> value;
  bool takes_name = false;  // of a node, and not its value
};

struct Assertion {
  Expression test;
  bool is_report = false;  // so it is a finding when the test is true
  std::optional<Expression> subject;
  Finding finding;  // its rule and severity
  std::vector<MessagePart> message;

  // From Rules::test_for_many.
  mutable std::optional<std::shared_ptr<const Query>> for_many;
};

struct Rule {
  Expression context;  // all the nodes that match, from the document node
  std::vector<Let> lets;
  std::vector<Assertion> assertions;
  NameGuards::Guard matches_nothing = 0;
  std::vector<NameGuards::Guard> finds_nothing;  // for each assertion
};

struct Pattern {
  std::vector<Let> lets;
  std::vector<Rule> rules;
};

class Rules final : public Schema {
 public:
  using Schema::Schema;

  std::unique_ptr<Validation> begin(Resources& resources, Wanted wanted) const override;

  const Query& planned(const Expression& expression) const;

  // A query for the matches of a rule that give a finding. The planner evaluates once what does not
  // depend on the node, and joins the rest. Null if the language can't express it.
  const Query* test_for_many(const Rule& rule, const Assertion& assertion) const;

  CompileOptions options;
  NameGuards guards;
  std::vector<Let> lets;
  std::vector<Pattern> patterns;
};

}  // namespace xmlrox::schematron
