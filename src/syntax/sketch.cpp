#include "syntax/sketch.hpp"

#include "xdm/arithmetic.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr int kDeepestSketch = 10;
constexpr std::size_t kMostPartsSketched = 12;

std::string sketch_at(const Expr& expr, int depth);

struct ComparisonSymbols {
  const char* general;
  const char* value;
  const char* node = "";
};

ComparisonSymbols symbols_of(CompareOp op) {
  switch (op) {
    case CompareOp::Equal:
      return {"=", "eq", "is"};
    case CompareOp::NotEqual:
      return {"!=", "ne"};
    case CompareOp::Less:
      return {"<", "lt", "<<"};
    case CompareOp::LessOrEqual:
      return {"<=", "le"};
    case CompareOp::Greater:
      return {">", "gt", ">>"};
    case CompareOp::GreaterOrEqual:
      break;
  }
  return {">=", "ge"};
}

const char* symbol_of(const CompareExpr& comparison) {
  const ComparisonSymbols symbols = symbols_of(comparison.op);
  if (comparison.kind == ExprKind::GeneralCompare) {
    return symbols.general;
  }
  return comparison.kind == ExprKind::ValueCompare ? symbols.value : symbols.node;
}

std::string sketch_parts(std::span<const Expr* const> parts, const std::string& separator,
                         int depth) {
  std::string text;
  for (std::size_t i = 0; i < std::min(parts.size(), kMostPartsSketched); ++i) {
    text += (i == 0 ? "" : separator) + sketch_at(*parts[i], depth + 1);
  }
  return parts.size() > kMostPartsSketched ? text + separator + "..." : text;
}

std::string sketch_operator(const Expr& expr, const std::string& symbol, int depth) {
  std::string text;
  for (const Expr* part : expr.children) {
    const bool needs_parentheses = part->kind == ExprKind::Or ||
                                   (part->kind == ExprKind::Arithmetic && part->kind == expr.kind);
    const std::string inner = sketch_at(*part, depth + 1);
    text +=
        (text.empty() ? "" : " " + symbol + " ") + (needs_parentheses ? "(" + inner + ")" : inner);
    if (text.size() > 200) {
      return text + " ...";
    }
  }
  return text;
}

std::string sketch_predicates(std::span<const Expr* const> predicates, int depth) {
  return predicates.empty() ? "" : "[" + sketch_parts(predicates, "][", depth) + "]";
}

std::string sketch_step(const StepExpr& step, int depth) {
  const bool is_abbreviated = step.axis == Axis::Child || step.axis == Axis::Attribute;
  return (is_abbreviated ? "" : axis_name(step.axis) + "::") + describe(step.test) +
         sketch_predicates(step.children, depth);
}

std::string sketch_path(const Expr& path, int depth) {
  const ExprKind start = path.child(0).kind;
  if (start != ExprKind::ContextItem && start != ExprKind::Root) {
    return sketch_parts(path.children, "/", depth);
  }
  return (start == ExprKind::Root ? "/" : "") + sketch_parts(path.children_from(1), "/", depth);
}

