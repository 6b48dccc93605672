#include "eval/operators.hpp"

#include "eval/comparisons.hpp"
#include "eval/contains_text.hpp"
#include "eval/update/copies.hpp"
#include "eval/update/pending_update.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/map.hpp"
#include "xdm/nodes.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// Evaluates the operands of one expression.
class Operation {
 public:
  Operation(Evaluator& evaluator, const Expr& expr, const Focus& focus, Arguments given = {})
      : evaluator_(evaluator), expr_(expr), focus_(focus), given_(given) {}

  Sequence comma() const {
    Sequence items;
    for (std::size_t index = 0; index < expr_.children.size(); ++index) {
      items.append(operand(index));
    }
    return items;
  }

  std::vector<Sequence> all_operands() const {
    std::vector<Sequence> operands(expr_.children.size());
    for (std::size_t index = 0; index < operands.size(); ++index) {
      operands[index] = operand(index);
    }
    return operands;
  }

  Sequence range() const {
    Item first = bound(0);
    const Item last = bound(1);
    if (first.is_absent() || last.is_absent()) {
      return {};
    }
    if (first.is_small_integer() && last.is_small_integer()) {
      return Sequence::range(first.integer(), last.integer());
    }
    if (!arithmetic(ArithmeticOp::Subtract, last, first).is_small_integer() &&
        value_compare(CompareOp::Less, first, last, {})) {
      fail_query("XPDY0130", "the range has too many items");
    }
    Sequence items;
    for (; value_compare(CompareOp::LessOrEqual, first, last, {});
         first = arithmetic(ArithmeticOp::Add, first, Item::from_integer(1))) {
      check_interrupts();
      items.push_back(first);
    }
    return items;
  }

  Sequence range_around(const Item& integer) const {
    const Item first = bound(0);
    const Item last = bound(1);
    if (first.is_absent() || last.is_absent() || value_compare(CompareOp::Less, last, first, {})) {
      return {};
    }
    const bool is_inside = value_compare(CompareOp::Less, first, integer, {}) &&
                           value_compare(CompareOp::Less, integer, last, {});
    return Sequence({first, is_inside ? integer : first, last});
  }

  Sequence calculate() const {
    const ArithmeticOp op = expr_.as<ArithmeticExpr>().op;
    if (evaluator_.module().is_xpath1()) {
      const double left = xpath1_number(operand(0));
      return Item::from_double(double_arithmetic(op, left, xpath1_number(operand(1))));
    }
    const Item left = atomic(0, "the left side of an arithmetic operator");
    const Item right = atomic(1, "the right side of an arithmetic operator");
    if (left.is_absent() || right.is_absent()) {
      return {};
    }
    return arithmetic(op, left, right, evaluator_.environment().timezone_minutes);
  }

  Sequence sign() const {
    if (evaluator_.module().is_xpath1()) {
      return Item::from_double(-xpath1_number(operand(0)));
    }
    const Item value = atomic(0, "the operand of a sign");
    if (value.is_absent()) {
      return {};
    }
    return expr_.kind == ExprKind::Negate ? negate(value) : unary_plus(value);
  }

  Sequence concatenate() const {
    std::string text;
    std::string scratch;
    for (std::size_t index = 0; index < expr_.children.size(); ++index) {
      if (const Item value = atomic(index, "an operand of ||"); !value.is_absent()) {
        text += string_value(value, scratch);
      }
    }
    return Item::from_string(text);
  }

  Sequence interpolate() const {
    std::string text;
    for (std::size_t index = 0; index < expr_.children.size(); ++index) {
      append_part(operand(index), text);
    }
    return Item::from_string(text);
  }

  Sequence combine_nodes(Sequence (*combine)(Sequence, Sequence)) const {
    Sequence nodes = operand(0);
    for (std::size_t index = 1; index < expr_.children.size(); ++index) {
      nodes = combine(std::move(nodes), operand(index));
    }
    return nodes;
  }

