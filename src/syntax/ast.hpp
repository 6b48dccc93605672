// The analysed tree of a query. Every expression is an Expr with a kind and children; the kinds
// that hold more have a subclass, which `as` reaches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "storage/step.hpp"
#include "xdm/arithmetic.hpp"
#include "xdm/builtin.hpp"
#include "xdm/compare.hpp"

namespace xmlrox {

// Beside each kind: its subclass, if any, and its children.
enum class ExprKind : std::uint8_t {
  Literal,      // LiteralExpr. Every number of XPath 1.0 is an xs:double
  Variable,     // VariableExpr
  Global,       // VariableExpr, whose slot is an index into Module::globals
  ContextItem,  //
  Root,         // `/`
  Comma,        // any number; none for `()`
  Range,        // first, last

  Arithmetic,      // ArithmeticExpr: left, right
  Negate,          // operand
  UnaryPlus,       // operand
  And,             // two or more
  Or,              // two or more
  GeneralCompare,  // CompareExpr: left, right
  ValueCompare,    // CompareExpr: left, right
  NodeCompare,     // CompareExpr with Equal, Less or Greater: left, right
  Concat,          // two or more
  Union,           // two or more
  Intersect,       // left, right
  Except,          // left, right

  // A start (ContextItem for a relative path, Root, or any expression but a Path), then one or more
  // Steps or other expressions.
  Path,
  Step,       // StepExpr: predicates. Only ever a child of a Path, and never its first
  Filter,     // base, one or more predicates
  SimpleMap,  // left, right

  BuiltinCall,     // CallExpr: arguments
  UserCall,        // CallExpr: arguments
  DynamicCall,     // function, arguments
  Placeholder,     // `?`, as an argument of a DynamicCall
  FunctionRef,     // CallExpr
  InlineFunction,  // InlineFunctionExpr. Its body is no child, since it has a frame of its own

  MapConstructor,  // key, value, key, value, ...
  SquareArray,     // members
  CurlyArray,      // content
  Lookup,          // base, keys; only the base for `?*`

  If,          // condition, then, else
  Switch,      // operand, SwitchCases
  SwitchCase,  // operands (none for the default), result
  Typeswitch,  // operand, TypeCases
  TypeCase,    // TypeCaseExpr: result
  Try,         // body, Catches
  Catch,       // CatchExpr: result
  Some,        // ForClauses, condition
  Every,       // ForClauses, condition

  Flwor,          // clauses, result. A `return` of for/let/where clauses is merged into its parent
  ForClause,      // ForExpr: input
  LetClause,      // BindingExpr: value
  WindowClause,   // WindowExpr: input, start condition, perhaps end condition
  WhereClause,    // condition
  GroupByClause,  // KeysExpr: one Variable for each key
  OrderByClause,  // KeysExpr: keys
  CountClause,    // BindingExpr

  InstanceOf,  // TypeExpr: operand
  TreatAs,     // TypeExpr: operand
  Cast,        // CastExpr: operand. Also a call such as xs:integer(...)
  Castable,    // CastExpr: operand

  Interpolate,  // a string constructor: parts
  Constructor,  // ConstructorExpr: the name if it is computed, then the parts of the content

  ContainsText,  // the items to search, a Selection, and perhaps the nodes to ignore
  Score,         // the same
  Selection,     // SelectionExpr: its operands. Its value is an item that stands for it

  // An update has no effect: its value is an item that stands for it. Such items pass only through
  // branches, commas and loops, up to the end of the query or to a Modify.
  Update,  // UpdateExpr: the target, then the new content, value or name; or function, arguments
  Copy,    // a node
  Modify,  // updates, then copies. Its value is the copies with the updates applied
};

// The clauses whose effect on a tuple depends on the other tuples.
inline bool needs_all_tuples(ExprKind kind) {
  return kind == ExprKind::GroupByClause || kind == ExprKind::OrderByClause ||
         kind == ExprKind::CountClause;
}

inline bool is_clause(ExprKind kind) {
  return kind == ExprKind::ForClause || kind == ExprKind::LetClause ||
         kind == ExprKind::WindowClause || kind == ExprKind::WhereClause || needs_all_tuples(kind);
}

inline bool is_comparison(ExprKind kind) {
  return kind == ExprKind::GeneralCompare || kind == ExprKind::ValueCompare;
}

// A variable's place in the frame of its function. Each declaration has its own.
using Slot = std::uint32_t;
inline constexpr Slot kNoSlot = std::numeric_limits<Slot>::max();

// What is known of every value that an expression can have.
struct ValueFacts {
  bool at_most_one = false;
  bool at_least_one = false;
  bool may_be_numeric = true;
  bool only_nodes = false;
  bool only_atomic = false;
  bool is_ordered = false;  // if nodes: distinct, and in document order
  bool is_flat = false;     // if nodes: ordered, and none contains another
  std::optional<NodeKind> node_kind;
  AtomicType type = AtomicType::AnyAtomic;  // that every item derives from, if it is atomic

