// Recursive descent over the grammar of XQuery 3.1, of which XPath 1.0 is a restriction. It
// resolves prefixes and types; analysis.hpp does the rest. Each group below has a file of its own.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/callback.hpp"
#include "fulltext/selection.hpp"
#include "syntax/module.hpp"
#include "syntax/scanner.hpp"

namespace xmlrox {

class Parser {
 public:
  // For the text of the module's last prolog.
  Parser(Module& module, const CompileOptions& options);

  void parse_module();
  void parse_library();

 private:
  using Exprs = std::vector<const Expr*>;
  static constexpr int kComparisonPrecedence = 3;
  static constexpr int kAdditivePrecedence = 7;
  static constexpr int kUnionPrecedence = 9;

  struct Operator;
  struct DirectAttribute;
  struct Annotations {
    std::size_t visibilities = 0;
    bool is_private = false;
    std::size_t categories = 0;  // %updating and %simple
    bool is_updating = false;
  };

  struct Bounds {
    std::optional<std::int64_t> least;
    std::optional<std::int64_t> most;
  };

  // parser.cpp
  template <typename T = Expr>
  T& make(ExprKind kind, std::uint32_t offset, std::initializer_list<const Expr*> children = {}) {
    return static_cast<T&>(adopt(std::make_unique<T>(), kind, offset, children));
  }
  Expr& adopt(std::unique_ptr<Expr> expr, ExprKind kind, std::uint32_t offset,
              std::initializer_list<const Expr*> children);
  const Expr* make_literal(Item value, std::uint32_t offset);
  const Expr* make_variable(QName name, std::uint32_t offset);
  void reject(std::string_view code, std::string_view message, std::uint32_t offset);
  std::string resolve_prefix(std::string_view prefix, std::uint32_t offset);
  QName resolve(const WrittenName& name, std::string_view default_uri = {});
  QName resolve_element_name(const WrittenName& name);
  NodeTest resolve_name_test(NodeKind kind, const WrittenName& name);
  Binding parse_binding();
  Binding parse_typed_binding();
  std::string parse_uri_literal();
  const Collation* use_collation(const std::string& uri, std::string_view code);
  void expect_end(std::string_view otherwise);
  void enter();
  const Expr* leave(const Expr* expr);

  // parse_operators.cpp
  const Expr* parse_expr();
  const Expr* parse_single();
  const Expr* parse_enclosed();
  const Expr* parse_parenthesized();
  const Expr* parse_binary(int lowest);
  const Operator* peek_operator();
  const Expr* combine(const Operator& op, std::uint32_t offset, const Expr* left);
  const Expr* parse_type_operators();
  const Expr* parse_cast(ExprKind kind, const Expr* operand);
  const Expr* parse_arrow(const Expr* operand);
  const Expr* parse_unary();
  const Expr* parse_simple_map();
  void skip_pragmas();

  // parse_paths.cpp
  const Expr* parse_path();
  bool at_step();
  const Expr* parse_step(bool is_first);
  const Expr* parse_axis_step();
  Axis parse_axis();
  void parse_node_test(StepExpr& step, bool has_axis);
  NodeTest parse_name_test(NodeKind kind);
  void parse_predicates(Expr& owner);
  StepExpr& make_step(Axis axis, std::uint32_t offset);

  // parse_primaries.cpp
  bool at_primary();
  const Expr* parse_postfix();
  const Expr* parse_primary();
  const Expr* parse_named_primary();
  const Expr* parse_variable();
  const Expr* parse_lookup(const Expr* base);
  Exprs parse_arguments(Exprs arguments);
  const Expr* make_call(const WrittenName& name, Exprs arguments);
  const Expr* make_dynamic_call(const Expr* function, const Exprs& arguments);
  CallExpr& make_named(ExprKind kind, const WrittenName& name, std::size_t arity);
  void check_function_name(const WrittenName& name);
  const Expr* parse_inline_function();
  void parse_signature(Function& function, const Annotations& annotations);
  const Expr* parse_map();
  const Expr* parse_square_array();
  const Expr* parse_string_constructor();

  // parse_clauses.cpp
  bool at_initial_clause();
  const Expr* parse_flwor();
  bool parse_clause(Exprs& clauses);
  void parse_for_binding(bool is_quantified, Exprs& clauses);
  const Expr* parse_let_binding(Binding variable);
  const Expr* parse_window();
  void parse_window_condition(WindowExpr& window, std::size_t first);
  void parse_group_by(Exprs& clauses);
  const Expr* parse_order_by();
  const Collation* parse_collation();
  const Expr* parse_quantified();

  // parse_branches.cpp
  Expr& parse_selector(ExprKind kind);
  const Expr* parse_if();
  const Expr* parse_switch();
  const Expr* parse_typeswitch();
  const Expr* parse_type_case(bool is_default);
  const Expr* parse_try();

