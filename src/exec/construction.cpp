// Constructors. The values in their content are computed as columns first; then each row's nodes
// are written in order, nested ones straight into their parent.
#include <algorithm>

#include "eval/constructor_names.hpp"
#include "eval/constructors.hpp"
#include "eval/content_writer.hpp"
#include "eval/operators.hpp"
#include "exec/operators.hpp"
#include "exec/texts.hpp"
#include "exec/tuple_stream.hpp"
#include "storage/memory_tree.hpp"
#include "syntax/facts.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox {
namespace {

// The value of an operator for each row of a batch. Each row is taken once, in order.
class Content {
 public:
  virtual ~Content() = default;
  // As the content of a node.
  virtual void write(std::size_t row, ContentWriter& writer) = 0;
  // As items.
  virtual void collect(std::size_t row, Sequence& items) = 0;
};

// Makes the Content of plans, for one of those two uses.
struct Preparer {
  std::unique_ptr<Content> prepare(const Plan& plan, Batch& batch) const;

  Executor& executor;
  std::optional<Need> need;  // nothing inside a node
};

class Values final : public Content {
 public:
  explicit Values(Column values) : reader_(std::move(values)) {}

  void write(std::size_t row, ContentWriter& writer) override {
    const Column& values = reader_.column();
    if (!values.is_stored()) {
      std::for_each(values.value(row).begin(), Sequence::end(),
                    [&](const Item& item) { writer.add(item); });
      return;
    }
    const Summary& summary = values.nodes().segment->summary();
    for (std::size_t index = 0; index < values.size(row); ++index) {
      check_interrupts();
      if (summary.paths[values.nodes().paths[values.stretch(row).begin + index]].kind ==
          NodeKind::Text) {
        writer.end_part();
        writer.text(reader_.text(row, index));
      } else {
        writer.add(values.item(row, index));
      }
    }
  }

  void collect(std::size_t row, Sequence& items) override {
    items.append(reader_.column().at(row));
  }

 private:
  TextReader reader_;
};

class NamedContent : public Content {
 protected:
  NamedContent(Executor& executor, const Plan& plan, Batch& batch)
      : executor(executor), expr(plan.expr->as<ConstructorExpr>()) {
    if (expr.computes_name) {
      names_ = executor.evaluate(plan.input(0), batch);
    }
  }

  const QName& name_at(std::size_t row) {
    return *(name_ =
                 name_ != nullptr && !names_
                     ? name_
                     : &constructed_name(expr, names_ ? names_->at(row) : Sequence(), computed_));
  }
  static PlanSpan parts_of(const Plan& plan) {
    return plan.inputs_from(plan.expr->as<ConstructorExpr>().computes_name ? 1 : 0);
  }

  Executor& executor;
  const ConstructorExpr& expr;

 private:
  std::optional<Column> names_;
  QName computed_;
  const QName* name_ = nullptr;
};

class Attribute final : public NamedContent {
 public:
  Attribute(Executor& own_executor, const Plan& plan, Batch& batch)
      : NamedContent(own_executor, plan, batch) {
    for (const Plan* part : parts_of(plan)) {
      parts_.emplace_back(executor.evaluate(*part, batch));
      is_text_.push_back(TextReader::has_single_texts(parts_.back().column(), batch.size()));
    }
  }

  void write(std::size_t row, ContentWriter& writer) override {
    value_.clear();
    for (std::size_t index = 0; index < parts_.size(); ++index) {
      if (is_text_[index]) {
        value_ += parts_[index][row];
      } else {
        append_part(parts_[index].atomized(row), value_);
      }
    }
    write_attribute(name_at(row), value_, writer);
  }

  void collect(std::size_t /*row*/, Sequence& /*items*/) override {
    fail(ErrorKind::Unsupported, "an attribute is prepared only as content");
  }

 private:
  std::vector<TextReader> parts_;
  std::vector<bool> is_text_;
  std::string value_;
};

// Or a document.
class Element final : public NamedContent {
 public:
  Element(Executor& own_executor, const Plan& plan, Batch& batch, bool is_markup)
      : NamedContent(own_executor, plan, batch) {
    for (const Plan* part : parts_of(plan)) {
      parts_.push_back(Preparer{executor, std::nullopt}.prepare(*part, batch));
    }
    if (is_markup && expr.node_kind == NodeKind::Element) {
      markup_ = std::make_unique<Markup>(executor.module().prolog_at(expr.offset));
    }
  }

  void write(std::size_t row, ContentWriter& writer) override {
    executor.evaluator().at(expr, [&] {
      const bool is_element = expr.node_kind == NodeKind::Element;
      is_element ? writer.start_constructed_element(name_at(row), expr) : writer.start_document({});
      for (const std::unique_ptr<Content>& part : parts_) {
        part->write(row, writer);
        writer.end_part();
      }
      is_element ? writer.end_element() : writer.end_document();
    });
  }

  void collect(std::size_t row, Sequence& items) override {
    if (markup_) {
      write(row, markup_->content);
      items.push_back(Item::from_string(markup_->xml.take(), kMarkupType));
      return;
    }
    auto tree = std::make_unique<MemoryTree>();
    const Prolog& prolog = executor.module().prolog_at(expr.offset);
    ContentWriter writer(prolog, *tree);
    write(row, writer);
    items.push_back(Node::adopt(std::move(tree), prolog.base_uri));
  }

 private:
  struct Markup {
    explicit Markup(const Prolog& prolog) : content(prolog, xml) {}

    std::string bytes;
    XmlWriter xml = XmlWriter(bytes);
    ContentWriter content;
  };