  bool exactly_one() const { return at_most_one && at_least_one; }
  bool is_one(AtomicType of) const { return exactly_one() && type == of; }
  // Nodes whose typed value is xs:untypedAtomic.
  bool only_untyped_nodes() const {
    return node_kind == NodeKind::Element || node_kind == NodeKind::Attribute ||
           node_kind == NodeKind::Text || node_kind == NodeKind::Document;
  }
  // Two such values compare as strings.
  bool only_texts() const {
    return only_nodes || is_string(type) || type == AtomicType::UntypedAtomic;
  }
};

// What is known of an expression before it runs. "Uses" speaks of the focus that the expression
// itself is given, so `a[position() = 1]` uses the item and not the position.
struct Facts : ValueFacts {
  bool uses_item = false;
  bool uses_root = false;  // of the context item, through `/`
  bool uses_position = false;
  bool uses_size = false;
  bool constructs = false;  // may make new nodes or have an effect, so each evaluation counts
  bool traces = false;      // so the order of its evaluations shows
  bool may_fail = true;
  bool is_local = true;              // reads no node outside the subtrees that it is given
  bool reads_neighbours = false;     // nodes beside its context, which its neighbours read too
  std::uint32_t size = 1;            // of its tree
  std::vector<Slot> free_variables;  // ascending; globals are constants, and not listed

  bool uses_focus() const { return uses_item || uses_root || uses_position || uses_size; }
  // As a predicate: whether it matters where in the sequence an item is.
  bool is_positional() const { return may_be_numeric || uses_position || uses_size; }
};

// The statically known namespaces. The empty prefix is the default element namespace.
struct NamespaceScope {
  const NamespaceScope* outer = nullptr;
  bool is_constructor = false;  // declared by the attributes of a direct element constructor
  std::map<std::string, std::string, std::less<>> bindings;  // an empty uri unbinds

  // The empty prefix always resolves.
  std::optional<std::string> resolve(std::string_view prefix) const;
};

struct Expr {
  Expr() = default;
  Expr(const Expr&) = default;
  Expr& operator=(const Expr&) = delete;
  virtual ~Expr() = default;

  template <typename T>
  const T& as() const {
    return static_cast<const T&>(*this);
  }
  const Expr& child(std::size_t index) const { return *children[index]; }
  const Expr& last_child() const { return *children.back(); }
  std::span<const Expr* const> children_from(std::size_t index) const {
    return std::span(children).subspan(index);
  }

  // Other unless this calls a built-in.
  Fn function_id() const;
  bool calls(Fn function) const { return function_id() == function; }
  bool calls(std::initializer_list<Fn> functions) const {
    return std::ranges::find(functions, function_id()) != functions.end();
  }
  bool uses(Slot variable) const;

  ExprKind kind = ExprKind::Comma;
  std::uint32_t id = 0;      // its index in Module::exprs, for tables kept beside the tree
  std::uint32_t offset = 0;  // in the query's text
  bool has_subplan = false;  // the evaluator has its host run it
  Slot memo = kNoSlot;       // set when a loop around it need not evaluate it each time
  std::vector<const Expr*> children;
  const NamespaceScope* namespaces = nullptr;
  Facts facts;
};

struct LiteralExpr final : Expr {
  Item value;
};

struct VariableExpr final : Expr {
  QName name;
  Slot slot = kNoSlot;
};

struct ArithmeticExpr final : Expr {
  ArithmeticOp op = ArithmeticOp::Add;
};

struct CompareExpr final : Expr {
  CompareOp op = CompareOp::Equal;
};

// A test that NodeTest cannot express, as element(a, T), becomes a first predicate.
struct StepExpr final : Expr {
  Axis axis = Axis::Child;
  NodeTest test;

