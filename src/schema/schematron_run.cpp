// Runs compiled rules on one document.
#include <chrono>

#include "base/host.hpp"
#include "eval/evaluator.hpp"
#include "schema/locator.hpp"
#include "schema/schematron_rules.hpp"
#include "shred/memory_segment.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox::schematron {
namespace {

constexpr Pre kLeastNodesForSegment = 5000;
constexpr std::size_t kLeastNodesTestedTogether = 32;

// doc() reads what lies beside the rules, such as lists of codes.
class RuleCatalog final : public Catalog {
 public:
  RuleCatalog(const Resource& rules, Resources& resources) : rules_(rules), resources_(resources) {}

  const Collection* open_collection(std::string_view /*name*/) override { return nullptr; }
  std::optional<StoredNode> find_document(const Collection& /*collection*/,
                                          std::string_view /*uri*/) override {
    return std::nullopt;
  }

  std::optional<Node> document(std::string_view uri, const Collection* /*source*/) override {
    const std::optional<Resource> found = resources_.find_beside(rules_, uri);
    if (!found) {
      return std::nullopt;
    }
    if (!parsed_.contains(found->uri)) {
      auto tree = std::make_unique<MemoryTree>();
      ParseOptions options;
      options.encoding = kUtf8Name;
      parse_xml(resources_.read(*found), found->name(), options, *tree);
      parsed_.emplace(found->uri, Node::adopt(std::move(tree)));
    }
    return parsed_.at(found->uri);
  }

 private:
  const Resource& rules_;
  Resources& resources_;
  std::map<std::string, Node> parsed_;
};

// The variables at some place. One whose value has failed fails only what uses it.
struct Scope {
  Environment environment;
  std::map<std::string, Error> faults;
};

class RuleRun {
 public:
  RuleRun(const Rules& rules, Resources& resources, Wanted wanted, Node document)
      : rules_(rules),
        catalog_(rules.resource, resources),
        wanted_(wanted),
        document_(std::move(document)),
        features_(rules.guards.features_of(document_.tree())) {}

  std::vector<Finding> run() {
    Scope outer;
    outer.environment.catalog = &catalog_;
    outer.environment.now_microseconds = std::chrono::duration_cast<std::chrono::microseconds>(
                                             std::chrono::system_clock::now().time_since_epoch())
                                             .count();
    bind(rules_.lets, document_, outer);
    for (const Pattern& pattern : rules_.patterns) {
      Scope scope = outer;
      bind(pattern.lets, document_, scope);
      std::vector<bool> has_fired(document_.info().last + 1);
      for (auto rule = pattern.rules.begin(); rule != pattern.rules.end() && !has_enough();
           ++rule) {
        if (!rules_.guards.holds(rule->matches_nothing, features_)) {
          apply(*rule, contexts_of(*rule, scope, has_fired), scope);
        }
      }
    }
    std::ranges::stable_sort(found_, {}, &std::pair<Pre, Finding>::first);
    Locator locator(document_.tree());
    std::vector<Finding> findings;
    findings.reserve(found_.size());
    for (auto& [pre, finding] : found_) {
      finding.location = locator.location_of(pre);
      findings.push_back(std::move(finding));
    }
    return findings;
  }

 private:
  bool has_enough() const { return wanted_ == Wanted::FirstError && !found_.empty(); }
  bool is_own(const Item& item) const {
    return item.is_node() && &item.tree() == &document_.tree();
  }

  // A fault of the document's values, such as a text that is no number.
  template <typename Work>
  static std::optional<Error> fault_of(const Work& work) {
    try {
      work();
      return std::nullopt;
    } catch (const Error& error) {
      if (error.kind != ErrorKind::Query) {
        throw;
      }
      Error fault(ErrorKind::Query, error.message);
      fault.code = error.code;
      return fault;
    }
  }

  static const Environment& environment_for(const Expression& expression, const Node& node,
                                            Scope& scope) {
    for (const std::string& name : expression.variables) {
      if (name == kCurrentVariable) {
        scope.environment.variables.insert_or_assign(name, node);
      } else if (const auto fault = scope.faults.find(name); fault != scope.faults.end()) {
        throw Error(fault->second);
      }
    }
    return scope.environment;
  }

