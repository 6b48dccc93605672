#include "eval/constructors.hpp"

#include "base/number.hpp"
#include "eval/accelerator.hpp"
#include "eval/branches.hpp"
#include "eval/constructor_names.hpp"
#include "eval/content_writer.hpp"
#include "eval/flwor.hpp"
#include "eval/operators.hpp"
#include "storage/memory_tree.hpp"
#include "syntax/reserved_names.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

void write_attribute(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus,
                     std::string& value, NodeSink& sink) {
  QName computed;
  const QName& name = constructed_name(evaluator, expr, focus, computed);
  value.clear();
  append_parts(evaluator, expr.content(), focus, value);
  if (name.local == "id" && name.uri == ns::kXml) {
    value = collapse_space(value);
  }
  sink.attribute(name.view(), value);
}

// Evaluates content straight into the node that is being built.
class ContentStream {
 public:
  ContentStream(Evaluator& evaluator, const Focus& focus, NodeSink& sink)
      : evaluator_(evaluator), focus_(focus), writer_(evaluator.module(), sink) {}

  void write_element(const ConstructorExpr& expr) {
    QName computed;
    writer_.start_constructed_element(constructed_name(evaluator_, expr, focus_, computed), expr);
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
    if (expr.facts.constructs && evaluator_.at(expr, [&] { return stream(expr); })) {
      return;
    }
    for (const Item& item : evaluator_.evaluate(expr, focus_)) {
      writer_.add(item);
    }
  }

  std::optional<Sequence> accelerated_value(const Expr& expr) {
    PathAccelerator* accelerator = evaluator_.accelerator_for(expr);
    return accelerator != nullptr ? accelerator->evaluate(expr, focus_, evaluator_) : std::nullopt;
  }

  // False when `expr` has to be evaluated whole.
  bool stream(const Expr& expr) {
    if (is_element_constructor(expr)) {
      if (!expr.as<ConstructorExpr>().is_nested && !evaluator_.module().preserves_namespaces) {
        return false;
      }
      write_element(expr.as<ConstructorExpr>());
    } else if (expr.kind == ExprKind::Constructor &&
               expr.as<ConstructorExpr>().node_kind == NodeKind::Attribute) {
      write_attribute(evaluator_, expr.as<ConstructorExpr>(), focus_, attribute_value_, writer_);
    } else if (expr.kind == ExprKind::Comma) {
      for (const Expr* member : expr.children) {
        write(*member);
      }
    } else if (expr.kind == ExprKind::Flwor) {
      if (const std::optional<Sequence> known = accelerated_value(expr)) {
        for (const Item& item : *known) {
          writer_.add(item);
        }
        return true;
      }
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
  std::string attribute_value_;  // kept for its capacity
};

void write_comment(std::string_view value, NodeSink& sink) {
  if (value.ends_with('-') || value.find("--") != std::string_view::npos) {
    fail_query("XQDY0072", "a comment may not contain \"--\" or end in \"-\"");
  }
  sink.comment(value);
}

void write_instruction(const QName& target, std::string_view value, NodeSink& sink) {
  if (value.find("?>") != std::string_view::npos) {
    fail_query("XQDY0026", "a processing instruction may not contain \"?>\"");
  }
  while (!value.empty() && is_xml_space(value.front())) {
    value.remove_prefix(1);
  }
  sink.processing_instruction(target.local, value);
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

// A text node, comment, processing instruction or namespace node.
void write_leaf(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus,
                MemoryTree& tree) {
  QName computed;
  const QName& name = constructed_name(evaluator, expr, focus, computed);
  if (expr.node_kind == NodeKind::Namespace) {
    return write_namespace(name, evaluator.evaluate(expr.last_child(), focus), tree);
  }
  std::string value;
  const bool has_items = append_parts(evaluator, expr.content(), focus, value);
  if (expr.node_kind == NodeKind::Comment) {
    write_comment(value, tree);
  } else if (expr.node_kind == NodeKind::ProcessingInstruction) {
    write_instruction(name, value, tree);
  } else if (has_items) {
    tree.new_text_node(value);
  }
}

}  // namespace

Sequence construct_node(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus) {
  auto tree = std::make_unique<MemoryTree>();
  std::string base_uri;
  if (expr.node_kind == NodeKind::Element) {
    ContentStream(evaluator, focus, *tree).write_element(expr);
    base_uri = evaluator.module().base_uri;
  } else if (expr.node_kind == NodeKind::Document) {
    ContentStream(evaluator, focus, *tree).write_document(expr);
    base_uri = evaluator.module().base_uri;
  } else if (expr.node_kind == NodeKind::Attribute) {
    std::string value;
    write_attribute(evaluator, expr, focus, value, *tree);
  } else {
    write_leaf(evaluator, expr, focus, *tree);
  }
  if (tree->node_count() == 0) {
    return {};
  }
  return Node::adopt(std::move(tree), std::move(base_uri));
}

void write_element(Evaluator& evaluator, const Expr& expr, const Focus& focus, NodeSink& sink) {
  evaluator.at(expr, [&] {
    ContentStream(evaluator, focus, sink).write_element(expr.as<ConstructorExpr>());
  });
}

}  // namespace xmlrox
