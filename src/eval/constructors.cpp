#include "eval/constructors.hpp"

#include "base/number.hpp"
#include "eval/branches.hpp"
#include "eval/constructor_names.hpp"
#include "eval/content_writer.hpp"
#include "eval/flwor.hpp"
#include "eval/operators.hpp"
#include "storage/memory_tree.hpp"
#include "syntax/reserved_names.hpp"
#include "syntax/shapes.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::vector<Sequence> operands_of(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  std::vector<Sequence> operands;
  operands.reserve(expr.children.size());
  for (const Expr* child : expr.children) {
    operands.push_back(evaluator.evaluate(*child, focus));
  }
  return operands;
}

void write_namespace(const QName& prefix, const Sequence& value, NodeSink& sink) {
  const Item text = atomize_optional(value, "the value of a namespace node");
  if (!text.is_absent() && !is_textual(text.type())) {
    fail_query("XPTY0004", "a namespace must be a string, not " + describe_type(text));
  }
  const std::string uri = text.is_absent() ? "" : collapse_space(text.string());
  if (uri.empty() || misuses_reserved_namespace(prefix.local, uri)) {
    fail_query("XQDY0101", "the prefix " + quoted_excerpt(prefix.local) + " cannot be bound to " +
                               quoted_excerpt(uri));
  }
  sink.declare_namespace(prefix.local, uri);
}

bool append_all_parts(std::span<const Sequence> parts, std::string& out) {
  bool has_items = false;
  for (const Sequence& part : parts) {
    has_items |= append_part(part, out);
  }
  return has_items;
}

// An attribute, comment, processing instruction or namespace node.
void write_leaf(const ConstructorExpr& expr, std::span<const Sequence> operands, NodeSink& sink) {
  QName computed;
  const QName& name =
      constructed_name(expr, expr.computes_name ? operands[0] : Sequence(), computed);
  if (expr.node_kind == NodeKind::Namespace) {
    return write_namespace(name, operands.back(), sink);
  }
  std::string value;
  append_all_parts(operands.subspan(expr.computes_name ? 1 : 0), value);
  if (expr.node_kind == NodeKind::Attribute) {
    write_attribute(name, value, sink);
  } else if (expr.node_kind == NodeKind::Comment) {
    sink.comment(checked_comment(value));
  } else {
    sink.processing_instruction(name.local, checked_instruction(value));
  }
}

// Evaluates content straight into the node that is being built.
class ContentStream {
 public:
  ContentStream(Evaluator& evaluator, const Focus& focus, const Prolog& prolog, NodeSink& sink)
      : evaluator_(evaluator), focus_(focus), writer_(prolog, sink) {}

  void write_element(const ConstructorExpr& expr) {
    QName computed;
    const Sequence name =
        expr.computes_name ? evaluator_.evaluate(expr.child(0), focus_) : Sequence();
    writer_.start_constructed_element(constructed_name(expr, name, computed), expr);
    write_parts(expr);
    writer_.end_element();
  }

  void write_document(const ConstructorExpr& expr) {
    writer_.start_document({});
    write_parts(expr);
    writer_.end_document();
  }

 private:
  void write_parts(const ConstructorExpr& expr) {
    for (const Expr* part : expr.content()) {
      write(*part);
      writer_.end_part();
    }
  }

  void write(const Expr& expr) {
    if (expr.facts.constructs && !evaluator_.has_subplan(expr) &&
        evaluator_.at(expr, [&] { return stream(expr); })) {
      return;
    }
    for (const Item& item : evaluator_.evaluate(expr, focus_)) {
      writer_.add(item);
    }
  }

  // False when `expr` has to be evaluated whole.
  bool stream(const Expr& expr) {
    if (constructs_kind(expr, NodeKind::Element)) {
      if (!expr.as<ConstructorExpr>().is_nested &&
          !evaluator_.module().prolog_at(expr.offset).preserves_namespaces) {
        return false;
      }
      write_element(expr.as<ConstructorExpr>());
    } else if (constructs_kind(expr, NodeKind::Attribute)) {
      write_leaf(expr.as<ConstructorExpr>(), operands_of(evaluator_, expr, focus_), writer_);
    } else if (expr.kind == ExprKind::Comma) {
      for (const Expr* member : expr.children) {
        write(*member);
      }
    } else if (expr.kind == ExprKind::Flwor) {
      for_each_tuple(evaluator_, expr, focus_, [&] {
        write(expr.last_child());
        return true;
      });
    } else if (is_branching(expr.kind)) {
      write(choose_branch(evaluator_, expr, focus_));
    } else {
      return false;
    }
    return true;
  }

  Evaluator& evaluator_;
  const Focus& focus_;
  ContentWriter writer_;
};

}  // namespace

std::string_view checked_comment(std::string_view value) {
  if (value.ends_with('-') || value.find("--") != std::string_view::npos) {
    fail_query("XQDY0072", "a comment may not contain \"--\" or end in \"-\"");
  }
  return value;
}

std::string_view checked_instruction(std::string_view value) {
  if (value.find("?>") != std::string_view::npos) {
    fail_query("XQDY0026", "a processing instruction may not contain \"?>\"");
  }
  while (!value.empty() && is_xml_space(value.front())) {
    value.remove_prefix(1);
  }
  return value;
}

void write_attribute(const QName& name, std::string_view value, NodeSink& sink) {
  const bool is_id = name.local == "id" && name.uri == ns::kXml;
  is_id ? sink.attribute(name.view(), collapse_space(value)) : sink.attribute(name.view(), value);
}

Sequence construct_leaf(const ConstructorExpr& expr, std::span<const Sequence> operands) {
  auto tree = std::make_unique<MemoryTree>();
  if (expr.node_kind != NodeKind::Text) {
    write_leaf(expr, operands, *tree);
    return Node::adopt(std::move(tree));
  }
  std::string value;
  if (!append_all_parts(operands, value)) {
    return {};
  }
  tree->new_text_node(value);
  return Node::adopt(std::move(tree));
}

Sequence construct_node(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus) {
  if (expr.node_kind != NodeKind::Element && expr.node_kind != NodeKind::Document) {
    return construct_leaf(expr, operands_of(evaluator, expr, focus));
  }
  auto tree = std::make_unique<MemoryTree>();
  const Prolog& prolog = evaluator.module().prolog_at(expr.offset);
  ContentStream stream(evaluator, focus, prolog, *tree);
  expr.node_kind == NodeKind::Element ? stream.write_element(expr) : stream.write_document(expr);
  return Node::adopt(std::move(tree), prolog.base_uri);
}

}  // namespace xmlrox
