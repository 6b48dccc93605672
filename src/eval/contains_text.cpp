#include "eval/contains_text.hpp"

#include "base/radix_sort.hpp"
#include "fulltext/scores.hpp"
#include "fulltext/text_scanner.hpp"
#include "xdm/atomize.hpp"
#include "xdm/function_item.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

class TextQueryItem final : public FunctionItem {
 public:
  explicit TextQueryItem(std::shared_ptr<const TextQuery> own)
      : query(std::move(own)), scanner(*query) {}

  static const TextQueryItem& of(const Sequence& value) {
    return dynamic_cast<const TextQueryItem&>(value.front().function());
  }

  const Signature& signature() const override {
    static const Signature none;
    return none;
  }
  Sequence call(std::span<Sequence> /*arguments*/) const override { return {}; }

  std::shared_ptr<const TextQuery> query;
  mutable TextScanner scanner;
};

using IgnoredNodes = std::map<const Tree*, std::vector<Pre>>;

IgnoredNodes ignored_nodes(const Sequence& items) {
  IgnoredNodes ignored;
  for (const Item& item : items) {
    if (!item.is_node()) {
      fail_query("XPTY0004", "\"without content\" takes nodes, not " + describe_type(item));
    }
    ignored[&item.tree()].push_back(item.pre());
  }
  for (auto& [tree, pres] : ignored) {
    radix_sort(std::span(pres), [](Pre pre) { return pre; });
  }
  return ignored;
}

const Hits& scan_item(const Item& item, const IgnoredNodes& ignored, TextScanner& scanner) {
  if (!item.is_node() || item.node_kind() == NodeKind::Namespace) {
    const std::string text = string_value(item);
    return scanner.scan(collapse_space(text));
  }
  const auto own = ignored.find(&item.tree());
  return scanner.scan(item.tree(), item.pre(),
                      own == ignored.end() ? std::span<const Pre>() : own->second);
}

}  // namespace

Sequence make_text_query(const SelectionExpr& expr, std::span<const Sequence> operands) {
  return Item::from_function(
      make_ref<TextQueryItem>(std::make_shared<TextQuery>(*expr.selection, operands)));
}

const std::shared_ptr<const TextQuery>& text_query_of(const Sequence& value) {
  return TextQueryItem::of(value).query;
}

Sequence evaluate_text_search(const Expr& expr, std::span<const Sequence> operands) {
  const TextQueryItem& search = TextQueryItem::of(operands[1]);
  const IgnoredNodes ignored = ignored_nodes(operands.size() > 2 ? operands[2] : Sequence());
  double best = 0;
  for (const Item& item : operands[0]) {
    check_interrupts();
    const Hits& hits = scan_item(item, ignored, search.scanner);
    if (expr.kind == ExprKind::Score) {
      best = std::max(best, score_of(*search.query, hits));
    } else if (is_satisfied(*search.query, hits)) {
      return Item::from_boolean(true);
    }
  }
  return expr.kind == ExprKind::Score ? Item::from_double(best) : Item::from_boolean(false);
}

}  // namespace xmlrox