  // parse_constructors.cpp
  std::optional<NodeKind> peek_computed_constructor();
  const Expr* parse_computed_constructor(NodeKind kind);
  ConstructorExpr& make_constructor(NodeKind kind, std::uint32_t offset);
  const Expr* make_leaf(NodeKind kind, std::string_view value, std::uint32_t offset);
  const Expr* parse_direct_constructor();
  const Expr* parse_direct_instruction(std::uint32_t offset);
  const Expr* parse_direct_element(std::uint32_t offset);
  std::vector<DirectAttribute> parse_direct_attributes();
  void parse_attribute_value(DirectAttribute& attribute);
  void declare_direct_namespaces();
  void declare_direct_namespace(const DirectAttribute& attribute, NamespaceScope& scope);
  void add_direct_attributes(ConstructorExpr& element);
  bool parse_common_content(std::string& text);
  void parse_element_text(ConstructorExpr& element);

  // parse_types.cpp
  SequenceType parse_sequence_type();
  ItemType parse_item_type();
  ItemType parse_function_test();
  AtomicType parse_atomic_type();
  bool at_kind_test();
  ItemType parse_kind_test();
  void parse_named_kind_test(NodeKind kind, ItemType& type);
  void parse_instruction_test(ItemType& type);
  Annotations parse_annotations();

  // parse_updates.cpp
  const Expr* parse_update();  // null if none starts here
  const Expr* make_update(UpdateAction action, std::uint32_t offset, Exprs operands);
  const Expr* parse_insert();
  const Expr* parse_copy_modify();
  const Expr* parse_transform_with(const Expr* source);
  const Expr* make_let(const Binding& variable, const Expr* value);
  void parse_revalidation();

  // parse_selections.cpp
  const Expr* parse_contains_text(const Expr* context, std::uint32_t offset);
  static std::size_t add_operand(Expr& owner, const Expr* operand);
  TextSelection parse_selection(Expr& owner);
  TextSelection parse_alternatives(Expr& owner, TextOp op);
  TextSelection parse_mild_not(Expr& owner);
  TextSelection parse_weighted_primary(Expr& owner);
  const Expr* parse_braced();
  TextSelection parse_words(Expr& owner);
  Bounds parse_range(Callback<std::int64_t()> parse_bound);
  void parse_operand_range(Expr& owner, TextSelection& selection);
  TextUnit parse_units();
  std::optional<TextSelection> parse_positional_filter(Expr& owner);

  // parse_match_options.cpp
  MatchOptions parse_match_options();
  LetterCase parse_letter_case();
  std::string parse_language();
  std::optional<std::string> parse_resource_text(std::string_view code);
  std::vector<ThesaurusUse> parse_thesauri();
  std::vector<StopWordList> parse_stop_words();

  // parse_scores.cpp
  const Expr* copy_tree(const Expr& expr);
  const Expr* make_list(Exprs items, std::uint32_t offset);
  void add_scores_of(const Expr& condition, Exprs& scores);
  const Expr* scores_of_item(const Expr& items);
  const Expr* scores_along(std::span<const Expr* const> parts);
  const Expr* mean_of(const Expr* scores);
  const Expr* parse_let_score();
  void add_scored_loop(ForExpr& loop, const Binding& score, Exprs& clauses);

  // parse_prolog.cpp
  void parse_version();
  void parse_prolog();
  bool parse_setter();
  void parse_import();
  std::string parse_module_namespace(bool has_prefix);
  bool parse_default_setter();
  bool parse_choice(std::string_view yes, std::string_view no);
  void declare_once(const std::string& what, std::string_view code);
  std::string parse_namespace_declaration();
  void parse_decimal_format(const std::string& name);
  bool parse_declaration();
  void parse_initializer(Global& global);
  void parse_context_item_declaration(std::uint32_t offset);
  void check_target_namespace(const QName& name, std::uint32_t offset);
  void parse_variable_declaration(const Annotations& annotations);
  void parse_function_declaration(const Annotations& annotations);
  void parse_option();

  Module& module_;
  Prolog& prolog_;
  NamespaceScope& prolog_namespaces_;
  const CompileOptions& options_;
  Scanner in_;
  bool is_xpath1_;

  const NamespaceScope* namespaces_ = nullptr;
  bool has_any_default_ = false;
  std::string function_namespace_{ns::kFunctions};
  bool preserves_boundary_space_ = false;
  bool empty_greatest_ = false;
  MatchOptions match_options_;
  std::set<std::string> declared_;

  std::size_t nesting_ = 0;
  bool is_skimming_ = false;  // looking ahead for namespace declarations, so names may not resolve
  std::optional<Error> rejection_;  // waits, since a syntax error further on says more
};

// The namespace of unprefixed annotations and options.
inline constexpr std::string_view kXQueryNamespace = "http://www.w3.org/2012/xquery";

inline constexpr std::string_view kOutputNamespace =
    "http://www.w3.org/2010/xslt-xquery-serialization";

// Whether a query may not declare functions or annotations in this namespace.
bool is_reserved_namespace(std::string_view uri);

}  // namespace xmlrox