  Sequence simple_map() const {
    const Sequence items = operand(0);
    Sequence results;
    Focus inner{nullptr, 0, items.size()};
    for (const Item& item : items) {
      inner.item = &item;
      ++inner.position;
      results.append(evaluator_.evaluate(expr_.child(1), inner));
    }
    return results;
  }

  Sequence instance_of() const {
    return Item::from_boolean(matches(operand(0), expr_.as<TypeExpr>().type));
  }

  Sequence treat() const {
    Sequence value = operand(0);
    const SequenceType& type = expr_.as<TypeExpr>().type;
    if (!matches(value, type)) {
      fail_query("XPDY0050", describe_type(value) + " cannot be treated as " + describe(type));
    }
    return value;
  }

  Sequence cast() const { return cast(operand(0)); }

  Sequence castable() const {
    const auto& expr = expr_.as<CastExpr>();
    const Sequence value = atomize(operand(0));
    if (value.size() != 1) {
      return Item::from_boolean(value.empty() && expr.allows_empty);
    }
    if (!expr.target.is_list) {
      return Item::from_boolean(is_castable(value.front(), expr.target.type, prefixes_at(expr)));
    }
    try {
      return Item::from_boolean(!cast(value).empty());
    } catch (const Error& error) {
      if (error.kind != ErrorKind::Query) {
        throw;
      }
      return Item::from_boolean(false);
    }
  }

  Sequence make_map() const {
    const auto map = make_ref<Map>();
    for (std::size_t index = 0; index < expr_.children.size(); index += 2) {
      const Item key = atomic(index, "the key of a map entry");
      if (key.is_absent()) {
        fail_query("XPTY0004", "the key of a map entry may not be an empty sequence");
      }
      if (!map->put(key, operand(index + 1))) {
        fail_query("XQDY0137",
                   "the map has the key " + quoted_excerpt(string_value(key)) + " twice");
      }
    }
    return Item::from_function(map);
  }

  Sequence make_array() const {
    const auto array = make_ref<Array>();
    for (std::size_t index = 0; index < expr_.children.size(); ++index) {
      if (expr_.kind == ExprKind::SquareArray) {
        array->push_back(operand(index));
        continue;
      }
      for (const Item& item : operand(index)) {
        array->push_back(item);
      }
    }
    return Item::from_function(array);
  }

  Sequence look_up() const {
    const Sequence bases = operand(0);
    const bool wants_all = expr_.children.size() == 1;
    const Sequence keys = wants_all || bases.empty() ? Sequence() : atomize(operand(1));
    Sequence values;
    for (const Item& base : bases) {
      if (!base.is_map() && !base.is_array()) {
        fail_query("XPTY0004", "\"?\" needs a map or an array, not " + describe_type(base));
      }
      if (wants_all) {
        append_members(base, values);
      }
      for (const Item& key : keys) {
        Sequence argument = key;
        values.append(base.function().call({&argument, 1}));
      }
    }
    return values;
  }

 private:
  Sequence operand(std::size_t index) const {
    return given_.empty() ? evaluator_.evaluate(expr_.child(index), focus_) : given_[index];
  }

  Item atomic(std::size_t index, std::string_view role) const {
    return atomize_optional(operand(index), role);
  }

  Item bound(std::size_t index) const {
    static const SequenceType type =
        atomic_sequence_type(AtomicType::Integer, Occurrence::Optional);
    Sequence value = operand(index);
    convert(value, type, "an operand of \"to\"");
    return value.empty() ? Item() : value.front();
  }

  Sequence cast(const Sequence& value) const {
    const auto& expr = expr_.as<CastExpr>();
    return cast_value(value, expr.target, expr.allows_empty, prefixes_at(expr));
  }

