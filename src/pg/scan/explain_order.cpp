#include "pg/scan/explain_order.hpp"

#include "engine/planned_order.hpp"
#include "optimizer/compile_time.hpp"
#include "pg/guard.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/readable_collections.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {
namespace {

// False when a filter is not one constant value or name.
bool take_constant_filters(const ScanMember& member, const List* expressions, JoinMember& call) {
  for (std::size_t i = 0; i < kFilterFields.size(); ++i) {
    if (member.filters[i] == kNone) {
      continue;
    }
    const Field field = kFilterFields.at(i);
    const std::optional<Datum> constant = constant_argument(expressions, member.filters[i]);
    if (!constant || member.filter_is_array[i] || (field != Field::Value && field != Field::Name)) {
      return false;
    }
    if (field == Field::Value) {
      call.values = ValueList{std::string(comparable_text(*constant))};
    }
  }
  return true;
}

}  // namespace

void add_planned_order(const ScanProgram& program, const List* expressions, JoinQuery query,
                       std::vector<PlanNote>& notes) {
  const Settings settings = current_settings();
  if (!orders_at_compile_time(settings.optimizer) ||
      (!program.mode.is_join && query.members[0].path == nullptr)) {
    return;
  }
  ReadableCollections collections;
  std::vector<Environment> environments(query.members.size());
  bool is_known = true;
  for (std::size_t i = 0; i < query.members.size(); ++i) {
    const ScanMember& member = program.members[i];
    const List* arguments = call_pg([&] { return arguments_of(member, expressions); });
    JoinMember& call = query.members[i];
    if (call.path != nullptr) {
      environments[i] = constant_environment(member.signature, arguments);
    }
    call.environment = &environments[i];
    if (member.signature.reads_collection()) {
      call.collection = collections.open_source(member.signature, arguments);
    }
    is_known &= (call.collection != nullptr || call.context) &&
                take_constant_filters(member, expressions, call);
  }
  if (is_known) {
    std::ranges::move(program.mode.is_join ? describe_join_order(query, settings)
                                           : describe_path_orders(query.members[0], settings),
                      std::back_inserter(notes));
  } else {
    notes.push_back(describe_unknown_order());
  }
  collections.release();
}

}  // namespace xmlrox::pg::plan