std::string sketch_at(const Expr& expr, int depth) {
  if (depth > kDeepestSketch) {
    return "...";
  }
  switch (expr.kind) {
    case ExprKind::Literal: {
      const Item& value = expr.as<LiteralExpr>().value;
      return is_numeric(value.type()) ? string_value(value) : "'" + string_value(value) + "'";
    }
    case ExprKind::Variable:
    case ExprKind::Global:
      return "$" + expr.as<VariableExpr>().name.local;
    case ExprKind::ContextItem:
      return ".";
    case ExprKind::Root:
      return "/";
    case ExprKind::Comma:
      return "(" + sketch_parts(expr.children, ", ", depth) + ")";
    case ExprKind::Arithmetic:
      return sketch_operator(expr, xmlrox::symbol_of(expr.as<ArithmeticExpr>().op), depth);
    case ExprKind::Negate:
      return "-" + sketch_at(expr.child(0), depth + 1);
    case ExprKind::And:
      return sketch_operator(expr, "and", depth);
    case ExprKind::Or:
      return sketch_operator(expr, "or", depth);
    case ExprKind::Union:
      return sketch_operator(expr, "|", depth);
    case ExprKind::GeneralCompare:
    case ExprKind::ValueCompare:
    case ExprKind::NodeCompare:
      return sketch_operator(expr, symbol_of(expr.as<CompareExpr>()), depth);
    case ExprKind::Concat:
      return sketch_operator(expr, "||", depth);
    case ExprKind::Range:
      return sketch_operator(expr, "to", depth);
    case ExprKind::SimpleMap:
      return sketch_operator(expr, "!", depth);
    case ExprKind::Intersect:
    case ExprKind::Except:
      return sketch_operator(expr, expr.kind == ExprKind::Except ? "except" : "intersect", depth);
    case ExprKind::Cast:
      return describe(expr.as<CastExpr>().target.type) + "(" + sketch_at(expr.child(0), depth + 1) +
             ")";
    case ExprKind::Castable:
      return sketch_at(expr.child(0), depth + 1) + " castable as " +
             describe(expr.as<CastExpr>().target.type);
    case ExprKind::If:
      return "if (" + sketch_at(expr.child(0), depth + 1) + ") then " +
             sketch_parts(expr.children_from(1), " else ", depth);
    case ExprKind::Flwor:
      return sketch_at(expr.child(0), depth) + " ...";
    case ExprKind::ForClause:
    case ExprKind::WindowClause:
    case ExprKind::LetClause:
      return (expr.kind == ExprKind::LetClause ? "let $" : "for $") +
             expr.as<BindingExpr>().variable().name.local;
    case ExprKind::InlineFunction:
      return "function(...)";
    case ExprKind::FunctionRef:
      return expr.as<CallExpr>().name.local + "#...";
    case ExprKind::DynamicCall:
      return sketch_at(expr.child(0), depth + 1) + "(" +
             sketch_parts(expr.children_from(1), ", ", depth) + ")";
    case ExprKind::WhereClause:
      return "where " + sketch_at(expr.child(0), depth + 1);
    case ExprKind::Constructor: {
      const auto& name = expr.as<ConstructorExpr>().name;
      return "<" + (name ? name->local : "...") + ">";
    }
    case ExprKind::ContainsText:
    case ExprKind::Score:
      return (expr.kind == ExprKind::Score ? "score of " : "") +
             sketch_at(expr.child(0), depth + 1) + " contains text " + sketch_at(expr.child(1), 0) +
             (expr.children.size() > 2 ? " without content " + sketch_at(expr.child(2), depth + 1)
                                       : "");
    case ExprKind::Selection: {
      constexpr std::size_t kMostCharacters = 80;
      const std::string& text = expr.as<SelectionExpr>().text;
      const std::size_t end = skip_codepoints(text, kMostCharacters);
      return text.substr(0, end) + (end < text.size() ? "..." : "");
    }
    case ExprKind::Update:
      return "update " + sketch_at(expr.child(0), depth + 1);
    case ExprKind::Copy:
      return "copy " + sketch_at(expr.child(0), depth + 1);
    case ExprKind::Modify:
      return "modify " + sketch_at(expr.child(0), depth + 1);
    case ExprKind::Path:
      return sketch_path(expr, depth);
    case ExprKind::Step:
      return sketch_step(expr.as<StepExpr>(), depth);
    case ExprKind::Filter:
      return "(" + sketch_at(expr.child(0), depth + 1) + ")" +
             sketch_predicates(expr.children_from(1), depth);
    case ExprKind::BuiltinCall:
    case ExprKind::UserCall:
      return expr.as<CallExpr>().name.local + "(" + sketch_parts(expr.children, ", ", depth) + ")";
    default:
      return "...";
  }
}

}  // namespace

const char* symbol_of(CompareOp op) {
  return symbols_of(op).general;
}

std::string sketch(const Expr& expr) {
  return sketch_at(expr, 0);
}

}  // namespace xmlrox