  static void append_members(const Item& base, Sequence& values) {
    if (base.is_map()) {
      for (const MapEntry* entry : base.map().entries()) {
        values.append(entry->value);
      }
      return;
    }
    for (std::size_t index = 0; index < base.array().size(); ++index) {
      values.append(base.array()[index]);
    }
  }

  Evaluator& evaluator_;
  const Expr& expr_;
  const Focus& focus_;
  Arguments given_;
};

Sequence cast_to_list(const Item& value, AtomicType member_type) {
  if (!is_string(value.type()) && value.type() != AtomicType::UntypedAtomic) {
    fail_query("XPTY0004", describe_type(value) + " cannot be cast to a list type");
  }
  Sequence members;
  std::string_view rest = value.string();
  for (std::string_view word = take_word(rest); !word.empty(); word = take_word(rest)) {
    check_interrupts();
    members.push_back(cast_text(word, member_type));
  }
  if (members.empty()) {
    fail_query("FORG0001", "a value of a list type may not be empty");
  }
  return members;
}

}  // namespace

Sequence evaluate_operator(Evaluator& evaluator, const Expr& expr, const Focus& focus,
                           Arguments operands) {
  using enum ExprKind;
  const Operation operation(evaluator, expr, focus, operands);
  switch (expr.kind) {
    case Comma:
      return operation.comma();
    case Range:
      return operation.range();
    case Arithmetic:
      return operation.calculate();
    case Negate:
    case UnaryPlus:
      return operation.sign();
    case Concat:
      return operation.concatenate();
    case Interpolate:
      return operation.interpolate();
    case Union:
      return node_union(operation.comma(), {});
    case Intersect:
      return operation.combine_nodes(node_intersection);
    case Except:
      return operation.combine_nodes(node_difference);
    case SimpleMap:
      return operation.simple_map();
    case InstanceOf:
      return operation.instance_of();
    case TreatAs:
      return operation.treat();
    case Cast:
      return operation.cast();
    case Castable:
      return operation.castable();
    case MapConstructor:
      return operation.make_map();
    case SquareArray:
    case CurlyArray:
      return operation.make_array();
    case Lookup:
      return operation.look_up();
    case Selection:
      return make_text_query(expr.as<SelectionExpr>(), operation.all_operands());
    case ContainsText:
    case Score:
      return evaluate_text_search(expr, operation.all_operands());
    case Update:
      return make_update(expr.as<UpdateExpr>(), operation.all_operands());
    case Copy:
      return copy_node(operation.comma(), evaluator.module().prolog_at(expr.offset));
    case Modify:
      return modify_copies(operation.all_operands(), evaluator.module());
    default:
      fail(ErrorKind::Unsupported, "a step or a clause cannot be evaluated on its own");
  }
}

Sequence evaluate_range_around(Evaluator& evaluator, const Expr& range, const Focus& focus,
                               const Item& integer) {
  return evaluator.at(range,
                      [&] { return Operation(evaluator, range, focus).range_around(integer); });
}

Sequence cast_value(const Sequence& value, const CastTarget& target, bool allows_empty,
                    const PrefixResolver& prefixes) {
  const Item atomic = atomize_optional(value, "the operand of a cast");
  if (atomic.is_absent()) {
    if (!allows_empty) {
      fail_query("XPTY0004", "an empty sequence cannot be cast to " + describe(target.type));
    }
    return {};
  }
  return target.is_list ? cast_to_list(atomic, target.type) : cast(atomic, target.type, prefixes);
}

bool append_part(const Sequence& value, std::string& out) {
  std::string scratch;
  std::string_view separator;
  const auto append = [&](const Item& item) {
    out += std::exchange(separator, " ");
    out += string_value(item, scratch);
  };
  for (const Item& item : value) {
    if (item.is_function()) {
      const Sequence members = atomize(item);
      std::for_each(members.begin(), Sequence::end(), append);
    } else {
      append(item);
    }
  }
  return !separator.empty();
}

}  // namespace xmlrox