  bool is_positional() const;
};

struct Binding {
  QName name;  // empty when an optional variable is left out
  Slot slot = kNoSlot;
  std::optional<SequenceType> type;
  std::uint32_t offset = 0;
  std::uint32_t uses = 0;

  bool is_declared() const { return !name.local.empty(); }
};

// An expression with the frame that it needs.
struct Body {
  const Expr* expr = nullptr;
  std::uint32_t slots = 0;
  std::uint32_t memos = 0;
};

struct Function {
  QName name;                       // empty when inline
  std::vector<Binding> parameters;  // in the first slots; their types are in the signature
  Signature signature;
  Body body;
  std::uint32_t offset = 0;
  bool is_private = false;
  bool constructs = true;
  bool traces = false;
};

struct CallExpr final : Expr {
  QName name;
  std::size_t arity = 0;
  const Builtin* builtin = nullptr;
  const Function* function = nullptr;  // a FunctionRef with neither names a cast
};

struct InlineFunctionExpr final : Expr {
  struct Capture {
    Slot outer;
    Slot inner;
  };

  Function function;
  std::vector<Capture> captures;
  bool takes_category_of_body = false;  // it is marked neither %updating nor %simple
};

struct BindingExpr : Expr {
  std::vector<Binding> variables;

  const Binding& variable() const { return variables.front(); }
};

// None unless `expr` is a BindingExpr.
std::span<const Binding> variables_of(const Expr& expr);

// Has two variables: the item and its position.
struct ForExpr final : BindingExpr {
  bool allows_empty = false;

  const Binding& position() const { return variables[1]; }
};

// Has nine variables: the window, then for its start and for its end the item, its position, the
// previous item and the next item.
struct WindowExpr final : BindingExpr {
  static constexpr std::size_t kStart = 1;
  static constexpr std::size_t kEnd = 5;

  bool is_sliding = false;
  bool needs_end = false;  // `only end`
};

struct TypeCaseExpr final : BindingExpr {
  std::vector<SequenceType> types;  // none for the default
};

// Its variables are $err:code, description, value, module, line-number, column-number, additional.
struct CatchExpr final : BindingExpr {
  std::vector<NodeTest> codes;
};

struct KeysExpr final : Expr {
  struct Key {
    const Collation* collation = nullptr;
    bool descending = false;
    bool empty_greatest = false;
  };

  std::vector<Key> keys;      // one for each child
  std::vector<Slot> carried;  // the variables of earlier clauses that are used after this one
};

struct TypeExpr final : Expr {
  SequenceType type;
};

struct CastTarget {
  AtomicType type = AtomicType::String;
  bool is_list = false;  // of `type`, as xs:NMTOKENS is

  bool operator==(const CastTarget&) const = default;
};

// Nothing unless `name` is a type that values can be cast to.
std::optional<CastTarget> find_cast_target(const QName& name);

struct CastExpr final : Expr {
  CastTarget target;
  bool allows_empty = false;
};

struct ConstructorExpr final : Expr {
  NodeKind node_kind = NodeKind::Element;
  std::optional<QName> name;  // a target or a prefix is in `local`
  bool computes_name = false;
  bool is_nested = false;  // written directly in a direct constructor, so it is not copied

  std::span<const Expr* const> content() const { return children_from(computes_name ? 1 : 0); }
};

struct TextSelection;

struct SelectionExpr final : Expr {
  std::shared_ptr<const TextSelection> selection;
  std::string text;  // as it is written
};

// In the order in which those of one node are looked at.
enum class UpdateAction : std::uint8_t {
  InsertBefore,
  Replace,
  Delete,
  Rename,
  InsertAttributes,  // what any insertion has of them
  ReplaceValue,
  InsertFirst,
  InsertInto,
  InsertLast,
  InsertAfter,
  Put,
  Invoke,
};

struct UpdateExpr final : Expr {
  UpdateAction action = UpdateAction::Delete;
};

// With the same id and the same children.
std::unique_ptr<Expr> shallow_copy(const Expr& expr);

}  // namespace xmlrox
