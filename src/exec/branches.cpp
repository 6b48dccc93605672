// The operators whose value is that of some of their inputs.
#include "eval/branches.hpp"

#include <algorithm>

#include "eval/calls.hpp"
#include "eval/comparisons.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "exec/texts.hpp"
#include "join/pair_join.hpp"
#include "syntax/facts.hpp"
#include "syntax/value_facts.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// A call takes more of the stack here than in the evaluator, which also loops for a tail call.
constexpr std::size_t kDeepestBatchedCall = 24;

class BranchList {
 public:
  explicit BranchList(Batch& batch) : batch_(batch) {}

  // Null when there are no rows.
  Batch* add(const Plan& plan, Selection rows) {
    if (rows.empty()) {
      return nullptr;
    }
    auto own = std::make_unique<Batch>(batch_, rows.copy());
    return branches.emplace_back(Branch{&plan, std::move(rows), std::move(own)}).batch.get();
  }

  std::vector<Branch> branches;

 private:
  Batch& batch_;
};

void split_by_type(Executor& executor, const Plan& plan, Batch& batch, BranchList& list) {
  const Column operand = executor.evaluate(plan.input(0), batch);
  std::vector<Selection> rows(plan.inputs.size());
  for_each_index(batch.size(), [&](std::size_t row) {
    rows[matching_type_case(*plan.expr, operand.at(row))].push_back(
        static_cast<std::uint32_t>(row));
  });
  for (std::size_t index = 1; index < rows.size(); ++index) {
    if (Batch* own = list.add(plan.input(index), rows[index].copy())) {
      own->bind(plan.expr->child(index).as<TypeCaseExpr>().variable().slot,
                operand.gather(rows[index]));
    }
  }
}

void split_by_value(Executor& executor, const Plan& plan, Batch& batch, BranchList& list) {
  const auto atoms_of = [&](const Plan& operand, Batch& rows) {
    TextReader reader(executor.evaluate(operand, rows));
    std::vector<Item> atoms(rows.size());
    for_each_index(atoms.size(), [&](std::size_t row) {
      atoms[row] = atomize_optional(reader.atomized(row), "an operand of switch");
    });
    return atoms;
  };
  const std::vector<Item> values = atoms_of(plan.input(0), batch);
  Selection open = all_positions(batch.size());
  std::size_t input = 1;
  for (const Expr* branch : plan.expr->children_from(1)) {
    const Plan& result = plan.input(input + branch->children.size() - 1);
    for (const std::size_t end = input + branch->children.size() - 1; input < end; ++input) {
      if (!open.empty()) {
        Batch rest(batch, open.copy());
        const std::vector<Item> cases = atoms_of(plan.input(input), rest);
        const Selection taken = select_where(open.size(), [&](std::size_t index) {
          return is_same_optional(values[open[index]], cases[index],
                                  executor.evaluator().compare_rules(*branch));
        });
        list.add(result, gather(open, taken));
        open = gather(open, complement(taken, open.size()));
      }
    }
    ++input;
  }
  list.add(*plan.inputs.back(), std::move(open));
}

bool is_any_sequence(const SequenceType& type) {
  return type.item.kind == ItemKind::Absent && type.occurrence == Occurrence::ZeroOrMore;
}

// Stored nodes stay as they are, unless the type atomizes them.
template <typename Convert>
Column converted(const Column& values, std::size_t rows, const SequenceType& type,
                 Convert convert) {
  if (is_any_sequence(type) ||
      (values.as_documents() != nullptr && satisfies(nodes_of_kind(NodeKind::Document), type))) {
    return values;
  }
  std::optional<Sequence> last;
  Column result = make_column(values.is_constant() ? 1 : rows, [&](std::size_t row) {
    if (!last || !values.is_same(row, values, row - 1)) {
      convert(last.emplace(values.at(row)));
    }
    return *last;
  });
  return values.is_stored() && type.item.kind != ItemKind::Atomic ? values : result;
}