  std::vector<std::unique_ptr<Content>> parts_;
  std::unique_ptr<Markup> markup_;
};

// Its value for a row is that of some rows of other contents.
class Composite : public Content {
 public:
  void write(std::size_t row, ContentWriter& writer) final {
    for_each_part(row, [&](Content& part, std::size_t own) { part.write(own, writer); });
  }
  void collect(std::size_t row, Sequence& items) final {
    for_each_part(row, [&](Content& part, std::size_t own) { part.collect(own, items); });
  }

 private:
  virtual void for_each_part(std::size_t row, Callback<void(Content&, std::size_t)> visit) = 0;
};

class Members final : public Composite {
 public:
  Members(const Preparer& preparer, PlanSpan plans, Batch& batch,
          std::unique_ptr<Batch> owned = nullptr)
      : batch_(std::move(owned)) {
    for (const Plan* plan : plans) {
      members_.push_back(preparer.prepare(*plan, batch));
    }
  }

 private:
  void for_each_part(std::size_t row, Callback<void(Content&, std::size_t)> visit) override {
    for (const std::unique_ptr<Content>& member : members_) {
      visit(*member, row);
    }
  }

  std::unique_ptr<Batch> batch_;
  std::vector<std::unique_ptr<Content>> members_;
};

class Choice final : public Composite {
 public:
  Choice(const Preparer& preparer, const Plan& plan, Batch& batch)
      : branches_(split_into_branches(preparer.executor, plan, batch)), places_(batch.size()) {
    for (const Branch& branch : branches_) {
      Content* content =
          contents_.emplace_back(preparer.prepare(*branch.plan, *branch.batch)).get();
      for_each_index(branch.rows.size(), [&](std::size_t row) {
        places_[branch.rows[row]] = {content, row};
      });
    }
  }

 private:
  void for_each_part(std::size_t row, Callback<void(Content&, std::size_t)> visit) override {
    visit(*places_[row].first, places_[row].second);
  }

  std::vector<Branch> branches_;
  std::vector<std::unique_ptr<Content>> contents_;
  std::vector<std::pair<Content*, std::size_t>> places_;
};

// It holds one batch of its tuples at a time.
class Loop final : public Composite {
 public:
  Loop(const Preparer& preparer, const Plan& plan, Batch& batch)
      : preparer_(preparer),
        run_{preparer.executor, plan, batch},
        tuples_(open_clauses(run_, clauses_of(plan))) {}

 private:
  void for_each_part(std::size_t row, Callback<void(Content&, std::size_t)> visit) override {
    check_stack();
    while ((next_ < origins_.size() || take_next_batch()) && origins_[next_] == row) {
      check_interrupts();
      visit(*results_, next_++);
    }
  }

  bool take_next_batch() {
    results_ = nullptr;
    Batch* batch = tuples_ ? tuples_->next() : nullptr;
    if (batch == nullptr) {
      tuples_ = nullptr;
      return false;
    }
    origins_ = batch->rows_in(run_.input);
    next_ = 0;
    results_ = preparer_.prepare(*run_.flwor.inputs.back(), *batch);
    return true;
  }

  Preparer preparer_;
  LoopRun run_;
  std::unique_ptr<TupleStream> tuples_;
  Selection origins_;
  std::size_t next_ = 0;
  std::unique_ptr<Content> results_;
};

std::unique_ptr<Content> Preparer::prepare(const Plan& plan, Batch& batch) const {
  check_stack();
  const bool is_nested = !need;
  if (is_nested && plan.op == Op::Operator && constructs_kind(*plan.expr, NodeKind::Attribute)) {
    return std::make_unique<Attribute>(executor, plan, batch);
  }
  // A long loop in a node need not be held whole, whatever it returns.
  const bool is_streamed = plan.builds_elements || (is_nested && batch.size() == 1);
  switch (is_streamed && executor.given(plan) == nullptr ? plan.op : Op::Literal) {
    case Op::Element:
      // A copy would lose some namespaces.
      if (!is_nested || (constructs_kind(*plan.expr, NodeKind::Element) &&
                         (plan.expr->as<ConstructorExpr>().is_nested ||
                          executor.module().prolog_at(plan.expr->offset).preserves_namespaces))) {
        return std::make_unique<Element>(executor, plan, batch, need == Need::Markup);
      }
      break;
    case Op::Sequence:
      return std::make_unique<Members>(*this, plan.inputs, batch);
    case Op::If:
    case Op::Switch:
    case Op::Typeswitch:
      return std::make_unique<Choice>(*this, plan, batch);
    case Op::Flwor:
      return std::make_unique<Loop>(*this, plan, batch);
    case Op::UserCall: {
      const Function& function = *plan.expr->as<CallExpr>().function;
      const Plan* body = &executor.query().of(*function.body.expr);
      if (auto callee = satisfies(body->facts(), function.signature.result)
                            ? enter_function(executor, plan, batch)
                            : nullptr) {
        Batch& own = *callee;
        return std::make_unique<Members>(*this, PlanSpan(&body, 1), own, std::move(callee));
      }
      return std::make_unique<Values>(run_user_call(executor, plan, batch, Need::Items));
    }
    default:
      break;
  }
  return std::make_unique<Values>(executor.evaluate(plan, batch));
}

}  // namespace

Column build_elements(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const std::unique_ptr<Content> content = Preparer{executor, need}.prepare(plan, batch);
  return make_column(batch.size(), [&](std::size_t row) {
    Sequence items;
    content->collect(row, items);
    return items;
  });
}

}  // namespace xmlrox