  Sequence items_of(const Query& query, const Node& node, const Environment& environment) const {
    Sequence items;
    for (const std::unique_ptr<Rows> rows = query.run({nullptr, {}, node}, environment, options_);
         rows->next();) {
      items.push_back(rows->item());
    }
    return items;
  }

  bool is_large() const { return document_.tree().as_segment() != nullptr; }

  Sequence value_of(const Expression& expression, const Node& node, Scope& scope) const {
    const Environment& environment = environment_for(expression, node, scope);
    Evaluator evaluator(*expression.form, environment, nullptr);
    Sequence items = is_large()
                         ? items_of(rules_.planned(expression), node, environment)
                         : evaluator.evaluate(*expression.form->body.expr, evaluator.start(node));
    for (const Item& item : items) {
      if (item.is_function()) {  // which would not outlast its evaluator
        fail_query("XPTY0004", "a map, an array or a function cannot be the value");
      }
    }
    return items;
  }

  bool truth_of(const Expression& expression, const Node& node, Scope& scope) const {
    const Environment& environment = environment_for(expression, node, scope);
    if (is_large()) {
      return rules_.planned(expression).exists({nullptr, {}, node}, environment, options_);
    }
    Evaluator evaluator(*expression.form, environment, nullptr);
    return evaluator.test(*expression.form->body.expr, evaluator.start(node));
  }

  void bind(const std::vector<Let>& lets, const Node& node, Scope& scope) const {
    for (const Let& let : lets) {
      Sequence value;
      if (std::optional<Error> fault =
              fault_of([&] { value = value_of(let.value, node, scope); })) {
        scope.faults.insert_or_assign(let.name, std::move(*fault));
        scope.environment.variables.erase(let.name);
      } else {
        scope.faults.erase(let.name);
        scope.environment.variables.insert_or_assign(let.name, std::move(value));
      }
    }
  }

  void add_fault(const Error& fault, const std::string& rule, const std::string& what, Pre pre) {
    found_.push_back(
        {pre,
         {{}, rule, "error", what + " cannot be evaluated: " + fault.code + ": " + fault.message}});
  }

  // A node is the context of the first rule of a pattern that it matches.
  Sequence contexts_of(const Rule& rule, Scope& scope, std::vector<bool>& has_fired) {
    Sequence matches;
    if (const auto fault = fault_of([&] { matches = value_of(rule.context, document_, scope); })) {
      add_fault(*fault, "", "The context " + quoted_excerpt(rule.context.text), 0);
    }
    Sequence contexts;
    for (const Item& item : matches) {
      if (is_own(item) && item.node_kind() != NodeKind::Namespace && !has_fired[item.pre()]) {
        has_fired[item.pre()] = true;
        contexts.push_back(item);
      }
    }
    return contexts;
  }

  using Assertions = std::vector<const Assertion*>;

  // For each context, those of the assertions that may give a finding there.
  std::map<Pre, Assertions> suspects_among(const Rule& rule, const Assertions& assertions,
                                           const Sequence& contexts, Scope& scope) const {
    std::map<Pre, Assertions> suspects;
    for (const Assertion* assertion : assertions) {
      Sequence failing = contexts;
      if (const Query* query = rules_.test_for_many(rule, *assertion)) {
        fault_of([&] {
          failing = items_of(*query, document_, environment_for(rule.context, document_, scope));
        });
      }
      for (const Item& context : failing) {
        if (is_own(context) && context.node_kind() != NodeKind::Namespace) {
          suspects[context.pre()].push_back(assertion);
        }
      }
    }
    return suspects;
  }

  void apply(const Rule& rule, const Sequence& contexts, Scope& outer) {
    Assertions open;
    for (std::size_t index = 0; index < rule.assertions.size() && !contexts.empty(); ++index) {
      if (!rules_.guards.holds(rule.finds_nothing[index], features_)) {
        open.push_back(&rule.assertions[index]);
      }
    }
    const bool are_many = contexts.size() >= kLeastNodesTestedTogether;
    const std::map<Pre, Assertions> suspects =
        are_many ? suspects_among(rule, open, contexts, outer) : std::map<Pre, Assertions>();
    for (const Item& context : contexts) {
      if (has_enough() || open.empty() || (are_many && !suspects.contains(context.pre()))) {
        continue;
      }
      const Node node = context.node();
      std::optional<Scope> own;
      if (!rule.lets.empty()) {
        bind(rule.lets, node, own.emplace(outer));
      }
      for (const Assertion* assertion : are_many ? suspects.at(node.pre()) : open) {
        check(*assertion, node, own ? *own : outer);
      }
    }
  }