// As in `(@span, 1)[1]`: a member is evaluated only for the rows that have no item yet.
Column first_filled_member(Executor& executor, const Plan& plan, Batch& batch) {
  std::vector<Sequence> values(batch.size());
  Selection open = all_positions(batch.size());
  for (std::size_t member = 0; member < plan.inputs.size() && !open.empty(); ++member) {
    Batch rest(batch, open.copy());
    Column own = executor.evaluate(plan.input(member), rest, Need::First);
    const Selection empty =
        select_where(open.size(), [&](std::size_t row) { return own.size(row) == 0; });
    if (open.size() == batch.size() && empty.empty()) {
      return own;
    }
    for_each_index(open.size(), [&](std::size_t row) {
      values[open[row]] = own.size(row) == 0 ? Sequence() : own.item(row, 0);
    });
    open = gather(open, empty);
  }
  return Column(std::move(values));
}

}  // namespace

std::vector<Branch> split_into_branches(Executor& executor, const Plan& plan, Batch& batch) {
  BranchList list(batch);
  if (plan.op == Op::If) {
    Selection passed = executor.select(plan.input(0), batch);
    Selection failed = complement(passed, batch.size());
    list.add(plan.input(1), std::move(passed));
    list.add(plan.input(2), std::move(failed));
  } else if (plan.op == Op::Switch) {
    split_by_value(executor, plan, batch, list);
  } else {
    split_by_type(executor, plan, batch, list);
  }
  return std::move(list.branches);
}

Column run_branches(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const std::vector<Branch> branches = split_into_branches(executor, plan, batch);
  if (branches.size() == 1) {
    return executor.evaluate(*branches[0].plan, *branches[0].batch, need);
  }
  std::vector<Sequence> values(batch.size());
  for (const Branch& branch : branches) {
    const Column own = executor.evaluate(*branch.plan, *branch.batch, need);
    for_each_index(branch.rows.size(),
                   [&](std::size_t row) { values[branch.rows[row]] = own.at(row); });
  }
  return Column(std::move(values));
}

Column run_sequence(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  if (need == Need::First) {
    return first_filled_member(executor, plan, batch);
  }
  std::vector<Column> members;
  members.reserve(plan.inputs.size());
  for (const Plan* member : plan.inputs) {
    members.push_back(executor.evaluate(*member, batch, need == Need::Any ? Need::Count : need));
  }
  return make_column(distinct_rows(members, batch.size()), [&](std::size_t row) {
    Sequence items;
    std::uint64_t count = 0;
    for (const Column& member : members) {
      if (wants_items(need)) {
        items.append(member.at(row));
      } else {
        count = add_lengths(count, member.size(row));
      }
    }
    return wants_items(need) ? items : sequence_of_length(count);
  });
}

Column run_try(Executor& executor, const Plan& plan, Batch& batch) {
  return executor.speculate(
      *plan.expr, batch, [&] { return executor.evaluate(plan.input(0), batch); },
      [&](std::size_t /*row*/, const Focus& focus) {
        return executor.evaluator().evaluate_itself(*plan.expr, focus);
      });
}

std::unique_ptr<Batch> enter_function(Executor& executor, const Plan& call, Batch& batch) {
  if (batch.call_depth() >= kDeepestBatchedCall) {
    return nullptr;
  }
  const Function& function = *call.expr->as<CallExpr>().function;
  auto callee = std::make_unique<Batch>(batch.size(), batch.call_depth() + 1);
  for (std::size_t index = 0; index < call.inputs.size(); ++index) {
    callee->bind(function.parameters[index].slot,
                 converted(executor.evaluate(call.input(index), batch), batch.size(),
                           function.signature.parameters[index],
                           [&](Sequence& value) { convert_argument(function, index, value); }));
  }
  return callee;
}

Column run_user_call(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const std::unique_ptr<Batch> callee = enter_function(executor, plan, batch);
  if (!callee) {
    return run_operator(executor, plan, batch, need);
  }
  const Function& function = *plan.expr->as<CallExpr>().function;
  const Plan& body = executor.query().of(*function.body.expr);
  if (satisfies(body.facts(), function.signature.result)) {
    return executor.evaluate(body, *callee, need);
  }
  return converted(executor.evaluate(body, *callee), batch.size(), function.signature.result,
                   [&](Sequence& value) { convert_result(function, value); });
}

}  // namespace xmlrox