  void check(const Assertion& assertion, const Node& node, Scope& scope) {
    check_interrupts();
    if (has_enough()) {
      return;
    }
    bool is_true = false;
    if (const std::optional<Error> fault =
            fault_of([&] { is_true = truth_of(assertion.test, node, scope); })) {
      add_fault(*fault, assertion.finding.rule, "The test", node.pre());
    } else if (is_true == assertion.is_report &&
               (wanted_ == Wanted::AllFindings || assertion.finding.is_error())) {
      Finding finding = assertion.finding;
      finding.message = message_of(assertion, node, scope);
      found_.emplace_back(subject_of(assertion, node, scope), std::move(finding));
    }
  }

  Pre subject_of(const Assertion& assertion, const Node& node, Scope& scope) const {
    Sequence subject;
    if (assertion.subject) {
      fault_of([&] { subject = value_of(assertion.subject.value(), node, scope); });
    }
    const bool is_usable = !subject.empty() && is_own(subject.front()) &&
                           subject.front().node_kind() != NodeKind::Namespace;
    return is_usable ? subject.front().pre() : node.pre();
  }

  std::string message_of(const Assertion& assertion, const Node& node, Scope& scope) const {
    std::string message;
    for (const MessagePart& part : assertion.message) {
      message += part.text;
      Sequence items;
      if (part.value && fault_of([&] { items = value_of(part.value.value(), node, scope); })) {
        message += '?';
      }
      const std::size_t count = rules_.options.language == Language::XPath1 ? 1 : items.size();
      const char* separator = "";
      for (const Item& item : items.slice(0, count)) {
        message += std::exchange(separator, " ");
        message += text_of(item, part.takes_name);
      }
    }
    message = collapse_space(message);
    return !message.empty() ? message
                            : "The test " + quoted_excerpt(assertion.test.text) +
                                  (assertion.is_report ? " is true." : " is false.");
  }

  std::string text_of(const Item& item, bool takes_name) const {
    if (takes_name && item.is_node()) {
      return lexical_name(item.node().name());
    }
    std::string scratch;
    return rules_.options.language == Language::XPath1 ? std::string(xpath1_string(item, scratch))
                                                       : string_value(item);
  }

  const Rules& rules_;
  RuleCatalog catalog_;
  Wanted wanted_;
  Node document_;
  NameGuards::Features features_;
  RunOptions options_;
  std::vector<std::pair<Pre, Finding>> found_;
};

class RuleValidation final : public Validation {
 public:
  RuleValidation(const Rules& rules, Resources& resources, Wanted wanted)
      : rules_(rules), resources_(resources), wanted_(wanted) {
    tree_->start_document({});
  }

  void start_element(const NameView& name) override { tree_->start_element(name); }
  void end_element() override { tree_->end_element(); }
  void declare_namespace(std::string_view prefix, std::string_view uri) override {
    tree_->declare_namespace(prefix, uri);
  }
  void attribute(const NameView& name, std::string_view value) override {
    tree_->attribute(name, value);
  }
  void text(std::string_view piece) override { tree_->text(piece); }
  void comment(std::string_view value) override { tree_->comment(value); }
  void processing_instruction(std::string_view target, std::string_view value) override {
    tree_->processing_instruction(target, value);
  }

  std::vector<Finding> finish() override {
    tree_->end_document();
    return RuleRun(rules_, resources_, wanted_, take_document()).run();
  }

 private:
  Node take_document() {
    std::unique_ptr<MemoryTree> tree = std::move(tree_);
    if (tree->node_count() < kLeastNodesForSegment) {
      return Node::adopt(std::move(tree));
    }
    return Node::adopt(build_segment_in_memory([&](NodeSink& sink) { tree->replay(0, sink); },
                                               new_memory_origin()));
  }

  const Rules& rules_;
  Resources& resources_;
  Wanted wanted_;
  std::unique_ptr<MemoryTree> tree_ = std::make_unique<MemoryTree>();
};

}  // namespace

std::unique_ptr<Validation> Rules::begin(Resources& resources, Wanted wanted) const {
  return std::make_unique<RuleValidation>(*this, resources, wanted);
}

}  // namespace xmlrox::schematron
